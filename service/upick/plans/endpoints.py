from collections.abc import Callable
from functools import partial
from typing import Annotated
from uuid import UUID

import sqlalchemy as sa
from fastapi import APIRouter, Path, Query, Response

from upick.api.context import Db, Filter, Paged, ZoneInPath
from upick.api.spreadsheet import CSV_RESPONSES
from upick.db.database import Database
from upick.keys.access import Anyone, Planner, PlannerOrTerminal, check_zone
from upick.keys.schemas import KeyAnswer
from upick.plans import computing, queries
from upick.plans.change import Change
from upick.plans.exports import Names, layout_csv, moves_csv
from upick.plans.moving import ZoneChange
from upick.plans.schemas import PlanAnswer, PlanList, PlanRequest, Status, UnslottedDemand
from upick.plans.unslotted import unslotted_demand
from upick.zones.queries import get_zone, item_names

router = APIRouter(tags=["Plans"])


def _answer(connection: sa.Connection, caller: KeyAnswer, plan_id: UUID) -> PlanAnswer:
    plan = queries.get_plan(connection, plan_id)
    check_zone(caller, plan.zone)
    return queries.answers(connection, get_zone(connection, plan.zone), [plan])[0]


def _change(db: Database, caller: KeyAnswer, plan_id: UUID, act: Callable[[Change], None]) -> PlanAnswer:
    with db.begin() as connection:
        name = queries.get_plan(connection, plan_id).zone
        check_zone(caller, name)
        zone = get_zone(connection, name, lock=True)
        act(ZoneChange(connection, queries.get_plan(connection, plan_id, lock=True), zone))
        return _answer(connection, caller, plan_id)


@router.post("/zones/{zone}/plans", status_code=202)
def request_plan(
    caller: Planner, db: Db, zone: ZoneInPath, body: PlanRequest, response: Response
) -> PlanAnswer:
    """Have a worker compute a plan from the history as it stands now. Poll it until it is `proposed`."""
    with db.begin() as connection:
        plan_id = computing.request_plan(connection, get_zone(connection, zone, lock=True), body)
        response.headers["Location"] = f"/plans/{plan_id}"
        return _answer(connection, caller, plan_id)


@router.get("/zones/{zone}/plans")
def list_plans(
    _: Anyone,
    db: Db,
    zone: ZoneInPath,
    paging: Paged,
    status: Filter[Status] = None,
) -> PlanList:
    """Newest first."""
    with db.begin() as connection:
        stored = get_zone(connection, zone)
        found, next_cursor = queries.list_plans(connection, stored.id, paging, status)
        return PlanList(plans=queries.answers(connection, stored, found), next_cursor=next_cursor)


@router.get("/zones/{zone}/unslotted-demand")
def get_unslotted_demand(
    _: Planner, db: Db, zone: ZoneInPath, limit: Annotated[int, Query(ge=1, le=10_000)] = 100
) -> UnslottedDemand:
    """The SKUs that are asked for but have no slot, most ordered first."""
    with db.begin() as connection:
        return unslotted_demand(connection, get_zone(connection, zone), limit)


@router.get("/plans/{plan_id}")
def get_plan(caller: Anyone, db: Db, plan_id: UUID) -> PlanAnswer:
    with db.begin() as connection:
        return _answer(connection, caller, plan_id)


@router.post("/plans/{plan_id}/approve")
def approve_plan(caller: Planner, db: Db, plan_id: UUID) -> PlanAnswer:
    """Let drivers start the plan, in a zone with `plans_need_approval`. It moves nothing."""
    return _change(db, caller, plan_id, Change.approve)


@router.post("/plans/{plan_id}/activate")
def activate_plan(caller: Planner, db: Db, plan_id: UUID) -> PlanAnswer:
    """Say that the stillages now stand as planned. A 409 if the geometry or slots have changed since."""
    return _change(db, caller, plan_id, Change.activate)


@router.put("/plans/{plan_id}/moves/{step}")
def confirm_move(
    caller: PlannerOrTerminal, db: Db, plan_id: UUID, step: Annotated[int, Path(ge=1)]
) -> PlanAnswer:
    """Say that one lift is done. Steps go in order, a replay changes nothing, and the last one activates."""
    return _change(db, caller, plan_id, partial(Change.confirm_move, step=step))


@router.post("/plans/{plan_id}/reject")
def reject_plan(caller: Planner, db: Db, plan_id: UUID) -> PlanAnswer:
    """Turn a plan down, stop its computation, or abandon it half-way. Confirmed moves stay."""
    return _change(db, caller, plan_id, Change.reject)


def _with_names(db: Database, caller: KeyAnswer, plan_id: UUID) -> tuple[PlanAnswer, Names]:
    with db.begin() as connection:
        plan = _answer(connection, caller, plan_id)
        return plan, item_names(connection, get_zone(connection, plan.zone).id)


@router.get("/plans/{plan_id}/assignment.csv", response_class=Response, responses=CSV_RESPONSES)
def export_assignment(caller: Anyone, db: Db, plan_id: UUID) -> Response:
    """Every item with its planned slot, and the one that it had."""
    return layout_csv(*_with_names(db, caller, plan_id))


@router.get("/plans/{plan_id}/moves.csv", response_class=Response, responses=CSV_RESPONSES)
def export_moves(caller: Anyone, db: Db, plan_id: UUID) -> Response:
    """The lifts, in driving order. A row without a SKU moves an empty stillage."""
    return moves_csv(*_with_names(db, caller, plan_id))
