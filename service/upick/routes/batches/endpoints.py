from uuid import UUID

import sqlalchemy as sa
from anyio import to_thread
from fastapi import APIRouter, Request, Response

from upick.api.context import Db, Filter, Paged, ZoneInPath
from upick.db.paging import read_page
from upick.db.tables.routes import batches, routes
from upick.events.waiting import Wait
from upick.keys.access import Anyone, PlannerOrWms, WmsOrTerminal, check_zone
from upick.routes.batches import forming, waves
from upick.routes.batches.answers import batch_answer
from upick.routes.batches.compiling import compile_solvers, is_compiled
from upick.routes.batches.schemas import BatchAnswer, BatchList, BatchRequest, WaveAnswer, WaveRequest
from upick.routes.etags import tagged_response
from upick.routes.queries import LIVE, has_status
from upick.routes.schemas import Status, TerminalRequest
from upick.routes.trips.awaiting import next_trip
from upick.routes.trips.endpoints import add_trip_endpoints
from upick.routes.trips.following import up_to_date
from upick.routes.trips.storing import find_batch, open_batch
from upick.routes.trips.view import TripView
from upick.zones.queries import get_zone

router = APIRouter(tags=["Batches"])


@router.post(
    "/zones/{zone}/batches/next",
    response_model=BatchAnswer,
    responses={204: {"description": "Nothing to pick."}},
)
async def next_batch(
    _: WmsOrTerminal, request: Request, zone: ZoneInPath, body: TerminalRequest, wait: Wait = 0
) -> Response:
    """This terminal's open batch, or else the first order in the queue with its best companions."""
    if not is_compiled.is_set():
        await to_thread.run_sync(compile_solvers)
    return await next_trip(request, zone, body.terminal, wait, forming.next_batch, batch_answer)


add_trip_endpoints(
    router, TripView("batch", "/batches/{batch_id}", BatchAnswer, open_batch, lambda t, _: batch_answer(t))
)


@router.post(
    "/zones/{zone}/batches",
    response_model=BatchAnswer,
    responses={201: {"model": BatchAnswer, "description": "A new batch, stored."}},
)
def make_batch(_: PlannerOrWms, db: Db, zone: ZoneInPath, body: BatchRequest) -> Response:
    """Put these waiting orders on one base. The batch waits at the place of the most urgent one."""
    compile_solvers()
    with db.begin() as connection:
        trip, is_new = waves.named_batch(connection, get_zone(connection, zone), body)
    return tagged_response(batch_answer(trip), created_as=f"/batches/{trip.batch_id}" if is_new else None)


@router.post("/zones/{zone}/waves")
def make_wave(_: PlannerOrWms, db: Db, zone: ZoneInPath, body: WaveRequest) -> WaveAnswer:
    """Divide waiting orders into batches, which then wait in the queue."""
    compile_solvers()
    with db.begin() as connection:
        return waves.make_wave(connection, get_zone(connection, zone), body)


@router.get("/zones/{zone}/batches")
def list_batches(
    _: Anyone,
    db: Db,
    zone: ZoneInPath,
    paging: Paged,
    status: Filter[Status] = None,
) -> BatchList:
    """Newest first. To learn what was picked, poll the zone's routes."""
    has_route = sa.exists().where(routes.c.batch_id == batches.c.id)
    with db.begin() as connection:
        listed = sa.select(batches.c.id).where(batches.c.zone_id == get_zone(connection, zone).id)
        if status:
            listed = listed.where(
                ~has_route.where(LIVE) if status == "cancelled" else has_route.where(has_status(status))
            )
        page = read_page(connection, listed, batches.c.number, paging, newest_first=True)
    answers = []
    for row in page.rows:
        # A transaction each, so that a long page never holds two batches' locks.
        with db.begin() as connection:
            trip = find_batch(connection, row.id, lock=False)
            if trip and (trip := up_to_date(connection, trip)).batch_id:
                answers.append(batch_answer(trip))
    return BatchList(batches=answers, next_cursor=page.next_cursor)


@router.post("/batches/{batch_id}/dissolve", status_code=204)
def dissolve_batch(caller: PlannerOrWms, db: Db, batch_id: UUID) -> None:
    """Let the orders of a waiting batch wait singly again. The batch is gone afterwards."""
    with db.begin() as connection:
        trip = open_batch(connection, batch_id, lock=True)
        check_zone(caller, trip.lead.zone)
        forming.dissolve(connection, trip)
