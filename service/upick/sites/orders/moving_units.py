"""Take open units out of one of an order's routes, and give them back if they had been picked already.

A terminal without Wi-Fi may pick a stop while that follows its item to another zone. Its count is kept if
the order's other routes have yet to pick those units, and they then ask for that many fewer.
"""

from collections import Counter
from collections.abc import Mapping

import sqlalchemy as sa

from upick.db.tables.zones import former_items, items
from upick.routes.itineraries.schemas import Share, StopAnswer, TourAnswer
from upick.routes.itineraries.stops import find_stop, with_stop
from upick.routes.records import SentLine, SentOrder, StoredRoute
from upick.routes.trips.confirming import confirm_stop, with_count
from upick.routes.trips.following import followed
from upick.routes.trips.handed_over import LateCount, late_counts, overdrawn
from upick.routes.trips.storing import store
from upick.routes.trips.trip import Trip
from upick.sites.orders import queries
from upick.sites.orders.changing import lock_routes, trip_of, withdraw


def take_out(connection: sa.Connection, route: StoredRoute, units: Mapping[int, int]) -> None:
    """`units` is by stop id. A route that is left with nothing is withdrawn."""
    if all(units.get(stop.stop_id) == stop.quantity for stop in route.itinerary.stops):
        withdraw(connection, route)
        return
    trip = trip_of(connection, route)
    for stop in trip.route(route.route_id).itinerary.stops:
        if stop.stop_id in units:
            trip = _resized(connection, trip, trip.route(route.route_id), stop, -units[stop.stop_id])
    store(connection, followed(connection, trip, stops_changed=True).finished_if_picked())


@late_counts.add
def _keep(connection: sa.Connection, count: LateCount) -> None:
    lead, stop_id = count.refusal.trip.lead, count.stop_id
    lock_routes(connection, {r.site_order_id for r in count.refusal.trip.routes if r.site_order_id})
    trip = trip_of(connection, lead)
    parts, stop = overdrawn(trip, stop_id, count.pick), find_stop(trip.itinerary, stop_id)
    if parts and stop and stop.picked is not None:
        raise count.refusal
    for route, part in parts:
        if not _take_from_others(connection, route, part):
            raise count.refusal
    trip = trip_of(connection, lead)
    for route, part in parts:
        trip = _resized(connection, trip, trip.route(route.route_id), part, part.quantity)
    if parts and trip.lead.status == "done":
        # It ended with its other stops. So this is a correction, and the tours and other orders stay.
        was = trip.lead.model_dump(include={"status", "finished_at"})
        pick = count.pick.model_copy(update={"rest_later": False})
        trip = with_count(trip.changed(status="picking"), stop_id, pick, count.terminal).changed(None, **was)
        store(connection, trip)
    elif parts:
        trip = with_count(trip, stop_id, count.pick, count.terminal)
        store(connection, followed(connection, trip, stops_changed=True))
    else:
        # The same count, sent twice, has been kept meanwhile.
        confirm_stop(connection, trip, stop_id, count.pick, count.terminal)


def _take_from_others(connection: sa.Connection, route: StoredRoute, part: StopAnswer) -> bool:
    """Whether they had enough open units. Routes that nobody has begun give theirs first."""
    key, missing = route.site_order_id, part.quantity
    if key is None or route.status == "cancelled" or queries.get_order(connection, key).status != "open":
        return False
    # The order must not end before it has the count.
    queries.update_order(connection, key, status="changing")
    for listed in sorted(queries.routes_of(connection, [key]), key=lambda other: other.has_begun):
        if listed.route_id == route.route_id or not listed.is_open or listed.tours_only:
            continue
        other, units = trip_of(connection, listed).route(listed.route_id), {}
        for stop in reversed(other.itinerary.stops):
            if missing and stop.picked is None and stop.sku == part.sku and not stop.fixed_slot:
                units[stop.stop_id] = min(missing, stop.quantity)
                missing -= units[stop.stop_id]
        if units:
            take_out(connection, other, units)
    queries.update_order(connection, key, status="open")
    return not missing


def _resized(connection: sa.Connection, trip: Trip, route: StoredRoute, part: StopAnswer, by: int) -> Trip:
    """The route asks for `by` more units at the open stop that `part` is of, which may go or come back."""
    itinerary, stop = trip.itinerary, find_stop(trip.itinerary, part.stop_id)
    if stop is None:
        # It was picked where the terminal last knew it to be.
        picked_at = {"slot": part.slot or part.moved_from, "moved_from": None, "unavailable": None}
        stop = part.model_copy(update=picked_at | {"quantity": 0})
        tours = [*itinerary.tours, TourAnswer(load=0, distance=0, stops=[stop])]
        itinerary = itinerary.model_copy(update={"tours": tours})
    units = Counter({share.compartment: share.quantity for share in stop.shares})
    if route.compartment:
        units[route.compartment] += by
    shares = tuple(Share(compartment=number, quantity=quantity) for number, quantity in (+units).items())
    stop = stop.model_copy(update={"quantity": stop.quantity + by, "shares": shares})
    itinerary = with_stop(itinerary, stop.stop_id, *([stop] if stop.quantity else []))
    demand = Counter(dict(zip(route.item_ids, route.quantities, strict=True)))
    if item_id := _item_id(connection, route, part.sku):
        demand[item_id] += by
    demand, sent = +demand, _sent(route, part, by)
    trip = trip.with_route(route.route_id, item_ids=list(demand), quantities=list(demand.values()), sent=sent)
    return trip.changed(itinerary, last_lost_stop_id=next(trip.spare_stop_ids()) - 1)


def _item_id(connection: sa.Connection, route: StoredRoute, sku: str) -> int | None:
    """The id by which the route's demand knows the item, even if that has left the zone."""
    known = [sa.select(t.c.id).filter_by(zone_id=route.zone_id, sku=sku) for t in (items, former_items)]
    ids: list[int] = list(connection.scalars(sa.union(*known)))
    return max(ids, key=lambda each: (each in route.item_ids, each), default=None)


def _sent(route: StoredRoute, part: StopAnswer, by: int) -> SentOrder:
    sent = route.sent or SentOrder(lines=sorted(route.sent_lines))
    lines = Counter({line._replace(quantity=0): line.quantity for line in sent.lines})
    alike = (line for line in lines if line.sku == part.sku and line.unit_weight == part.own_weight)
    lines[min(alike, key=lambda line: line.slot is not None, default=SentLine(part.sku, 0))] += by
    others = [lost for lost in sent.handed_over if lost.stop_id != part.stop_id]
    lost = sum(lost.quantity for lost in sent.handed_over if lost.stop_id == part.stop_id) - by
    return sent.model_copy(
        update={
            "lines": [line._replace(quantity=quantity) for line, quantity in (+lines).items()],
            "handed_over": [*others, *([part.model_copy(update={"quantity": lost})] if lost > 0 else [])],
        }
    )
