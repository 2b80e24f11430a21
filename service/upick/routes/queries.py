from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from upick.db.database import take_turns
from upick.db.paging import Page, Paging, read_page
from upick.db.tables.routes import closings, routes
from upick.db.tables.zones import zones
from upick.errors import Problem
from upick.routes.records import StoredRoute
from upick.routes.schemas import DaySaving, Itinerary, Status
from upick.zones.records import StoredZone


def _has(status: Status) -> sa.ColumnElement[bool]:
    """A literal, since a prepared statement with a parameter here could not use the partial indexes."""
    return routes.c.status == sa.literal_column(f"'{status}'")


_LIVE = sa.text("status <> 'cancelled'")
_ROUTES = sa.select(
    routes.c.id.label("route_id"),
    zones.c.name.label("zone"),
    (routes.c.zone_version != zones.c.version).label("is_stale"),
    *routes.c["zone_id", "order_id", "status", "revision", "method", "asked_base_x", "itinerary", "terminal"],
    *routes.c["released", "created_at", "started_at", "finished_at"],
).join_from(routes, zones)


def _first(
    connection: sa.Connection, statement: sa.Select[*tuple[Any, ...]], lock: bool
) -> StoredRoute | None:
    row = connection.execute(statement.with_for_update(of=routes) if lock else statement).first()
    return None if row is None else StoredRoute.model_validate(row)


def get_route(connection: sa.Connection, route_id: UUID, *, lock: bool = False) -> StoredRoute:
    route = _first(connection, _ROUTES.where(routes.c.id == route_id), lock)
    if route is None:
        raise Problem(
            404, "unknown_route", f"There is no route {route_id}. List the zone's routes to find it."
        )
    return route


def route_of_order(connection: sa.Connection, zone_id: int, order_id: str) -> StoredRoute | None:
    return _first(
        connection,
        _ROUTES.where(routes.c.zone_id == zone_id, routes.c.order_id == order_id, _LIVE),
        lock=False,
    )


def lock_route_of_terminal(connection: sa.Connection, zone_id: int, terminal: str) -> StoredRoute | None:
    held = _ROUTES.where(routes.c.zone_id == zone_id, _has("picking"), routes.c.terminal == terminal)
    return _first(connection, held, lock=True)


def lock_oldest_planned(connection: sa.Connection, zone_id: int) -> StoredRoute | None:
    waiting = _ROUTES.where(routes.c.zone_id == zone_id, _has("planned")).order_by(routes.c.number)
    return _first(connection, waiting.limit(1), lock=True)


def route_page(
    connection: sa.Connection,
    zone_id: int,
    paging: Paging,
    status: Status | None = None,
    order_id: str | None = None,
    newest_first: bool = False,
) -> Page:
    statement = _ROUTES.where(routes.c.zone_id == zone_id)
    if status:
        statement = statement.where(_has(status))
    if order_id:
        # Spelt out, so that each half finds its own index.
        statement = statement.where(routes.c.order_id == order_id, sa.or_(_LIVE, _has("cancelled")))
    number = routes.c.closing if status in ("done", "cancelled") else routes.c.number
    return read_page(
        connection, statement.where(number.is_not(None)), number, paging, newest_first=newest_first
    )


def itinerary_columns(itinerary: Itinerary) -> dict[str, object]:
    return {
        "itinerary": itinerary.model_dump_json(exclude_defaults=True),
        "total_cost": itinerary.cost.total,
        "sweep_cost": itinerary.sweep_cost,
    }


def update_route(connection: sa.Connection, route_id: UUID, **values: object) -> StoredRoute:
    connection.execute(routes.update().where(routes.c.id == route_id).values(values))
    return get_route(connection, route_id)


def close_route(
    connection: sa.Connection, route: StoredRoute, status: Status, **values: object
) -> StoredRoute:
    """Closings are numbered and committed one at a time, so a WMS that polls by number misses none."""
    take_turns(connection, "closing a route", route.zone_id)
    closed = {"status": status, "finished_at": sa.func.now(), "closing": closings.next_value()}
    return update_route(connection, route.route_id, **closed, **values)


def savings_by_day(connection: sa.Connection, zone: StoredZone, days: int) -> list[DaySaving]:
    day = sa.cast(sa.func.timezone(zone.timezone, routes.c.created_at), sa.Date).label("day")
    cost, sweep_cost = sa.func.sum(routes.c.total_cost), sa.func.sum(routes.c.sweep_cost)
    first_day = sa.func.date_trunc("day", sa.func.now() - timedelta(days=days - 1), zone.timezone)
    statement = sa.select(
        day,
        sa.func.count().label("orders"),
        cost.label("cost"),
        sweep_cost.label("sweep_cost"),
        (sweep_cost - cost).label("saved"),
    ).where(routes.c.zone_id == zone.id, routes.c.created_at >= first_day, _LIVE)
    return [
        DaySaving.model_validate(row) for row in connection.execute(statement.group_by(day).order_by(day))
    ]


def count_open_routes(connection: sa.Connection, zone_id: int) -> dict[Status, int]:
    counted = sa.select(sa.func.count()).where(routes.c.zone_id == zone_id)
    statuses: tuple[Status, ...] = ("planned", "picking")
    return {status: connection.execute(counted.where(_has(status))).scalar_one() for status in statuses}


def last_routed_at(connection: sa.Connection, zone_id: int) -> datetime | None:
    latest = sa.select(sa.func.max(routes.c.created_at)).where(routes.c.zone_id == zone_id)
    when: datetime | None = connection.scalar(latest)
    return when
