"""Every trip passes through here before anyone sees it, so nobody is ever shown an old slot.

Following moves on reading keeps a move cheap, however many routes a WMS has left unconfirmed.
"""

from collections.abc import Iterable

import sqlalchemy as sa

from upick.db.database import Database
from upick.routes.itineraries.engine_terms import Routing
from upick.routes.itineraries.following import follow_items, route_again
from upick.routes.itineraries.schemas import Itinerary
from upick.routes.itineraries.zone_state import load_state
from upick.routes.records import StoredRoute
from upick.routes.trips.storing import open_trip, store
from upick.routes.trips.trip import BACK_IN_QUEUE, Trip
from upick.zones.floor_plans import load_zone
from upick.zones.followers import renamed_slots


def up_to_date(connection: sa.Connection, trip: Trip) -> Trip:
    """A stale trip is locked, and stored again."""
    if not trip.lead.is_stale:
        return trip
    trip = open_trip(connection, trip.lead.route_id, lock=True)
    return store(connection, followed(connection, trip)) if trip.lead.is_stale else trip


def current_route(connection: sa.Connection, route: StoredRoute) -> StoredRoute:
    if not route.is_stale:
        return route
    return up_to_date(connection, open_trip(connection, route.route_id, lock=True)).route(route.route_id)


def current_routes(database: Database, listed: Iterable[StoredRoute]) -> list[StoredRoute]:
    """A transaction each, so that a long page never holds two routes' locks."""

    def current(route: StoredRoute) -> StoredRoute:
        with database.begin() as connection:
            return current_route(connection, route)

    return [current(route) if route.is_stale else route for route in listed]


def followed(connection: sa.Connection, trip: Trip, *, stops_changed: bool = False) -> Trip:
    """The open trip as it is in the zone now. If its stops themselves have changed, it is routed again."""
    old, lead = trip.itinerary, trip.lead
    state = load_state(connection, lead.zone, {stop.sku for stop in old.stops})
    is_same_floor = state.geometry.floor_plan_id == old.geometry.floor_plan_id
    renamed = {} if is_same_floor else renamed_slots(load_zone(connection, old.geometry), state.engine)
    new, has_moved = follow_items(old, state, renamed)
    if has_moved or stops_changed:
        base = (old.base.x, old.base.y) if trip.has_begun else (lead.asked_base_x, lead.asked_base_y)
        new = route_again(new, state, Routing(lead.method, *base), trip.spare_stop_ids())
        trip = trip.changed(revision=lead.revision + 1)
    if _is_held_up(old) and not _is_held_up(new):
        trip = trip.changed(None, **BACK_IN_QUEUE)
    return trip.changed(new, zone_version=state.version, latest_zone_version=state.version)


def _is_held_up(itinerary: Itinerary) -> bool:
    return any(stop.unavailable and stop.picked is None for stop in itinerary.stops)
