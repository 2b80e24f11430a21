"""The catalogue, and one item."""

from typing import Literal

from fastapi import Response

from upick.api.context import Db, Filter
from upick.api.fields import Text
from upick.errors import Problem
from upick.history.correlations import read_correlations
from upick.web.pages.heat import load_heat
from upick.web.pages.visit import PageNumber, Visit, VisitedZone, cut_page, page_router
from upick.zones import queries
from upick.zones.queries import item_names
from upick.zones.schemas import ItemRequest

router = page_router()


@router.get("/app/zones/{zone}/items")
def items_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    q: Filter[Text] = None,
    kind: queries.ItemKind = "all",
    sort: Literal["demand", "sku", "slot"] = "demand",
    page: PageNumber = 1,
) -> Response:
    with db.begin() as connection:
        heat, skus = load_heat(connection, stored), queries.search_skus(connection, stored.id, q, kind)
        if sort == "demand":
            skus = heat.most_ordered(skus)
        elif sort == "slot":
            slots, ring = queries.slot_map(connection, stored.id), stored.engine.slot_numbers
            skus.sort(key=lambda sku: ring.get(slots.get(sku, ""), len(ring)))
        shown, pages = cut_page(skus, page)
        found = {item.sku: item for item in queries.list_items(connection, stored.id, shown)}
    return visit.page(
        "zones/items",
        stored,
        items=[found[sku] for sku in shown],
        heat=heat,
        q=q,
        kind=kind,
        sort=sort,
        pages=pages,
    )


@router.get("/app/zones/{zone}/item")
def item_page(visit: Visit, stored: VisitedZone, db: Db, sku: Filter[Text] = None) -> Response:
    """Without a SKU, it adds an item."""
    with db.begin() as connection:
        found = queries.list_items(connection, stored.id, [sku] if sku else [])
        if sku and not found:
            raise Problem(404, "unknown_sku", f"Zone {stored.name!r} has no item {sku!r}.")
        heat, slots = load_heat(connection, stored), queries.slot_map(connection, stored.id)
        pairs = read_correlations(connection, stored, sku, limit=10).pairs if sku else []
        partners = {pair.b if pair.a == sku else pair.a: pair for pair in pairs}
        shelving = stored.engine.floor.slots
        item = found[0] if found else ItemRequest.model_construct(sku="")
        levels = sorted({slot.level for slot in shelving} | {item.level or 1})
        return visit.page(
            "zones/item",
            stored,
            is_new=not found,
            item=item,
            levels={"": "Any level"} | {str(level): f"Level {level} only" for level in levels},
            sizes=sorted({slot.size for slot in shelving if slot.size}),
            heat=heat,
            slots=slots,
            holders={slot: holder for holder, slot in slots.items()},
            cells=heat.cells(connection, slots),
            partners=partners,
            names=item_names(connection, stored.id, partners),
        )
