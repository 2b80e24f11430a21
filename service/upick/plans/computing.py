"""Ask for a plan, and compute it in a worker."""

from dataclasses import asdict
from typing import Any
from uuid import UUID, uuid4

import sqlalchemy as sa

from upick.db.queue import defer
from upick.db.tables.plans import plans
from upick.db.work import Attempt, check_room
from upick.engine import Plan, plan_slotting
from upick.engine.allocation.plan import SitePlan
from upick.engine.slotting import check_rules, plan_layout
from upick.errors import Problem, name_some
from upick.plans import queries
from upick.plans.floor import numbered, stacked_slots
from upick.plans.moving import check_none_moving, check_obeys_rules
from upick.plans.news import tell_of
from upick.plans.schemas import AdmissionAnswer, ExpectedCost, Payback, PlanRequest, PlanResult, RoundAnswer
from upick.plans.snapshot import Snapshot, load_snapshot, save_snapshot, take_snapshot
from upick.zones.items import check_assignment
from upick.zones.records import StoredZone


def checked_snapshot(connection: sa.Connection, zone: StoredZone) -> Snapshot:
    """Refuse at once what a worker could only fail at."""
    snapshot = take_snapshot(connection, zone)
    if not snapshot.items:
        detail = f"Zone {zone.name!r} has no items. Add them, or import history with create_items=true."
        raise Problem(422, "no_items", detail)
    check_rules(snapshot.zone, snapshot.items, snapshot.rules)
    return snapshot


def request_plan(connection: sa.Connection, zone: StoredZone, request: PlanRequest) -> UUID:
    check_room(connection, plans, zone.as_owner)
    check_none_moving(connection, zone)
    snapshot = checked_snapshot(connection, zone)
    if request.assignment is not None:
        if unknown := sorted(request.assignment.keys() - {item.sku for item in snapshot.items}):
            detail = f"assignment names {name_some(unknown)}, unknown in this zone. Add them to its items."
            raise Problem(422, "unknown_skus", detail, skus=unknown)
        check_assignment(snapshot.zone, request.assignment)
        check_obeys_rules(zone, snapshot.items, request.assignment, status=422)
    plan_id = uuid4()
    queries.insert_plan(connection, plan_id, zone.id, snapshot, request, status="computing", origin="request")
    save_snapshot(connection, plan_id, zone, snapshot)
    defer(connection, "compute_plan", plan_id, urgent=True)
    return plan_id


def compute_plan(attempt: Attempt) -> None:
    with attempt.database.begin() as connection:
        # Holding the row keeps a rejection from dropping the snapshot under us.
        attempt.update(connection, progress=0)
        request = queries.get_plan(connection, attempt.row_id).request
        snapshot = load_snapshot(connection, attempt.row_id)
    given = (snapshot.zone, snapshot.items, snapshot.demand)
    if request.policy == "custom":
        plan = plan_layout(*given, request.assignment or {}, rules=snapshot.rules)
    else:
        options = request.model_dump(exclude={"policy", "assignment"})
        plan = plan_slotting(*given, request.policy, rules=snapshot.rules, progress=attempt.report, **options)
    with attempt.database.begin() as connection:
        attempt.finish(connection, status="proposed", result=plan_result(plan, snapshot).model_dump())
        tell_of(connection, "plan.proposed", attempt.row_id)


def tell_of_failure(connection: sa.Connection, plan_id: UUID) -> None:
    tell_of(connection, "plan.failed", plan_id)


def figures_of(plan: Plan | SitePlan, lift_cost: float, orders_per_day: float) -> dict[str, Any]:
    """The fields that the results of a zone's plan and a site's have alike."""
    return {
        "unslotted": list(plan.unslotted),
        "rounds": [RoundAnswer(round=number, **asdict(each)) for number, each in enumerate(plan.rounds, 1)],
        "relocated": plan.relocated,
        "lifts": plan.lifts,
        "staging_places": plan.staging_places,
        "expected_cost": ExpectedCost.model_validate(plan.estimate),
        "payback": Payback(
            effort=plan.lifts * lift_cost,
            orders=plan.payback_orders(lift_cost),
            days=plan.payback_days(lift_cost, orders_per_day),
            orders_per_day=orders_per_day,
        ),
    }


def plan_result(plan: Plan, snapshot: Snapshot) -> PlanResult:
    return PlanResult(
        **figures_of(plan, snapshot.lift_cost, snapshot.orders_per_day),
        assignment=plan.assignment,
        moves=numbered(plan.moves, stacked_slots(snapshot.zone.floor)),
        best_fixed_base_x=plan.best_fixed_base_x,
        free_base_saving=plan.free_base_saving,
        admission=plan.admission and AdmissionAnswer.model_validate(plan.admission),
        orders_per_base=snapshot.rules.orders_per_base,
        cutoff=plan.cutoff,
    )
