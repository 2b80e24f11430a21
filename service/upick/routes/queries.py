from collections.abc import Collection
from datetime import datetime
from typing import Any
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from upick.db.paging import Page, Paging, read_page
from upick.db.search import is_among
from upick.db.statements import Query
from upick.db.tables.exchanges import stillage_counts
from upick.db.tables.routes import routes
from upick.db.tables.zones import zones
from upick.errors import Problem
from upick.routes.records import StoredRoute
from upick.routes.schemas import Status


def has_status(status: Status) -> sa.ColumnElement[bool]:
    """A literal, since a prepared statement with a parameter here could not use the partial indexes."""
    return routes.c.status == sa.literal_column(f"'{status}'")


LIVE = routes.c.status != sa.literal_column("'cancelled'")
QUEUED = has_status("planned") & ~routes.c.tours_only
LATE = (QUEUED | has_status("picking")) & (routes.c.due_at < sa.func.now())
QUEUE_ORDER = (routes.c.priority.desc(), routes.c.due_at, routes.c.number)
NOT_SET_ASIDE = routes.c.set_aside_until.is_(None) | (routes.c.set_aside_until <= sa.func.now())

ROUTES = sa.select(
    routes.c.id.label("route_id"),
    zones.c.name.label("zone"),
    zones.c.version.label("latest_zone_version"),
    sa.exists().where(stillage_counts.c.zone_id == zones.c.id).label("has_counts"),
    sa.func.statement_timestamp().label("read_at"),
    *(column for column in routes.c if column.name in StoredRoute.model_fields),
).join_from(routes, zones)

_SINGLE = ROUTES.where(
    routes.c.id == sa.any_(sa.bindparam("route_ids", type_=ARRAY(sa.Uuid))), routes.c.batch_id.is_(None)
)
_ROUTE = Query(ROUTES.where(routes.c.id == sa.bindparam("route_id")))
_SINGLE_ROUTES = Query(_SINGLE)
_LOCKED_SINGLE_ROUTES = Query(_SINGLE.order_by(routes.c.id).with_for_update(of=routes))


def read_routes(connection: sa.Connection, statement: sa.Select[*tuple[Any, ...]]) -> list[StoredRoute]:
    return [StoredRoute.model_validate(row._asdict()) for row in connection.execute(statement)]


def get_route(connection: sa.Connection, route_id: UUID) -> StoredRoute:
    for row in _ROUTE.rows(connection, route_id=route_id):
        return StoredRoute.model_validate(row)
    raise Problem(404, "unknown_route", f"There is no route {route_id}. List the zone's routes to find it.")


def single_routes(connection: sa.Connection, route_ids: Collection[UUID], *, lock: bool) -> list[StoredRoute]:
    """Those that are in no batch. The others are changed under their batch's lock."""
    query = _LOCKED_SINGLE_ROUTES if lock else _SINGLE_ROUTES
    return [StoredRoute.model_validate(row) for row in query.rows(connection, route_ids=list(route_ids))]


def routes_of_orders(
    connection: sa.Connection, zone_id: int, order_ids: Collection[str]
) -> list[StoredRoute]:
    named = is_among(routes.c.order_id, order_ids)
    return read_routes(connection, ROUTES.where(routes.c.zone_id == zone_id, named, LIVE))


def route_of_order(connection: sa.Connection, zone_id: int, order_id: str) -> StoredRoute | None:
    return next(iter(routes_of_orders(connection, zone_id, [order_id])), None)


def route_page(
    connection: sa.Connection,
    zone_id: int,
    paging: Paging,
    status: Status | None = None,
    order_id: str | None = None,
    newest_first: bool = False,
) -> Page:
    statement = ROUTES.where(routes.c.zone_id == zone_id)
    if status:
        statement = statement.where(has_status(status))
    if order_id:
        # Spelt out, so that each half finds its own index.
        statement = statement.where(routes.c.order_id == order_id, LIVE | has_status("cancelled"))
    number = routes.c.closing if status in ("done", "cancelled") else routes.c.number
    return read_page(
        connection, statement.where(number.is_not(None)), number, paging, newest_first=newest_first
    )


def first_in_queue(connection: sa.Connection, zone_id: int, limit: int) -> list[StoredRoute]:
    """The waiting routes in the sequence in which they are handed out, with those that are set aside."""
    waiting = ROUTES.where(routes.c.zone_id == zone_id, QUEUED).order_by(*QUEUE_ORDER)
    return read_routes(connection, waiting.limit(limit))


def count_open_routes(connection: sa.Connection, zone_id: int) -> dict[Status, int]:
    """Orders that only wanted tours wait for nobody."""
    counted = sa.select(sa.func.count()).where(routes.c.zone_id == zone_id)
    return {
        "planned": connection.execute(counted.where(QUEUED)).scalar_one(),
        "picking": connection.execute(counted.where(has_status("picking"))).scalar_one(),
    }


def last_routed_at(connection: sa.Connection, zone_id: int) -> datetime | None:
    latest = sa.select(sa.func.max(routes.c.created_at)).where(routes.c.zone_id == zone_id)
    when: datetime | None = connection.scalar(latest)
    return when
