"""Confirm a stop, withdraw the confirmation, or correct it. The trip is locked and up to date.

Each can be sent again, however late, since a terminal without Wi-Fi sends what it has done afterwards.
"""

from collections import Counter
from typing import TypeVar

import sqlalchemy as sa

from upick.errors import Problem
from upick.routes.itineraries.schemas import Share, StopAnswer
from upick.routes.itineraries.shares import filled, split
from upick.routes.itineraries.stops import counted, find_stop, with_stop
from upick.routes.records import StoredRoute
from upick.routes.schemas import CorrectionRequest, CountRequest, PickRequest
from upick.routes.trips.following import followed
from upick.routes.trips.handed_over import check_still_wanted, lost_parts
from upick.routes.trips.storing import store
from upick.routes.trips.trip import Trip

Count = TypeVar("Count", bound=CountRequest)
# The parts that a stop has lost to cancelled orders.
Withdrawn = list[tuple[StoredRoute, StopAnswer]]


def confirm_stop(
    connection: sa.Connection, trip: Trip, stop_id: int, pick: PickRequest, terminal: str | None
) -> Trip:
    confirmed = with_count(trip, stop_id, pick, terminal)
    if confirmed is trip:
        return trip
    if len(confirmed.itinerary.stops) > len(trip.itinerary.stops):
        confirmed = followed(connection, confirmed, stops_changed=True)
    return store(connection, confirmed)


def with_count(trip: Trip, stop_id: int, pick: PickRequest, terminal: str | None) -> Trip:
    """The very same trip for a replay. A rest that comes later is a new stop, which has yet to be routed."""
    check_still_wanted(trip, stop_id, pick)
    if not (pick.picked or find_stop(trip.itinerary, stop_id)) and lost_parts(trip, stop_id):
        return trip
    stop, withdrawn = _find(trip, stop_id)
    _check_count(pick, stop, withdrawn, terminal)
    if _is_replay(pick, stop, withdrawn):
        return trip
    if stop:
        _check_owner(trip, stop, terminal)
    trip, own = _without_surplus(trip, stop, withdrawn, pick, terminal)
    if stop is None or _is_replay(own, stop, []):
        return trip
    trip.check_open()
    if own.rest_later and own.picked < stop.quantity:
        part, rest = split(_confirmed(stop, own, terminal), next(trip.spare_stop_ids()))
        return _in_progress(trip, stop_id, part, _reopened(rest))
    return _in_progress(trip, stop_id, _confirmed(stop, own, terminal)).finished_if_picked()


def reopen_stop(connection: sa.Connection, trip: Trip, stop_id: int, terminal: str | None) -> Trip:
    # Undoing it the first time may have sent it after its item, to another zone.
    if not find_stop(trip.itinerary, stop_id) and any(
        route.site_order_id and 0 < stop_id <= route.last_lost_stop_id for route in trip.routes
    ):
        return trip
    stop, _ = _find(trip, stop_id)
    if stop is None or stop.picked is None:
        return trip
    trip.check_open()
    _check_owner(trip, stop, terminal)
    trip = _in_progress(trip, stop_id, _reopened(stop))
    # Its stillage may have moved since it was confirmed.
    return store(connection, trip if trip.lead.tours_only else followed(connection, trip))


def correct_stop(
    connection: sa.Connection,
    trip: Trip,
    stop_id: int,
    correction: CorrectionRequest,
    terminal: str | None,
) -> Trip:
    """Unlike a confirmation, which may be an old one, this also changes a trip that is done."""
    stop, withdrawn = _find(trip, stop_id)
    if trip.lead.status == "cancelled":
        trip.check_open()
    # Only `shares` can tell that the terminal had not heard of a cancellation.
    withdrawn = [(route, part) for route, part in withdrawn if route.compartment in correction.by_compartment]
    if not (stop or withdrawn):
        detail = f"Stop {stop_id} is only for cancelled orders. To correct its count, send shares."
        raise Problem(409, "stop_not_confirmed", detail)
    parts = _parts(stop, withdrawn)
    if all(part.picked is None for part in parts) or (stop and stop.picked is None):
        detail = f"Stop {stop_id} has no count to correct. Confirm it first, if it is still open."
        raise Problem(409, "stop_not_confirmed", detail)
    _check_count(correction, stop, withdrawn)
    picked = sum(part.picked or 0 for part in parts)
    if correction.was is not None and picked not in (correction.was, correction.picked):
        detail = f"Stop {stop_id} is counted as {picked} by now, not {correction.was}. Read it again."
        raise Problem(409, "count_changed", detail)
    corrected, own = _without_surplus(trip, stop, withdrawn, correction, None)
    if stop and _confirmed(stop, own, stop.counted_by) != stop:
        stop = _confirmed(stop, own, terminal or stop.counted_by)
        corrected = corrected.changed(with_stop(trip.itinerary, stop_id, stop))
    return trip if corrected is trip else store(connection, corrected)


def _find(trip: Trip, stop_id: int) -> tuple[StopAnswer | None, Withdrawn]:
    """The stop is None if all of its orders are cancelled."""
    stop = find_stop(trip.itinerary, stop_id)
    withdrawn = [
        (route, part)
        for route in trip.routes
        if route.status == "cancelled" and trip.live and (part := find_stop(route.itinerary, stop_id))
    ]
    if not (stop or withdrawn):
        if not trip.live and trip.batch_id:
            trip.check_open()
        raise Problem(404, "unknown_stop", f"This route has no stop {stop_id}. Read the route again.")
    return stop, withdrawn


def _parts(stop: StopAnswer | None, withdrawn: Withdrawn) -> list[StopAnswer]:
    return [*filter(None, [stop]), *(part for _, part in withdrawn)]


def _shares(stop: StopAnswer | None, withdrawn: Withdrawn) -> dict[int | None, Share | StopAnswer]:
    """By compartment, those of cancelled orders too."""
    shares: dict[int | None, Share | StopAnswer] = {route.compartment: part for route, part in withdrawn}
    shares.update((share.compartment, share) for share in (stop.shares if stop else ()))
    return shares


def _check_count(
    count: CountRequest, stop: StopAnswer | None, withdrawn: Withdrawn, terminal: str | None = None
) -> None:
    parts, shares = _parts(stop, withdrawn), _shares(stop, withdrawn)
    limits = [("the stop", count.picked, sum(part.quantity for part in parts))]
    for number, units in count.by_compartment.items():
        limits.append((f"compartment {number}", units, shares[number].quantity if number in shares else 0))
    for subject, picked, asked in limits:
        if picked > asked:
            # A terminal that took over may have split the stop. That it took over is then the cause to name.
            for part in parts:
                if terminal and part.counted_by not in (None, terminal):
                    raise _taken_over(part.counted_by, part)
            detail = f"picked is {picked}, but {subject} asks for {asked} of {parts[0].sku!r}."
            advice = "Put the rest back." if asked else "Name only the compartments in the stop's shares."
            raise Problem(422, "over_pick", f"{detail} {advice}")


def _is_replay(pick: PickRequest, stop: StopAnswer | None, withdrawn: Withdrawn) -> bool:
    """Or else it says nothing: that none were taken, and the rest comes later."""
    if pick.rest_later and not pick.picked:
        return True
    if stop is None or stop.picked is None:
        return False
    if named := pick.by_compartment:
        booked = Counter({number: share.picked or 0 for number, share in _shares(stop, withdrawn).items()})
        return all(booked[n] == named.get(n, 0) for n in {*named, *_shares(stop, [])} if n)
    return pick.picked in (stop.picked, stop.picked + sum(part.picked or 0 for _, part in withdrawn))


def _without_surplus(
    trip: Trip, stop: StopAnswer | None, withdrawn: Withdrawn, count: Count, terminal: str | None
) -> tuple[Trip, Count]:
    """The terminal had not heard that an order was cancelled. What it took for that one is to be put back.

    Without `shares`, that is what the stop no longer asks for. The terminal may have heard of earlier
    cancellations, so the latest comes first.
    """
    named, left, asked = count.by_compartment, count.picked, stop.quantity if stop else 0
    is_surplus = not named and left > asked
    for route, part in sorted(
        withdrawn, key=lambda each: each[0].finished_at or each[0].read_at, reverse=True
    ):
        units = min(left - asked, part.quantity) if is_surplus else named.get(route.compartment or 0)
        left -= units or 0
        if units is not None and units != part.picked:
            _check_owner(trip, part, terminal)
            taken = counted(part, units).model_copy(update={"counted_by": terminal})
            trip = trip.with_route(route.route_id, itinerary=with_stop(route.itinerary, part.stop_id, taken))
    shares = [share for share in count.shares or () if share.compartment in _shares(stop, [])]
    return trip, count.model_copy(update={"picked": left, "shares": shares})


def _check_owner(trip: Trip, stop: StopAnswer, terminal: str | None) -> None:
    # While the trip waits in the queue again, each count is its own terminal's.
    owner = stop.counted_by if trip.lead.released else trip.lead.terminal
    if stop.picked is not None and terminal and owner not in (None, terminal):
        trip.check_open()
        raise _taken_over(owner, stop)


def _taken_over(owner: str | None, stop: StopAnswer) -> Problem:
    detail = f"Terminal {owner!r} has taken over, and stop {stop.stop_id} is counted as {stop.picked}."
    return Problem(409, "route_taken_over", detail)


def _confirmed(stop: StopAnswer, count: CountRequest, terminal: str | None) -> StopAnswer:
    reason = (count.reason or stop.short_reason) if count.picked < stop.quantity else None
    changes = {"short_reason": reason, "waiting_for": None, "counted_by": terminal}
    if stop.unavailable == "empty" and count.picked:
        changes["unavailable"] = None
    if count.shares:
        stop = filled(stop, count.by_compartment)
    elif count.picked != stop.picked:
        stop = counted(stop, count.picked)
    return stop.model_copy(update=changes)


def _reopened(stop: StopAnswer) -> StopAnswer:
    return counted(stop, None).model_copy(update={"short_reason": None, "counted_by": None})


def _in_progress(trip: Trip, stop_id: int, *stops: StopAnswer) -> Trip:
    lead = trip.lead
    return trip.changed(
        with_stop(trip.itinerary, stop_id, *stops),
        # A late confirmation from a terminal given up for dead must not take the route out of the queue.
        status="planned" if lead.released else "picking",
        started_at=lead.started_at or lead.read_at,
    )
