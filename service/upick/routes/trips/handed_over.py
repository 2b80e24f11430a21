"""Stops that follow their item to another zone, and counts that come for them too late.

The site does the work. No trip may be locked meanwhile, since a site is locked before its routes.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from upick.db.database import Database
from upick.errors import Problem
from upick.routes.itineraries.schemas import StopAnswer
from upick.routes.itineraries.stops import find_stop
from upick.routes.records import StoredRoute
from upick.routes.schemas import PickRequest, PutBack
from upick.routes.trips.trip import Trip, ended
from upick.zones.followers import Followers
from upick.zones.queries import get_zone
from upick.zones.sites.followers import Rehoming, rehomings
from upick.zones.sites.queries import hold_orders


class HandedOver(Problem):
    """The refusal of a count for units that other routes now hold, unless those can give them up."""

    def __init__(self, trip: Trip, stop: StopAnswer, pick: PickRequest) -> None:
        detail = (
            f"Units of stop {stop.stop_id} have passed to another route of their order, so this count is not "
            f"booked. Put the {pick.picked} of {stop.sku!r} back."
        )
        status, code = (
            (422, "over_pick") if find_stop(trip.itinerary, stop.stop_id) else (404, "unknown_stop")
        )
        super().__init__(status, code, detail, put_back=_to_put_back(trip, stop, pick))
        self.trip = trip


@dataclass(frozen=True)
class LateCount:
    refusal: HandedOver
    stop_id: int
    pick: PickRequest
    terminal: str | None


# Told while the site is locked. The follower books the count, or raises its refusal.
late_counts = Followers[LateCount]()


def lost_parts(trip: Trip, stop_id: int) -> list[tuple[StoredRoute, StopAnswer]]:
    """What each route has handed over of this stop, the most urgent first."""
    return [
        (route, part)
        for route in sorted(trip.routes, key=lambda route: route.place_in_queue)
        for part in (route.sent.handed_over if route.sent else ())
        if part.stop_id == stop_id
    ]


def overdrawn(trip: Trip, stop_id: int, pick: PickRequest) -> list[tuple[StoredRoute, StopAnswer]]:
    """Those of the lost parts that were picked all the same, each cut to the units that were."""
    if not (lost := lost_parts(trip, stop_id)):
        return []
    asked = {r.compartment: s.quantity for r in trip.routes if (s := find_stop(r.itinerary, stop_id))}
    surplus, parts = pick.picked - sum(asked.values()), []
    for route, part in lost:
        if pick.shares:
            surplus = pick.by_compartment.get(route.compartment or 0, 0) - asked.get(route.compartment, 0)
        if (units := min(surplus, part.quantity)) > 0:
            parts.append((route, part.model_copy(update={"quantity": units})))
            surplus -= units
    return parts


def check_still_wanted(trip: Trip, stop_id: int, pick: PickRequest) -> None:
    """Refuse units that can no longer be booked here, and say what to put back."""
    if parts := overdrawn(trip, stop_id, pick):
        raise HandedOver(trip, parts[0][1], pick)
    if pick.picked and not trip.live:
        stops = [stop for route in trip.routes if (stop := find_stop(route.itinerary, stop_id))]
        if stops and all(stop.picked is None for stop in stops):
            refusal = ended(trip.lead, "This batch" if trip.batch_id else None)
            refusal.extra["put_back"] = _to_put_back(trip, stops[0], pick)
            raise refusal


def _to_put_back(trip: Trip, stop: StopAnswer, pick: PickRequest) -> list[dict[str, object]]:
    orders = {route.compartment: route.order_id for route in trip.routes}
    only = trip.lead.order_id if len(trip.routes) == 1 else None
    taken: Iterable[tuple[int | None, int]] = pick.by_compartment.items() or [(None, pick.picked)]
    goods = stop.model_dump(include={"sku", "name", "slot"})
    return [
        PutBack(order_id=orders.get(number, only), compartment=number, quantity=units, **goods).model_dump()
        for number, units in taken
        if units
    ]


def keep_late_count(db: Database, count: LateCount) -> None:
    with db.begin() as connection:
        if not (site := get_zone(connection, count.refusal.trip.lead.zone).site):
            raise count.refusal
        hold_orders(connection, site)
        late_counts.tell(connection, count)


def send_after_item(db: Database, trip: Trip, stop_id: int) -> bool:
    """Whether the trip may have changed, since the item left while its stop counted as picked."""
    stop = find_stop(trip.itinerary, stop_id)
    if not (stop and stop.unavailable == "no_slot" and any(route.site_order_id for route in trip.live)):
        return False
    with db.begin() as connection:
        if site := get_zone(connection, trip.lead.zone).site:
            hold_orders(connection, site)
            rehomings.tell(connection, Rehoming(site, {stop.sku}))
    return True
