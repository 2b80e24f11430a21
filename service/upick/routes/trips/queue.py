"""Hand trips out to terminals: by priority, then due time, then age."""

from typing import Any

import sqlalchemy as sa

from upick.db.database import take_turns
from upick.db.statements import Query
from upick.db.tables.routes import routes
from upick.errors import Problem
from upick.routes import queries
from upick.routes.queries import NOT_SET_ASIDE, QUEUE_ORDER, QUEUED, has_status
from upick.routes.trips.following import followed, up_to_date
from upick.routes.trips.storing import open_trip, store
from upick.routes.trips.trip import BACK_IN_QUEUE, Trip
from upick.zones.records import StoredZone

# So many orders that are set aside are looked at again in one request, to see if their stops are back.
_MOST_CHECKED = 20

_ONE = sa.literal_column("1", sa.Integer)
_IN_ZONE = sa.select(routes.c.id).where(routes.c.zone_id == sa.bindparam("zone_id"))
_HELD = Query(
    _IN_ZONE.where(has_status("picking"), routes.c.terminal == sa.bindparam("terminal")).limit(_ONE)
)
_FIRST = _IN_ZONE.where(QUEUED, NOT_SET_ASIDE).order_by(*QUEUE_ORDER).limit(_ONE)
_STALE_AND_SET_ASIDE = _IN_ZONE.where(
    QUEUED, routes.c.set_aside_until > sa.func.now(), routes.c.zone_version < sa.bindparam("version")
).limit(sa.literal_column(str(_MOST_CHECKED)))
_FRONT, _FRONT_OF_SINGLES = (
    Query(
        sa.select(
            first.scalar_subquery().label("first"),
            sa.func.array(_STALE_AND_SET_ASIDE.scalar_subquery()).label("to_check"),
        )
    )
    for first in (_FIRST, _FIRST.where(routes.c.batch_id.is_(None)))
)


def take_turn(connection: sa.Connection, zone_id: int) -> None:
    """Only with this turn may a transaction lock several trips of a zone."""
    take_turns(connection, "handing out a route", zone_id)


def held_trip(connection: sa.Connection, zone_id: int, terminal: str) -> Trip | None:
    """Take the turn, and give what the terminal is picking, locked and up to date."""
    take_turn(connection, zone_id)
    route_id = _HELD.value(connection, zone_id=zone_id, terminal=terminal)
    if route_id is None:
        return None
    trip = open_trip(connection, route_id, lock=True)
    is_held = trip.lead.status == "picking" and trip.lead.terminal == terminal
    return up_to_date(connection, trip) if is_held else None


def first_waiting(connection: sa.Connection, zone: StoredZone, *, with_batches: bool) -> Trip | None:
    """With the turn: the first trip in the queue, locked and up to date."""
    query = _FRONT if with_batches else _FRONT_OF_SINGLES

    def front() -> dict[str, Any]:
        return query.rows(connection, zone_id=zone.id, version=zone.version)[0]

    found = front()
    for route_id in found["to_check"]:
        up_to_date(connection, open_trip(connection, route_id, lock=True))
    route_id = (front() if found["to_check"] else found)["first"]
    # A turn is lost only to a request that has cancelled, confirmed or set aside that route meanwhile.
    while route_id:
        trip = open_trip(connection, route_id, lock=True)
        if trip.route(route_id).status == "planned" and not trip.lead.is_set_aside:
            # While it still counts as not begun, its base may follow the stillages too.
            return followed(connection, trip) if trip.lead.is_stale else trip
        route_id = front()["first"]
    return None


def hand_to(connection: sa.Connection, trip: Trip, terminal: str) -> Trip:
    started_at = trip.lead.started_at or trip.lead.read_at
    taken = trip.changed(
        None, status="picking", terminal=terminal, released=False, started_at=started_at, **BACK_IN_QUEUE
    )
    return store(connection, taken)


def next_route(connection: sa.Connection, zone: StoredZone, terminal: str) -> Trip | None:
    """Batches are left to terminals that ask for them, unless the zone no longer has any that do."""
    if held := held_trip(connection, zone.id, terminal):
        return held
    waiting = first_waiting(connection, zone, with_batches=zone.orders_per_base == 1)
    return waiting and hand_to(connection, waiting, terminal)


def take_order(connection: sa.Connection, zone: StoredZone, order_id: str, terminal: str) -> Trip:
    held = held_trip(connection, zone.id, terminal)
    route = queries.route_of_order(connection, zone.id, order_id)
    if route is None:
        detail = f"Zone {zone.name!r} has no order {order_id!r}, or it is cancelled. Check the number."
        raise Problem(404, "unknown_order", detail)
    if route.tours_only:
        raise Problem(409, "tours_only", f"Order {order_id!r} was sent for its tours only, not to be picked.")
    trip = up_to_date(connection, open_trip(connection, route.route_id, lock=True))
    trip.check_open()
    holder = trip.lead.terminal
    if holder == terminal:
        return trip
    if held:
        detail = f"This terminal has order {held.lead.order_id!r}. Finish it, or set it aside, first."
        raise Problem(409, "terminal_busy", detail, route_id=str(held.lead.route_id))
    if holder:
        detail = f"Terminal {holder!r} is picking order {order_id!r}. It has to be released first."
        raise Problem(409, "route_taken", detail)
    return hand_to(connection, trip, terminal)
