"""Give a trip back, or change or cancel one of its orders. The trip is locked and up to date."""

from datetime import timedelta
from uuid import UUID

import sqlalchemy as sa

from upick.routes.itineraries.shares import in_sequence, without_compartment
from upick.routes.schemas import RouteChange, SetAsideRequest
from upick.routes.trips.following import followed
from upick.routes.trips.storing import store
from upick.routes.trips.trip import BACK_IN_QUEUE, Trip, ended


def release(connection: sa.Connection, trip: Trip) -> Trip:
    trip.check_open()
    return store(connection, _released(trip))


def set_aside(connection: sa.Connection, trip: Trip, request: SetAsideRequest, terminal: str | None) -> Trip:
    if terminal and (trip.lead.terminal != terminal or not trip.lead.is_open):
        return trip
    trip.check_open()
    until = trip.lead.read_at + timedelta(minutes=request.minutes)
    return store(connection, _released(trip).changed(set_aside_until=until, set_aside_reason=request.reason))


def _released(trip: Trip) -> Trip:
    if trip.lead.status == "planned":
        return trip
    return trip.changed(status="planned", terminal=None, released=True)


def change_route(connection: sa.Connection, trip: Trip, route_id: UUID, change: RouteChange) -> Trip:
    if not trip.route(route_id).is_open:
        raise ended(trip.route(route_id))
    trip = trip.with_route(route_id, **change.model_dump(include={"priority", "due_at"}, exclude_unset=True))
    if "set_aside_until" in change.model_fields_set:
        trip = trip.changed(None, **BACK_IN_QUEUE)
    if trip.batch_id:
        by_urgency = [route.compartment for route in sorted(trip.live, key=lambda r: r.place_in_queue)]
        trip = trip.changed(in_sequence(trip.itinerary, by_urgency.index))
    return store(connection, trip)


def cancel(connection: sa.Connection, trip: Trip, route_id: UUID) -> Trip:
    """The route keeps its stops as they are, which then say what to put back. Any others go on."""
    route = trip.route(route_id)
    if route.status == "cancelled":
        return trip
    if not route.is_open:
        raise ended(route)
    trip = trip.with_route(route_id, status="cancelled", finished_at=route.read_at, **BACK_IN_QUEUE)
    if trip.live and route.compartment:
        rest = trip.changed(without_compartment(trip.itinerary, route.compartment))
        trip = followed(connection, rest, stops_changed=True).with_savings_since(trip).finished_if_picked()
    return store(connection, trip)
