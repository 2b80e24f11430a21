from uuid import UUID

import sqlalchemy as sa
from fastapi import APIRouter

from upick.api.context import Db, Paged, SiteInPath, ZoneInPath
from upick.db.tables.plans import nightly_runs
from upick.db.work import check_room
from upick.keys.access import Planner, check_all_zones, check_zone
from upick.nightly import queries
from upick.nightly.schedule import start_run
from upick.nightly.schemas import RunAnswer, RunList, SiteRunAnswer, SiteRunList
from upick.zones.queries import get_zone
from upick.zones.sites.queries import get_site
from upick.zones.sites.records import Owner

router = APIRouter(tags=["Nightly runs"])


@router.post("/zones/{zone}/nightly-runs", status_code=202)
def start_nightly_run(_: Planner, db: Db, zone: ZoneInPath) -> RunAnswer:
    """Do now what the night does: recompute the correlations, and propose a plan if one pays back."""
    with db.begin() as connection:
        return RunAnswer.model_validate(_start(connection, get_zone(connection, zone)))


@router.get("/zones/{zone}/nightly-runs")
def list_nightly_runs(_: Planner, db: Db, zone: ZoneInPath, paging: Paged) -> RunList:
    """Newest first."""
    with db.begin() as connection:
        return queries.list_runs(connection, get_zone(connection, zone).id, paging)


@router.post("/sites/{site}/nightly-runs", status_code=202)
def start_site_nightly_run(_: Planner, db: Db, site: SiteInPath) -> SiteRunAnswer:
    """Recompute the site's correlations now, and propose moves between zones if they pay back."""
    with db.begin() as connection:
        return SiteRunAnswer.model_validate(_start(connection, get_site(connection, site)))


@router.get("/sites/{site}/nightly-runs")
def list_site_nightly_runs(_: Planner, db: Db, site: SiteInPath, paging: Paged) -> SiteRunList:
    """Newest first."""
    with db.begin() as connection:
        return queries.list_site_runs(connection, get_site(connection, site).id, paging)


@router.get("/nightly-runs/{run_id}")
def get_nightly_run(caller: Planner, db: Db, run_id: UUID) -> RunAnswer | SiteRunAnswer:
    with db.begin() as connection:
        run = queries.get_run(connection, run_id)
    if isinstance(run, RunAnswer):
        check_zone(caller, run.zone)
    else:
        check_all_zones(caller)
    return run


def _start(connection: sa.Connection, owner: Owner) -> RunAnswer | SiteRunAnswer:
    check_room(connection, nightly_runs, owner.as_owner)
    run_id = start_run(connection, owner.as_owner, night=None)
    assert run_id is not None
    return queries.get_run(connection, run_id)
