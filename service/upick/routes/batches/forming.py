"""Make one trip of several, and take it apart again."""

from collections import Counter
from collections.abc import Sequence
from uuid import UUID, uuid4

import sqlalchemy as sa

from upick.db.tables.routes import batches
from upick.engine import InputError
from upick.errors import Problem
from upick.routes import queries
from upick.routes.batches.choosing import companions_for
from upick.routes.itineraries.engine_terms import Routing
from upick.routes.itineraries.planning import plan_itinerary
from upick.routes.itineraries.schemas import Method, Source
from upick.routes.itineraries.shares import share_out
from upick.routes.itineraries.stops import quantities_of, weight_of
from upick.routes.itineraries.zone_state import load_state
from upick.routes.records import StoredRoute
from upick.routes.trips import queue
from upick.routes.trips.following import followed
from upick.routes.trips.storing import store
from upick.routes.trips.trip import BACK_IN_QUEUE, Trip
from upick.zones.records import StoredZone


def next_batch(connection: sa.Connection, zone: StoredZone, terminal: str) -> Trip | None:
    if held := queue.held_trip(connection, zone.id, terminal):
        return held if held.batch_id else store(connection, join(connection, [held]))
    first = queue.first_waiting(connection, zone, with_batches=True)
    if first is None:
        return None
    return queue.hand_to(connection, first if first.batch_id else _fill(connection, zone, first), terminal)


def _fill(connection: sa.Connection, zone: StoredZone, first: Trip) -> Trip:
    """Companions are chosen without a lock on the queue, so they are checked again once they are locked."""
    trips = [first]
    if zone.orders_per_base > 1 and can_share(first.lead):
        trips += sharing_trips(connection, companions_for(connection, zone, first.lead), lock=True)
    while is_too_heavy(zone, trips):
        trips.pop()
    try:
        return join(connection, trips)
    except InputError:
        # Together they are more than one order may be. That must not stop the queue.
        return join(connection, [first])


def can_share(route: StoredRoute) -> bool:
    has_own_base = route.asked_base_x is not None or route.asked_base_y is not None
    return not (route.has_begun or route.batch_id or route.tours_only or has_own_base)


def sharing_trips(connection: sa.Connection, route_ids: Sequence[UUID], *, lock: bool) -> list[Trip]:
    """Those of the routes that can still share a base, in the sequence given, and up to date."""
    found = {route.route_id: route for route in queries.single_routes(connection, route_ids, lock=lock)}
    trips = [Trip.of(found[key]) for key in route_ids if key in found and can_share(found[key])]
    return [followed(connection, trip) if trip.lead.is_stale else trip for trip in trips]


def is_too_heavy(zone: StoredZone, trips: Sequence[Trip]) -> bool:
    """An order that is above the limit by itself still has to be picked."""
    limit = zone.base_weight_limit
    return len(trips) > 1 and limit is not None and total_weight(trips) > limit


def total_weight(trips: Sequence[Trip]) -> float:
    return round(sum(weight_of(trip.itinerary) for trip in trips), 6)


def join(connection: sa.Connection, trips: Sequence[Trip]) -> Trip:
    """Single routes, by compartment, as a batch that is not yet stored. One alone keeps stops and picks."""
    batch_id = uuid4()
    members = tuple(
        trip.lead.model_copy(update={"batch_id": batch_id, "compartment": compartment})
        for compartment, trip in enumerate(trips, 1)
    )
    batch = Trip(trips[0].itinerary, members, tuple(trip.stored_routes[0] for trip in trips), None, batch_id)
    wanted = {
        place + 1: quantities_of(members[place].itinerary)
        for place in sorted(range(len(members)), key=lambda place: members[place].place_in_queue)
    }
    if len(members) == 1:
        return batch.changed(share_out(batch.itinerary, wanted))
    added_up = Counter[Source]()
    for quantities in wanted.values():
        added_up.update(quantities)
    state = load_state(connection, batch.lead.zone, {source.sku for source in added_up})
    # A terminal that once had one of these routes may still know its stop ids.
    is_known = any(route.started_at for route in members)
    method: Method = "sweep" if all(route.method == "sweep" for route in members) else "best"
    planned = plan_itinerary(
        state, added_up, Routing(method), next(batch.spare_stop_ids()) if is_known else 1
    )
    joined = batch.changed(
        share_out(planned.itinerary, wanted),
        revision=max(route.revision for route in members) + 1,
        zone_version=state.version,
        latest_zone_version=state.version,
        started_at=None,
        released=False,
        **BACK_IN_QUEUE,
    )
    return joined.with_savings_since(batch)


def dissolve(connection: sa.Connection, batch: Trip) -> None:
    """Its orders wait singly again, each at its own place in the queue."""
    batch.check_open()
    if batch.has_begun:
        detail = "Picking of this batch has begun. Finish it, or cancel the orders that are not wanted."
        raise Problem(409, "picking_has_begun", detail)
    for route in batch.routes:
        trip = Trip.of(route).with_route(route.route_id, batch_id=None, compartment=None, batch_saving=0.0)
        store(connection, followed(connection, trip, stops_changed=True) if route.is_open else trip)
    connection.execute(batches.delete().where(batches.c.id == batch.batch_id))
