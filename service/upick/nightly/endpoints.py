from uuid import UUID

from fastapi import APIRouter

from upick.api.context import Db, Paged, ZoneInPath
from upick.db.tables.plans import nightly_runs
from upick.db.work import check_room
from upick.keys.access import Planner, check_zone
from upick.nightly import queries
from upick.nightly.schedule import start_run
from upick.nightly.schemas import RunAnswer, RunList
from upick.zones.queries import get_zone

router = APIRouter(tags=["Nightly runs"])


@router.post("/zones/{zone}/nightly-runs", status_code=202)
def start_nightly_run(_: Planner, db: Db, zone: ZoneInPath) -> RunAnswer:
    """Do now what the night does: recompute the correlations, and propose a plan if one pays back."""
    with db.begin() as connection:
        zone_id = get_zone(connection, zone).id
        check_room(connection, nightly_runs, zone_id)
        run_id = start_run(connection, zone_id, night=None)
        assert run_id is not None
        return queries.get_run(connection, run_id)


@router.get("/zones/{zone}/nightly-runs")
def list_nightly_runs(_: Planner, db: Db, zone: ZoneInPath, paging: Paged) -> RunList:
    """Newest first."""
    with db.begin() as connection:
        return queries.list_runs(connection, get_zone(connection, zone).id, paging)


@router.get("/nightly-runs/{run_id}")
def get_nightly_run(caller: Planner, db: Db, run_id: UUID) -> RunAnswer:
    with db.begin() as connection:
        run = queries.get_run(connection, run_id)
    check_zone(caller, run.zone)
    return run
