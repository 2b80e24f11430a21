"""Demand that the zone cannot serve."""

import numpy as np
import sqlalchemy as sa

from upick.engine.demand.cutting import keep_lines
from upick.history.demand import load_demand
from upick.plans import queries
from upick.plans.schemas import UnslottedDemand, UnslottedItem
from upick.zones.queries import item_names, slot_map
from upick.zones.records import StoredZone


def unslotted_demand(connection: sa.Connection, zone: StoredZone, limit: int) -> UnslottedDemand:
    """An item that a plan has lifted is only on its way, and does not count."""
    demand = load_demand(connection, zone)
    placed = slot_map(connection, zone.id).keys() | queries.lifted_items(connection, zone.id)
    missed = keep_lines(demand, np.array([sku not in placed for sku in demand.skus], np.bool_))
    orders, units = np.bincount(missed.items), np.bincount(missed.items, missed.quantities)
    asked_for = np.flatnonzero(orders)
    shown = {
        demand.skus[item]: item for item in asked_for[np.argsort(-orders[asked_for], kind="stable")[:limit]]
    }
    names = item_names(connection, zone.id, shown)
    return UnslottedDemand(
        orders=len(demand),
        incomplete_orders=len(missed),
        line_share=len(missed.items) / max(len(demand.items), 1),
        item_count=len(asked_for),
        items=[
            UnslottedItem(
                sku=sku,
                name=names.get(sku),
                orders=int(orders[k]),
                units=int(units[k]),
                mu=orders[k] / len(demand),
            )
            for sku, k in shown.items()
        ],
    )
