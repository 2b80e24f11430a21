from typing import Annotated, Any, Literal
from uuid import UUID

import sqlalchemy as sa
from fastapi import APIRouter, Header, Query, Request, Response

from upick.api.context import Db, Paged, ZoneInPath
from upick.api.fields import BlankIsNone, Text
from upick.errors import Problem
from upick.keys.access import Anyone, PlannerOrWms, WmsOrTerminal, check_zone
from upick.keys.schemas import KeyAnswer
from upick.routes import picking, queries
from upick.routes.etags import check_unchanged, route_response
from upick.routes.ordering import route_request
from upick.routes.records import StoredRoute
from upick.routes.schemas import (
    PickRequest,
    RouteAnswer,
    RouteList,
    RouteRequest,
    Savings,
    Status,
    TerminalRequest,
)
from upick.zones.queries import get_zone

router = APIRouter(tags=["Routes"])

Condition = Annotated[str | None, Header(description="An ETag of the route.")]
Sender = Annotated[
    Text | None,
    Query(description="Who sends it. A terminal that has lost the route cannot overwrite a count."),
]
_CREATED: dict[int | str, dict[str, Any]] = {
    201: {"model": RouteAnswer, "description": "A new order, stored."}
}


@router.post("/route", response_model=RouteAnswer, responses=_CREATED)
async def route(caller: PlannerOrWms, request: Request, body: RouteRequest) -> Response:
    """Route an order. The same order again answers 200 with the same route, so it is safe to retry."""
    check_zone(caller, body.zone)
    if caller.role == "planner" and not body.dry_run:
        raise Problem(403, "role_not_allowed", "A planner's key may route only with dry_run: true.")
    state = request.app.state
    answer, is_new = await route_request(
        state.database, state.express, body, is_compiled=state.solver_ready.is_set()
    )
    return route_response(answer, 201 if is_new else 200)


def _open(
    connection: sa.Connection, caller: KeyAnswer, route_id: UUID, *, lock: bool, if_match: str | None = None
) -> StoredRoute:
    stored = queries.get_route(connection, route_id, lock=lock)
    check_zone(caller, stored.zone)
    stored = picking.up_to_date(connection, stored)
    if if_match:
        check_unchanged(stored.answer(), if_match)
    return stored


@router.get("/routes/{route_id}", response_model=RouteAnswer, responses={304: {"description": "Unchanged."}})
def get_route(caller: Anyone, db: Db, route_id: UUID, if_none_match: Condition = None) -> Response:
    with db.begin() as connection:
        stored = _open(connection, caller, route_id, lock=False)
    return route_response(stored.answer(), if_none_match=if_none_match)


@router.get("/zones/{zone}/routes")
def list_routes(
    _: Anyone,
    db: Db,
    zone: ZoneInPath,
    paging: Paged,
    status: Annotated[Annotated[Status | None, BlankIsNone], Query()] = None,
    order_id: Annotated[Annotated[Text | None, BlankIsNone], Query()] = None,
    sort: Literal["oldest", "newest"] = "oldest",
) -> RouteList:
    """Done and cancelled routes come in the order in which they ended, so polling by `cursor` misses none."""
    with db.begin() as connection:
        page = queries.route_page(
            connection, get_zone(connection, zone).id, paging, status, order_id, sort == "newest"
        )
    answers = []
    for stored in map(StoredRoute.model_validate, page.rows):
        # A transaction each, so that a long page never holds two routes' locks.
        with db.begin() as connection:
            answers.append(picking.up_to_date(connection, stored).answer())
    return RouteList(routes=answers, cursor=page.cursor, next_cursor=page.next_cursor)


@router.post(
    "/zones/{zone}/routes/next",
    response_model=RouteAnswer,
    responses={204: {"description": "Nothing to pick."}},
)
def next_route(_: WmsOrTerminal, db: Db, zone: ZoneInPath, body: TerminalRequest) -> Response:
    """This terminal's open route, or else the oldest planned one, which then belongs to it."""
    with db.begin() as connection:
        stored = picking.next_route(connection, get_zone(connection, zone).id, body.terminal)
    return route_response(stored.answer()) if stored else Response(status_code=204)


@router.put("/routes/{route_id}/stops/{stop_id}", response_model=RouteAnswer)
def confirm_stop(
    caller: WmsOrTerminal,
    db: Db,
    route_id: UUID,
    stop_id: int,
    body: PickRequest,
    terminal: Sender = None,
    if_match: Condition = None,
) -> Response:
    """Say how many units were taken. A replay changes nothing. The last confirmation finishes the route."""
    with db.begin() as connection:
        stored = _open(connection, caller, route_id, lock=True, if_match=if_match)
        stored = picking.confirm_stop(connection, stored, stop_id, body.picked, terminal)
    return route_response(stored.answer())


@router.delete("/routes/{route_id}/stops/{stop_id}", response_model=RouteAnswer)
def reopen_stop(
    caller: WmsOrTerminal,
    db: Db,
    route_id: UUID,
    stop_id: int,
    terminal: Sender = None,
    if_match: Condition = None,
) -> Response:
    """Withdraw a confirmation, while the route is unfinished."""
    with db.begin() as connection:
        stored = _open(connection, caller, route_id, lock=True, if_match=if_match)
        stored = picking.confirm_stop(connection, stored, stop_id, None, terminal)
    return route_response(stored.answer())


@router.post("/routes/{route_id}/release", response_model=RouteAnswer)
def release_route(caller: Anyone, db: Db, route_id: UUID, if_match: Condition = None) -> Response:
    """Take a route from its terminal and put it back at its place in the queue. Its picks stay."""
    with db.begin() as connection:
        stored = picking.release(
            connection, _open(connection, caller, route_id, lock=True, if_match=if_match)
        )
    return route_response(stored.answer())


@router.delete("/routes/{route_id}", response_model=RouteAnswer)
def cancel_route(caller: PlannerOrWms, db: Db, route_id: UUID, if_match: Condition = None) -> Response:
    """Cancel an unfinished route and take it out of the demand. Its order id can then be used again."""
    with db.begin() as connection:
        stored = picking.cancel(connection, _open(connection, caller, route_id, lock=True, if_match=if_match))
    return route_response(stored.answer())


@router.get("/zones/{zone}/savings")
def get_savings(
    _: PlannerOrWms, db: Db, zone: ZoneInPath, days: Annotated[int, Query(ge=1, le=3660)] = 90
) -> Savings:
    """By local day, what stored routes cost, and what the paper's sweep from x = 0 would have."""
    with db.begin() as connection:
        return Savings(days=queries.savings_by_day(connection, get_zone(connection, zone), days))
