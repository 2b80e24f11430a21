"""Read a trip, and write what has changed in it.

A single route is locked by its row, and the routes of a batch by the batch's row.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from uuid import UUID

import sqlalchemy as sa
from pydantic import BaseModel
from pydantic_core import to_json

from upick.db.database import run, take_turns
from upick.db.statements import Query
from upick.db.tables.routes import batches, closings, routes
from upick.errors import Problem
from upick.routes import queries
from upick.routes.exchanges.counts import take_units
from upick.routes.itineraries.schemas import Itinerary
from upick.routes.news import tell_of_changes
from upick.routes.records import StoredRoute
from upick.routes.trips.trip import Trip
from upick.zones.followers import Followers

# Told of routes that have ended or been corrected since, in the transaction that does it.
endings = Followers[Sequence[StoredRoute]]()

_COLUMNS = [name for name in StoredRoute.model_fields if name in routes.c]
_SUMS = ("short", "picked_lines")
_UPDATE_ROUTES = """
    UPDATE routes SET ({names}) = (
        SELECT {names} FROM jsonb_populate_record(NULL::routes, %(rows)s::jsonb -> routes.id::text)
    ) WHERE id = ANY(%(route_ids)s)
"""
_INSERT_BATCH = "INSERT INTO batches (id, zone_id, itinerary) VALUES (%s, %s, %s)"
_UPDATE_BATCH = "UPDATE batches SET itinerary = %s WHERE id = %s"
_LOCK_BATCH = "SELECT FROM batches WHERE id = %s FOR UPDATE"
_BATCH = Query(
    queries.ROUTES.add_columns(batches.c.itinerary.label("batch_itinerary"))
    .join(batches, batches.c.id == routes.c.batch_id)
    .where(batches.c.id == sa.bindparam("batch_id"))
    .order_by(routes.c.compartment)
)


def open_trip(connection: sa.Connection, route_id: UUID, *, lock: bool) -> Trip:
    """The trip that serves a route. It may be stale: nobody is shown it before `up_to_date`."""
    # A turn is lost only if the route joins or leaves a batch meanwhile.
    while True:
        if lock and (locked := queries.single_routes(connection, [route_id], lock=True)):
            return Trip.of(locked[0])
        route = queries.get_route(connection, route_id)
        if route.batch_id is None and not lock:
            return Trip.of(route)
        if route.batch_id and (trip := find_batch(connection, route.batch_id, lock=lock)):
            return trip


def find_batch(connection: sa.Connection, batch_id: UUID, *, lock: bool) -> Trip | None:
    if lock:
        run(connection, _LOCK_BATCH, [batch_id])
    rows = _BATCH.rows(connection, batch_id=batch_id)
    if not rows:
        return None
    members = tuple(map(StoredRoute.model_validate, rows))
    itinerary = Itinerary.model_validate_json(rows[0]["batch_itinerary"])
    return Trip(itinerary, members, members, itinerary, batch_id)


def open_batch(connection: sa.Connection, batch_id: UUID, *, lock: bool) -> Trip:
    if trip := find_batch(connection, batch_id, lock=lock):
        return trip
    raise Problem(404, "unknown_batch", f"There is no batch {batch_id}. List the zone's batches to find it.")


def store(connection: sa.Connection, trip: Trip) -> Trip:
    """Every change to a stored route or batch passes through here. The trip must have been opened locked."""
    for before, after in zip(trip.stored_routes, trip.routes, strict=True):
        if not before.is_open and _counts(before) != _counts(after):
            trip = trip.with_route(after.route_id, corrections=before.corrections + 1)
    changes = list(zip(trip.stored_routes, trip.routes, strict=True))
    zone_id = trip.lead.zone_id
    if trip.batch_id:
        _write_batch(connection, trip)
    _write_routes(connection, changes)
    tell_of_changes(connection, changes)
    if trip.lead.has_counts:
        taken = _units_taken(trip.routes)
        taken.subtract(_units_taken(trip.stored_routes))
        take_units(connection, zone_id, taken)
    if ended := [
        after
        for before, after in changes
        if not after.is_open and (before.is_open or after.corrections != before.corrections)
    ]:
        report_ended(connection, zone_id, [route.route_id for route in ended])
        endings.tell(connection, ended)
    return replace(trip, stored_routes=trip.routes, stored_itinerary=trip.itinerary)


def report_ended(connection: sa.Connection, zone_id: int, route_ids: Sequence[UUID]) -> None:
    """Closings are numbered and committed one at a time, so a WMS that polls by number misses none."""
    take_turns(connection, "closing a route", zone_id)
    connection.execute(
        routes.update().where(routes.c.id.in_(route_ids)).values(closing=closings.next_value())
    )


def as_column(value: object) -> object:
    return value.model_dump_json(exclude_defaults=True) if isinstance(value, BaseModel) else value


def _write_batch(connection: sa.Connection, trip: Trip) -> None:
    if trip.stored_itinerary is None:
        run(connection, _INSERT_BATCH, (trip.batch_id, trip.lead.zone_id, as_column(trip.itinerary)))
    elif trip.itinerary is not trip.stored_itinerary:
        run(connection, _UPDATE_BATCH, (as_column(trip.itinerary), trip.batch_id))


def _write_routes(connection: sa.Connection, changes: Sequence[tuple[StoredRoute, StoredRoute]]) -> None:
    """All that differ get the same columns, so that they are written in one statement."""
    differing, names = [], set[str]()
    for before, after in changes:
        old, new = vars(before), vars(after)
        if changed := [name for name in _COLUMNS if old[name] is not new[name] and old[name] != new[name]]:
            differing.append(after)
            names.update(changed)
        if not after.is_open:
            names.update(_SUMS)
    if differing:
        rows = {r.route_id: {name: as_column(getattr(r, name)) for name in names} for r in differing}
        statement = _UPDATE_ROUTES.format(names=", ".join(sorted(names)))
        run(connection, statement, {"route_ids": list(rows), "rows": to_json(rows).decode()})


def _counts(route: StoredRoute) -> list[tuple[int | None, str | None]]:
    return [(stop.picked, stop.short_reason) for stop in route.itinerary.stops]


def _units_taken(served: Iterable[StoredRoute]) -> Counter[str]:
    """Out of each item's own stillage. What was picked for a cancelled order is put back."""
    taken = Counter[str]()
    for route in served:
        for stop in route.itinerary.stops:
            if stop.picked and not stop.fixed_slot and route.status != "cancelled":
                taken[stop.sku] += stop.picked
    return taken
