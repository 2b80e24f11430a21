"""Confirm a stop, withdraw the confirmation, or correct it. The trip is locked and up to date.

Each can be sent again, however late, since a terminal without Wi-Fi sends what it has done afterwards.
"""

import sqlalchemy as sa

from upick.errors import Problem
from upick.routes.itineraries.schemas import StopAnswer
from upick.routes.itineraries.stops import counted, cut, find_stop, with_stop
from upick.routes.records import StoredRoute
from upick.routes.schemas import CorrectionRequest, CountRequest, PickRequest
from upick.routes.trips.following import followed
from upick.routes.trips.storing import store
from upick.routes.trips.trip import Trip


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
    stop, withdrawn = _find(trip, stop_id)
    asked = stop.quantity if stop else 0
    _check_count(pick.picked, [*filter(None, [stop]), *(part for _, part in withdrawn)], terminal)
    if _is_replay(pick, stop, withdrawn):
        return trip
    if pick.picked > asked:
        trip = _with_surplus(trip, withdrawn, pick.picked - asked)
    picked = min(pick.picked, asked)
    if stop is None or (pick.picked > asked and stop.picked == asked):
        return trip
    _check_may_change(trip, stop, terminal)
    if pick.rest_later and picked < asked:
        part = _confirmed(cut(stop, 0, picked, stop_id), pick, terminal)
        rest = _reopened(cut(stop, picked, asked - picked, next(trip.spare_stop_ids())))
        return _in_progress(trip, stop_id, part, rest)
    return _in_progress(trip, stop_id, _confirmed(stop, pick, terminal)).finished_if_picked()


def reopen_stop(connection: sa.Connection, trip: Trip, stop_id: int, terminal: str | None) -> Trip:
    # Undoing it the first time may have sent it after its item, to another zone.
    if not find_stop(trip.itinerary, stop_id) and any(
        route.site_order_id and 0 < stop_id <= route.last_lost_stop_id for route in trip.routes
    ):
        return trip
    stop, _ = _find(trip, stop_id)
    if stop is None or stop.picked is None:
        return trip
    _check_may_change(trip, stop, terminal)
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
    stop, _ = _find(trip, stop_id)
    if trip.lead.status == "cancelled":
        trip.check_open()
    if stop is None or stop.picked is None:
        detail = f"Stop {stop_id} has no count to correct. Confirm it first, if it is still open."
        raise Problem(409, "stop_not_confirmed", detail)
    _check_count(correction.picked, [stop])
    if correction.was is not None and stop.picked not in (correction.was, correction.picked):
        detail = f"Stop {stop_id} is counted as {stop.picked} by now, not {correction.was}. Read it again."
        raise Problem(409, "count_changed", detail)
    if _confirmed(stop, correction, stop.counted_by) == stop:
        return trip
    corrected = _confirmed(stop, correction, terminal or stop.counted_by)
    return store(connection, trip.changed(with_stop(trip.itinerary, stop_id, corrected)))


def _find(trip: Trip, stop_id: int) -> tuple[StopAnswer | None, list[tuple[StoredRoute, StopAnswer]]]:
    """The stop, and the parts that it has lost to cancelled orders. It may have lost them all."""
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


def _check_count(picked: int, parts: list[StopAnswer], terminal: str | None = None) -> None:
    if picked > (asked := sum(part.quantity for part in parts)):
        # A terminal that took over may have split the stop. That it took over is then the cause to name.
        for part in parts:
            if terminal and part.counted_by not in (None, terminal):
                raise _taken_over(part.counted_by, part)
        detail = f"picked is {picked}, but the stop asks for {asked} of {parts[0].sku!r}. Put the rest back."
        raise Problem(422, "over_pick", detail)


def _is_replay(
    pick: PickRequest, stop: StopAnswer | None, withdrawn: list[tuple[StoredRoute, StopAnswer]]
) -> bool:
    """Or else it says nothing: that none were taken, and the rest comes later."""
    if pick.rest_later and not pick.picked:
        return True
    if stop is None or stop.picked is None:
        return False
    return pick.picked in (stop.picked, stop.picked + sum(part.picked or 0 for _, part in withdrawn))


def _with_surplus(trip: Trip, withdrawn: list[tuple[StoredRoute, StopAnswer]], surplus: int) -> Trip:
    """The terminal had not heard that an order was cancelled. What it took for that one is to be put back.

    It may have heard of earlier cancellations, so the latest comes first.
    """
    for route, part in sorted(
        withdrawn, key=lambda each: each[0].finished_at or each[0].read_at, reverse=True
    ):
        units = min(surplus, part.quantity)
        own = with_stop(route.itinerary, part.stop_id, counted(part, units))
        trip, surplus = trip.with_route(route.route_id, itinerary=own), surplus - units
    return trip


def _check_may_change(trip: Trip, stop: StopAnswer, terminal: str | None) -> None:
    trip.check_open()
    # While the trip waits in the queue again, each count is its own terminal's.
    owner = stop.counted_by if trip.lead.released else trip.lead.terminal
    if stop.picked is not None and terminal and owner not in (None, terminal):
        raise _taken_over(owner, stop)


def _taken_over(owner: str | None, stop: StopAnswer) -> Problem:
    detail = f"Terminal {owner!r} has taken over, and stop {stop.stop_id} is counted as {stop.picked}."
    return Problem(409, "route_taken_over", detail)


def _confirmed(stop: StopAnswer, count: CountRequest, terminal: str | None) -> StopAnswer:
    picked = min(count.picked, stop.quantity)
    changes = {"short_reason": None, "waiting_for": None, "counted_by": terminal}
    if stop.unavailable == "empty" and picked:
        changes["unavailable"] = None
    if picked < stop.quantity:
        return counted(stop, picked).model_copy(
            update=changes | {"short_reason": count.reason or stop.short_reason}
        )
    return counted(stop, picked).model_copy(update=changes)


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
