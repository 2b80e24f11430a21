"""The declared schema. A test proves that the migrations arrive at it."""

from upick.db.tables import events, exchanges, history, keys, plans, routes, zones
from upick.db.tables.base import metadata

__all__ = ["events", "exchanges", "history", "keys", "metadata", "plans", "routes", "zones"]
