from dataclasses import replace
from functools import partial
from typing import Annotated, BinaryIO

from fastapi import APIRouter, Query, Request

from upick.api.context import ZoneInPath
from upick.db.database import Database
from upick.engine import InputError
from upick.files import ReadOptions
from upick.files.floor_plan import read_floor_plan
from upick.files.own_process import read_in_own_process
from upick.history.endpoints import file_as_body
from upick.history.floor_plans.schemas import FloorPlanOptions, FloorPlanReport
from upick.history.importing import uploads
from upick.keys.access import Planner
from upick.zones.floor_plan_files import floor_plan_request
from upick.zones.floor_plans import engine_floor_plan
from upick.zones.followers import renamed_slots
from upick.zones.queries import get_zone
from upick.zones.records import StoredZone
from upick.zones.schemas import FloorPlanAnswer, ZoneRequest
from upick.zones.service import put_zone

router = APIRouter(tags=["History and imports"])


@router.post(
    "/zones/{zone}/floor-plan/import",
    openapi_extra=file_as_body("code,shelf,offset,level,length,width\nK1-03-A,L,3.2,1,9,4\n"),
)
async def import_floor_plan(
    _: Planner, request: Request, zone: ZoneInPath, options: Annotated[FloorPlanOptions, Query()]
) -> FloorPlanReport:
    """Replace the floor plan by a file with one slot a row, all or nothing, as PUT on the zone would."""
    return await uploads.receive(request, zone, options, _take, get_zone)


def _take(
    database: Database, zone: StoredZone, file: BinaryIO, options: FloorPlanOptions, reading: ReadOptions
) -> FloorPlanReport:
    found = read_in_own_process(partial(read_floor_plan, options=reading), file)
    with database.begin() as connection:
        before = get_zone(connection, zone.name, lock=True).engine
        kept = {
            side: getattr(before.floor, side)
            for side in ("length", "width")
            if side not in found.walls and getattr(options, side) is None
        }
        notes = [f"No {side} is given, so the zone's stays {metres:g} m." for side, metres in kept.items()]
        given = floor_plan_request(replace(found, walls=found.walls | kept), options.length, options.width)
        try:
            floor = engine_floor_plan(given)
        except InputError as error:
            raise InputError(error.code, " ".join((error.detail, *notes)), slots=error.slots) from None
        # The paper's U stays one when its own export comes back.
        after = before
        if floor != before.floor:
            after = put_zone(connection, zone.name, ZoneRequest(floor_plan=given))[0].engine
        if options.dry_run:
            connection.rollback()
    return FloorPlanReport(
        **vars(replace(found.report, notes=found.report.notes + notes)),
        dry_run=options.dry_run,
        floor_plan=FloorPlanAnswer.model_validate(floor),
        renamed=renamed_slots(before, after),
    )
