"""The declared schema. A test proves that the migrations arrive at it."""

from upick.db.tables import keys, routes, zones
from upick.db.tables.base import metadata

__all__ = ["keys", "metadata", "routes", "zones"]
