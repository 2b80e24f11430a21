"""What slotting would save, worked out from an export of orders, with no server and no database.

Start at `run`, which makes the `schemas` of the `inputs`. `words/` puts them in sentences, and `report`
on a page.
"""
