"""The one reader of users' files. It knows neither the database nor HTTP, and refuses with a `Problem`."""

from upick.files.history import read_history
from upick.files.items import ItemList, read_items
from upick.files.options import ReadOptions
from upick.files.packing import History
from upick.files.report import Report

__all__ = ["History", "ItemList", "ReadOptions", "Report", "read_history", "read_items"]
