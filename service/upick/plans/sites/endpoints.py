from collections.abc import Callable
from functools import partial
from typing import Annotated
from uuid import UUID

import sqlalchemy as sa
from fastapi import APIRouter, Path, Response

from upick.api.context import Db, Filter, Paged, SiteInPath
from upick.api.spreadsheet import CSV_RESPONSES
from upick.db.database import Database
from upick.keys.access import Anyone, Planner, PlannerOrTerminal, check_all_zones
from upick.keys.schemas import KeyAnswer
from upick.plans.change import Change
from upick.plans.exports import Names, layout_csv, moves_csv
from upick.plans.schemas import Status
from upick.plans.sites import computing, queries
from upick.plans.sites.moving import SiteChange
from upick.plans.sites.schemas import (
    SitePlanAnswer,
    SitePlanList,
    SitePlanRequest,
)
from upick.zones.sites.queries import get_site, item_names
from upick.zones.sites.records import StoredSite

router = APIRouter(tags=["Site plans"])


def _site_of(
    connection: sa.Connection, caller: KeyAnswer, plan_id: UUID, *, lock: bool = False
) -> StoredSite:
    check_all_zones(caller)
    return get_site(connection, queries.site_name(connection, plan_id), lock=lock)


def _change(db: Database, caller: KeyAnswer, plan_id: UUID, act: Callable[[Change], None]) -> SitePlanAnswer:
    with db.begin() as connection:
        site = _site_of(connection, caller, plan_id, lock=True)
        act(SiteChange(connection, queries.get_plan(connection, site, plan_id, lock=True), site))
        return queries.answer(connection, site, plan_id)


@router.post("/sites/{site}/plans", status_code=202)
def request_site_plan(
    _: Planner, db: Db, site: SiteInPath, body: SitePlanRequest, response: Response
) -> SitePlanAnswer:
    """Have workers give each item a zone and a slot. Poll the plan until it is `proposed`."""
    with db.begin() as connection:
        stored = get_site(connection, site, lock=True)
        plan_id = computing.request_plan(connection, stored, body)
        response.headers["Location"] = f"/site-plans/{plan_id}"
        return queries.answer(connection, stored, plan_id)


@router.get("/sites/{site}/plans")
def list_site_plans(
    _: Anyone,
    db: Db,
    site: SiteInPath,
    paging: Paged,
    status: Filter[Status] = None,
) -> SitePlanList:
    """Newest first, without their layouts and moves."""
    with db.begin() as connection:
        return queries.summaries(connection, get_site(connection, site), paging, status)


@router.get("/site-plans/{plan_id}")
def get_site_plan(caller: Anyone, db: Db, plan_id: UUID) -> SitePlanAnswer:
    with db.begin() as connection:
        return queries.answer(connection, _site_of(connection, caller, plan_id), plan_id)


@router.post("/site-plans/{plan_id}/approve")
def approve_site_plan(caller: Planner, db: Db, plan_id: UUID) -> SitePlanAnswer:
    """Let drivers start the plan, if any zone has `plans_need_approval`. It moves nothing."""
    return _change(db, caller, plan_id, Change.approve)


@router.post("/site-plans/{plan_id}/activate")
def activate_site_plan(caller: Planner, db: Db, plan_id: UUID) -> SitePlanAnswer:
    """Say that the stillages now stand as planned. A 409 if the zones or their slots have changed since."""
    return _change(db, caller, plan_id, Change.activate)


@router.put("/site-plans/{plan_id}/moves/{step}")
def confirm_site_move(
    caller: PlannerOrTerminal, db: Db, plan_id: UUID, step: Annotated[int, Path(ge=1)]
) -> SitePlanAnswer:
    """Say that one lift is done. Steps go in order, a replay changes nothing, and the last one activates."""
    return _change(db, caller, plan_id, partial(Change.confirm_move, step=step))


@router.post("/site-plans/{plan_id}/reject")
def reject_site_plan(caller: Planner, db: Db, plan_id: UUID) -> SitePlanAnswer:
    """Turn a plan down, stop its computation, or abandon it half-way. Confirmed moves stay."""
    return _change(db, caller, plan_id, Change.reject)


def _with_names(db: Database, caller: KeyAnswer, plan_id: UUID) -> tuple[SitePlanAnswer, Names]:
    with db.begin() as connection:
        site = _site_of(connection, caller, plan_id)
        return queries.answer(connection, site, plan_id), item_names(connection, site)


@router.get("/site-plans/{plan_id}/assignment.csv", response_class=Response, responses=CSV_RESPONSES)
def export_site_assignment(caller: Anyone, db: Db, plan_id: UUID) -> Response:
    """Every item with its planned zone and slot, and those that it had."""
    return layout_csv(*_with_names(db, caller, plan_id))


@router.get("/site-plans/{plan_id}/moves.csv", response_class=Response, responses=CSV_RESPONSES)
def export_site_moves(caller: Anyone, db: Db, plan_id: UUID) -> Response:
    """The lifts, in driving order. A row without a SKU moves an empty stillage."""
    return moves_csv(*_with_names(db, caller, plan_id))
