"""What a terminal does with the route or batch in its hand. Both get the same endpoints from here."""

from typing import Annotated, Any
from uuid import UUID

import sqlalchemy as sa
from fastapi import APIRouter, Header, Path, Query, Request, Response

from upick.api.context import Db
from upick.api.fields import Text
from upick.events.waiting import Wait
from upick.keys.access import Anyone, WmsOrTerminal
from upick.routes.etags import tagged_response
from upick.routes.schemas import CorrectionRequest, PickRequest, SetAsideRequest
from upick.routes.trips import changing, confirming
from upick.routes.trips.handed_over import send_after_item
from upick.routes.trips.trip import Trip
from upick.routes.trips.view import TripView, check_counted_here

Condition = Annotated[str | None, Header(description="An ETag of an earlier answer.")]
Sender = Annotated[
    Text | None,
    Query(description="The terminal that sends it. One that has lost the work cannot overwrite a count."),
]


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
        return await view.watch(request, caller, key, if_none_match, terminal, wait)

    @router.put(stop_path, name=f"confirm_{stop}", **answers)
    async def confirm(
        caller: WmsOrTerminal,
        request: Request,
        key: Annotated[UUID, in_path],
        stop_id: int,
        body: PickRequest,
        terminal: Sender = None,
        if_match: Condition = None,
    ) -> Response:
        """Say how many units were taken. A replay changes nothing. The last confirmation finishes it."""
        return await view.confirm(request, caller, key, stop_id, body, if_match, terminal)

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
            return confirming.reopen_stop(connection, check_counted_here(trip, key), stop_id, terminal)

        trip = view.changed(db, caller, key, change, if_match, terminal)
        if send_after_item(db, trip, stop_id):
            return view.as_it_is(db, caller, key)
        return tagged_response(view.answer(trip, key))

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
            return confirming.correct_stop(connection, check_counted_here(trip, key), stop_id, body, terminal)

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
