"""Files of orders and of items, on their way into a zone or site, and back out.

Start at `uploads`, which receives and reads a file. `orders` and `item_lists` store what it holds.
"""
