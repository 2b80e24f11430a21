"""What a terminal does with the route or batch in its hand. Both get the same endpoints from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any
from uuid import UUID

import sqlalchemy as sa
from anyio import to_thread
from fastapi import APIRouter, Header, Path, Query, Request, Response

from upick.api.context import Db
from upick.api.fields import Answer, Text
from upick.db.database import Database
from upick.db.signals import ZONE
from upick.errors import Problem
from upick.events.waiting import NotYet, Wait, hold
from upick.keys.access import Anyone, WmsOrTerminal, check_zone
from upick.keys.schemas import KeyAnswer
from upick.routes.etags import check_unchanged, tagged_response
from upick.routes.news import ROUTE
from upick.routes.schemas import CorrectionRequest, PickRequest, SetAsideRequest
from upick.routes.terminals import note_seen
from upick.routes.trips import changing, confirming
from upick.routes.trips.following import up_to_date
from upick.routes.trips.trip import Trip

Condition = Annotated[str | None, Header(description="An ETag of an earlier answer.")]
Sender = Annotated[
    Text | None,
    Query(description="The terminal that sends it. One that has lost the work cannot overwrite a count."),
]
Change = Callable[[sa.Connection, Trip], Trip]


@dataclass(frozen=True)
class TripView:
    """How a trip is found and shown: by a route that it serves, or as a batch."""

    noun: str
    path: str
    model: type[Answer]
    open: Callable[..., Trip]
    answer: Callable[[Trip, UUID], Answer]

    def read(self, db: Database, caller: KeyAnswer, key: UUID, terminal: str | None) -> Trip:
        with db.begin() as connection:
            trip = self.open(connection, key, lock=False)
            check_zone(caller, trip.lead.zone)
            trip = up_to_date(connection, trip)
            note_seen(connection, trip.lead.zone_id, terminal)
        return trip

    def change(
        self,
        db: Database,
        caller: KeyAnswer,
        key: UUID,
        change: Change,
        if_match: str | None,
        terminal: str | None = None,
    ) -> Response:
        with db.begin() as connection:
            trip = self.open(connection, key, lock=True)
            check_zone(caller, trip.lead.zone)
            trip = up_to_date(connection, trip)
            if if_match:
                check_unchanged(self.answer(trip, key), if_match)
            trip = change(connection, trip)
            note_seen(connection, trip.lead.zone_id, terminal)
        return tagged_response(self.answer(trip, key))


def _check_counted_here(trip: Trip, key: UUID) -> Trip:
    """A stop of a batch serves several orders, so a count for one order alone would be misread."""
    if len(trip.routes) > 1 and key != trip.batch_id:
        detail = f"This order is picked in batch {trip.batch_id}. Send its counts to that batch's stops."
        raise Problem(409, "route_in_batch", detail, batch_id=str(trip.batch_id))
    return trip


def add_trip_endpoints(router: APIRouter, view: TripView) -> None:
    noun, path, stop_path = view.noun, view.path, f"{view.path}/stops/{{stop_id}}"
    in_path = Path(alias=f"{noun}_id")
    # The operations on a route's stops were released without a noun.
    stop = "stop" if noun == "route" else f"{noun}_stop"
    answers: dict[str, Any] = {"response_model": view.model}

    @router.get(path, name=f"get_{noun}", responses={304: {"description": "Unchanged."}}, **answers)
    async def read(
        caller: Anyone,
        request: Request,
        key: Annotated[UUID, in_path],
        terminal: Sender = None,
        if_none_match: Condition = None,
        wait: Wait = 0,
    ) -> Response:
        """With If-None-Match and `wait`, the answer comes as soon as it has changed."""

        async def look() -> Response | NotYet:
            trip = await to_thread.run_sync(view.read, request.app.state.database, caller, key, terminal)
            answer = tagged_response(view.answer(trip, key), if_none_match=if_none_match)
            if answer.status_code != 304:
                return answer
            return NotYet(answer, [ZONE.of(trip.lead.zone_id), *(ROUTE.of(r.route_id) for r in trip.routes)])

        return await hold(request, wait, look)

    @router.put(stop_path, name=f"confirm_{stop}", **answers)
    def confirm(
        caller: WmsOrTerminal,
        db: Db,
        key: Annotated[UUID, in_path],
        stop_id: int,
        body: PickRequest,
        terminal: Sender = None,
        if_match: Condition = None,
    ) -> Response:
        """Say how many units were taken. A replay changes nothing. The last confirmation finishes it."""

        def change(connection: sa.Connection, trip: Trip) -> Trip:
            return confirming.confirm_stop(
                connection, _check_counted_here(trip, key), stop_id, body, terminal
            )

        return view.change(db, caller, key, change, if_match, terminal)

    @router.delete(stop_path, name=f"reopen_{stop}", **answers)
    def reopen(
        caller: WmsOrTerminal,
        db: Db,
        key: Annotated[UUID, in_path],
        stop_id: int,
        terminal: Sender = None,
        if_match: Condition = None,
    ) -> Response:
        """Withdraw a confirmation, while other stops are still open."""

        def change(connection: sa.Connection, trip: Trip) -> Trip:
            return confirming.reopen_stop(connection, _check_counted_here(trip, key), stop_id, terminal)

        return view.change(db, caller, key, change, if_match, terminal)

    @router.put(f"{stop_path}/correction", name=f"correct_{stop}", **answers)
    def correct(
        caller: Anyone,
        db: Db,
        key: Annotated[UUID, in_path],
        stop_id: int,
        body: CorrectionRequest,
        terminal: Sender = None,
        if_match: Condition = None,
    ) -> Response:
        """Change a confirmed count. An order that was done is listed again, after all that ended before."""

        def change(connection: sa.Connection, trip: Trip) -> Trip:
            return confirming.correct_stop(connection, _check_counted_here(trip, key), stop_id, body)

        return view.change(db, caller, key, change, if_match, terminal)

    @router.post(f"{path}/release", name=f"release_{noun}", **answers)
    def release(
        caller: Anyone, db: Db, key: Annotated[UUID, in_path], if_match: Condition = None
    ) -> Response:
        """Take it from its terminal and put it back at its place in the queue. Its picks stay."""
        return view.change(db, caller, key, changing.release, if_match)

    @router.post(f"{path}/set-aside", name=f"set_{noun}_aside", **answers)
    def set_aside(
        caller: Anyone,
        db: Db,
        key: Annotated[UUID, in_path],
        body: SetAsideRequest | None = None,
        terminal: Sender = None,
        if_match: Condition = None,
    ) -> Response:
        """Release it, and pass it over until the time is up or its unavailable stops are back."""

        def change(connection: sa.Connection, trip: Trip) -> Trip:
            return changing.set_aside(connection, trip, body or SetAsideRequest(), terminal)

        return view.change(db, caller, key, change, if_match, terminal)
