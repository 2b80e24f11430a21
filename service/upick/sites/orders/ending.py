"""End an order with its last route, and tell of it."""

from collections.abc import Sequence
from typing import Literal
from uuid import UUID

import sqlalchemy as sa

from upick.db.database import take_turns
from upick.db.tables.routes import closings, routes, site_orders
from upick.events.recording import record
from upick.events.schemas import EventType
from upick.routes.records import StoredRoute
from upick.routes.trips.storing import endings
from upick.sites.orders import queries

_TOLD = {"id", "site", "order_id", "status", "lines", "short", "unrouted", "put_back"}


@endings.add
def _end_with_routes(connection: sa.Connection, ended: Sequence[StoredRoute]) -> None:
    """Two last routes that end at once take turns at the order's row, so the second sees the first."""
    if not (keys := {route.site_order_id for route in ended if route.site_order_id}):
        return
    parents = sa.select(*site_orders.c["id", "status"]).where(site_orders.c.id.in_(keys))
    for key, status in connection.execute(parents.order_by("id").with_for_update(key_share=True)).all():
        if status == "open":
            statuses = set(connection.scalars(sa.select(routes.c.status).filter_by(site_order_id=key)))
            if statuses <= {"done", "cancelled"}:
                close(connection, key, "done" if "done" in statuses else "cancelled")
        elif status != "changing":
            _report(connection, key, "order.corrected")


def close(connection: sa.Connection, key: UUID, status: Literal["done", "cancelled"]) -> None:
    queries.update_order(connection, key, status=status, finished_at=sa.func.statement_timestamp())
    _report(connection, key, "order.done" if status == "done" else "order.cancelled")


def _report(connection: sa.Connection, key: UUID, type: EventType) -> None:
    order, served = queries.get_order(connection, key), queries.routes_of(connection, [key])
    answer = order.answer([route.answer() for route in served], queries.visit_costs(connection, served))
    parts = [route.model_dump(include={"route_id", "zone", "status"}) for route in answer.routes]
    record(connection, None, type, answer.model_dump(include=_TOLD) | {"routes": parts}, site=order.site)
    # Closings are numbered and committed one at a time, so a WMS that polls by number misses none.
    take_turns(connection, "closing an order", order.site_id)
    queries.update_order(connection, key, closing=closings.next_value())
