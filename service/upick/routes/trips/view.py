"""Find a trip for a caller, change it, and answer with it."""

from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID

import sqlalchemy as sa
from anyio import to_thread
from fastapi import Request, Response

from upick.api.fields import Answer
from upick.db.database import Database
from upick.db.signals import ZONE
from upick.errors import Problem
from upick.events.waiting import NotYet, hold
from upick.keys.access import check_zone
from upick.keys.schemas import KeyAnswer
from upick.routes.etags import check_unchanged, tagged_response
from upick.routes.news import ROUTE
from upick.routes.schemas import PickRequest
from upick.routes.terminals import note_seen, note_seen_at_once
from upick.routes.trips import confirming
from upick.routes.trips.following import up_to_date
from upick.routes.trips.handed_over import HandedOver, LateCount, keep_late_count
from upick.routes.trips.quick_counts import Fetched, fetch_route, store_count
from upick.routes.trips.trip import Trip

Change = Callable[[sa.Connection, Trip], Trip]


@dataclass(frozen=True)
class TripView:
    """How a trip is found and shown: by a route that it serves, or as a batch."""

    noun: str
    path: str
    model: type[Answer]
    open: Callable[..., Trip]
    answer: Callable[[Trip, UUID], Answer]

    async def watch(
        self,
        request: Request,
        caller: KeyAnswer,
        key: UUID,
        if_none_match: str | None,
        terminal: str | None,
        wait: float,
    ) -> Response:
        def read_and_follow() -> Trip:
            with request.app.state.database.begin() as connection:
                trip = self.open(connection, key, lock=False)
                check_zone(caller, trip.lead.zone)
                return up_to_date(connection, trip)

        async def look() -> Response | NotYet:
            fetched = await self._fetch(request, caller, key)
            trip = fetched.trip if fetched else await to_thread.run_sync(read_and_follow)
            await note_seen_at_once(request.app.state.async_database, trip.lead.zone_id, terminal)
            answer = tagged_response(self.answer(trip, key), if_none_match=if_none_match)
            if answer.status_code != 304:
                return answer
            zone = ZONE.of(trip.lead.zone_id, seen=str(trip.lead.latest_zone_version))
            seen = fetched.row_version if fetched else None
            return NotYet(answer, [zone, *(ROUTE.of(route.route_id, seen=seen) for route in trip.routes)])

        return await hold(request, wait, look)

    async def confirm(
        self,
        request: Request,
        caller: KeyAnswer,
        key: UUID,
        stop_id: int,
        pick: PickRequest,
        if_match: str | None,
        terminal: str | None,
    ) -> Response:
        db = request.app.state.database
        try:
            return await self._confirm(request, caller, key, stop_id, pick, if_match, terminal)
        except HandedOver as refusal:
            await to_thread.run_sync(keep_late_count, db, LateCount(refusal, stop_id, pick, terminal))
        return await to_thread.run_sync(self.as_it_is, db, caller, key)

    def as_it_is(self, db: Database, caller: KeyAnswer, key: UUID) -> Response:
        return self.change(db, caller, key, lambda _, trip: trip, None)

    async def _confirm(
        self,
        request: Request,
        caller: KeyAnswer,
        key: UUID,
        stop_id: int,
        pick: PickRequest,
        if_match: str | None,
        terminal: str | None,
    ) -> Response:
        state = request.app.state
        if not (if_match or pick.rest_later) and (fetched := await self._fetch(request, caller, key)):
            counted = confirming.with_count(fetched.trip, stop_id, pick, terminal)
            if counted is not fetched.trip and await store_count(
                state.async_database, fetched, counted, terminal
            ):
                state.wakeups.signal(ROUTE.of(key))
                return tagged_response(self.answer(counted, key))

        def change(connection: sa.Connection, trip: Trip) -> Trip:
            return confirming.confirm_stop(connection, check_counted_here(trip, key), stop_id, pick, terminal)

        return await to_thread.run_sync(self.change, state.database, caller, key, change, if_match, terminal)

    async def _fetch(self, request: Request, caller: KeyAnswer, key: UUID) -> Fetched | None:
        fetched = await fetch_route(request.app.state.async_database, key) if self.noun == "route" else None
        if fetched:
            check_zone(caller, fetched.trip.lead.zone)
        return fetched

    def change(
        self,
        db: Database,
        caller: KeyAnswer,
        key: UUID,
        change: Change,
        if_match: str | None,
        terminal: str | None = None,
    ) -> Response:
        return tagged_response(self.answer(self.changed(db, caller, key, change, if_match, terminal), key))

    def changed(
        self,
        db: Database,
        caller: KeyAnswer,
        key: UUID,
        change: Change,
        if_match: str | None,
        terminal: str | None,
    ) -> Trip:
        with db.begin() as connection:
            trip = self.open(connection, key, lock=True)
            check_zone(caller, trip.lead.zone)
            trip = up_to_date(connection, trip)
            if if_match:
                check_unchanged(self.answer(trip, key), if_match)
            trip = change(connection, trip)
            note_seen(connection, trip.lead.zone_id, terminal)
        return trip


def check_counted_here(trip: Trip, key: UUID) -> Trip:
    """A stop of a batch serves several orders, so a count for one order alone would be misread."""
    if len(trip.routes) > 1 and key != trip.batch_id:
        detail = f"This order is picked in batch {trip.batch_id}. Send its counts to that batch's stops."
        raise Problem(409, "route_in_batch", detail, batch_id=str(trip.batch_id))
    return trip
