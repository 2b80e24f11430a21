"""The largest order that is routed. Beyond these, an order is refused before any work is done."""

# Different SKUs in an order: one for every slot of the largest zone.
MAX_LINES = 4000
# Units of one SKU.
MAX_QUANTITY = 1_000_000_000
# Full carries that the lines heavier than the carrying capacity make up, over the whole order.
MAX_TOURS = 20_000
