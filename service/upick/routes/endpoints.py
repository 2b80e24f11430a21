from functools import partial
from typing import Annotated, Any, Literal
from uuid import UUID

from fastapi import APIRouter, Query, Request, Response

from upick.api.context import Db, Filter, Paged, ZoneInPath
from upick.api.fields import Text
from upick.events.waiting import Wait
from upick.keys.access import Anyone, PlannerOrWms, WmsOrTerminal, check_zone, confirm_key, presumption
from upick.routes import queries
from upick.routes.etags import tagged_response
from upick.routes.orders.ordering import OrderDesk
from upick.routes.orders.refusals import check_may_send
from upick.routes.records import StoredRoute
from upick.routes.savings import savings_by_day
from upick.routes.schemas import (
    RouteAnswer,
    RouteChange,
    RouteList,
    RouteRequest,
    Savings,
    Status,
    TakeRequest,
    TerminalRequest,
)
from upick.routes.terminals import note_seen
from upick.routes.trips import changing, queue
from upick.routes.trips.awaiting import next_trip
from upick.routes.trips.endpoints import Condition, add_trip_endpoints
from upick.routes.trips.following import current_routes
from upick.routes.trips.storing import open_trip
from upick.routes.trips.view import TripView
from upick.zones.queries import get_zone

router = APIRouter(tags=["Routes"])

AS_ROUTE = TripView(
    "route",
    "/routes/{route_id}",
    RouteAnswer,
    open_trip,
    lambda trip, route_id: trip.route(route_id).answer(),
)
_CREATED: dict[int | str, dict[str, Any]] = {
    201: {"model": RouteAnswer, "description": "A new order, stored."}
}


@router.post("/route", response_model=RouteAnswer, responses=_CREATED)
async def route(caller: PlannerOrWms, request: Request, body: RouteRequest) -> Response:
    """Route an order. The same order again answers 200 with the same route, so it is safe to retry."""
    check_zone(caller, body.zone)
    check_may_send(caller, body)
    desk: OrderDesk = request.app.state.order_desk
    if (presumed := presumption(request)) and (
        new := await desk.route_from_memory(body, presumed.secret_hash)
    ):
        presumed.is_confirmed = True
        return tagged_response(new.answer_json(), created_as=f"/routes/{new.head.route_id}")
    await confirm_key(request)
    answer, is_new = await desk.route(body)
    return tagged_response(answer, created_as=f"/routes/{answer.route_id}" if is_new else None)


add_trip_endpoints(router, AS_ROUTE)


@router.get("/zones/{zone}/routes")
def list_routes(
    _: Anyone,
    db: Db,
    zone: ZoneInPath,
    paging: Paged,
    status: Filter[Status] = None,
    order_id: Filter[Text] = None,
    sort: Literal["oldest", "newest"] = "oldest",
) -> RouteList:
    """Done and cancelled routes come in the order in which they ended or were last corrected.

    So polling by `cursor` misses none.
    """
    with db.begin() as connection:
        page = queries.route_page(
            connection, get_zone(connection, zone).id, paging, status, order_id, sort == "newest"
        )
    answers = [stored.answer() for stored in current_routes(db, map(StoredRoute.model_validate, page.rows))]
    return RouteList(routes=answers, cursor=page.cursor, next_cursor=page.next_cursor)


@router.post(
    "/zones/{zone}/routes/next",
    response_model=RouteAnswer,
    responses={204: {"description": "Nothing to pick."}},
)
async def next_route(
    _: WmsOrTerminal, request: Request, zone: ZoneInPath, body: TerminalRequest, wait: Wait = 0
) -> Response:
    """This terminal's open route, or else the first in the queue, which then belongs to it."""
    return await next_trip(
        request, zone, body.terminal, wait, queue.next_route, lambda trip: trip.lead.answer()
    )


@router.post("/zones/{zone}/routes/take", response_model=RouteAnswer)
def take_route(_: WmsOrTerminal, db: Db, zone: ZoneInPath, body: TakeRequest) -> Response:
    """Take an order by its number, wherever it stands in the queue. If it is in a batch, take the batch."""
    with db.begin() as connection:
        stored = get_zone(connection, zone)
        trip = queue.take_order(connection, stored, body.order_id, body.terminal)
        note_seen(connection, stored.id, body.terminal)
    return tagged_response(next(r for r in trip.routes if r.order_id == body.order_id).answer())


@router.patch("/routes/{route_id}", response_model=RouteAnswer)
def change_route(
    caller: PlannerOrWms, db: Db, route_id: UUID, body: RouteChange, if_match: Condition = None
) -> Response:
    """Change an unfinished order's place in the queue."""
    change = partial(changing.change_route, route_id=route_id, change=body)
    return AS_ROUTE.change(db, caller, route_id, change, if_match)


@router.delete("/routes/{route_id}", response_model=RouteAnswer)
def cancel_route(caller: PlannerOrWms, db: Db, route_id: UUID, if_match: Condition = None) -> Response:
    """Cancel an unfinished route and take it out of the demand. Its order id can then be used again."""
    return AS_ROUTE.change(db, caller, route_id, partial(changing.cancel, route_id=route_id), if_match)


@router.get("/zones/{zone}/savings")
def get_savings(
    _: PlannerOrWms, db: Db, zone: ZoneInPath, days: Annotated[int, Query(ge=1, le=3660)] = 90
) -> Savings:
    """By local day, what stored routes cost, and what the paper's method would have."""
    with db.begin() as connection:
        return Savings(days=savings_by_day(connection, get_zone(connection, zone), days))
