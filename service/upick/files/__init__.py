"""The one reader of users' files. It knows neither the database nor HTTP, and refuses with a `Problem`.

`table.read_table` gives the columns of any file, by way of `formats/` and `columns/`. A reader for one kind
of content, such as `item_lists/` or `orders/`, makes values of them with `values/`. Its `sieve` takes rows
out, and writes the `report`.
"""

from upick.files.item_lists.reading import ItemList, read_items
from upick.files.options import ReadOptions
from upick.files.orders.history import read_history
from upick.files.orders.packing import REUSE_DAYS, History
from upick.files.report import Report

__all__ = ["REUSE_DAYS", "History", "ItemList", "ReadOptions", "Report", "read_history", "read_items"]
