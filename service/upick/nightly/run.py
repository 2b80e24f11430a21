"""One zone's nightly run. It proposes, and never changes a live slot: nothing has moved yet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from uuid import UUID, uuid4

import sqlalchemy as sa

from upick.db.paging import Paging
from upick.db.work import Attempt
from upick.engine import Item, Plan
from upick.engine.slotting import Review, review_slotting
from upick.errors import Problem
from upick.history.correlations import recompute_correlations
from upick.history.demand import prune_history
from upick.nightly.queries import get_run
from upick.nightly.schemas import Outcome
from upick.plans import queries as plans
from upick.plans.computing import plan_result
from upick.plans.moving import check_obeys_rules
from upick.plans.news import tell_of
from upick.plans.records import StoredPlan
from upick.plans.schemas import PlanRequest
from upick.plans.snapshot import Snapshot, take_snapshot
from upick.zones.queries import get_zone
from upick.zones.records import StoredZone


@dataclass(frozen=True)
class _Verdict:
    outcome: Outcome
    detail: str
    plan_id: UUID | None = None
    new_plan: Plan | None = None


def run_nightly(attempt: Attempt, retention_days: int | None) -> None:
    with attempt.database.begin() as connection:
        attempt.update(connection, status="running")
        run = get_run(connection, attempt.row_id)
    with attempt.database.begin() as connection:
        zone = get_zone(connection, run.zone)
        prune_history(connection, zone, retention_days)
        recompute_correlations(connection, zone)
    with attempt.database.begin() as connection:
        zone = get_zone(connection, run.zone, lock=True)
        snapshot = take_snapshot(connection, zone)
        moving = plans.moving_plan_id(connection, zone.id)
        earlier = next(
            iter(plans.list_plans(connection, zone.id, Paging(limit=1), origin="nightly")[0]), None
        )
        attempt.update(connection, orders=len(snapshot.demand))

    if moving:
        verdict = _Verdict("plan_under_way", "A plan is half carried out, so no other is proposed.", moving)
    else:
        verdict = _judge(attempt, zone, snapshot, earlier, on_demand=run.night is None)

    with attempt.database.begin() as connection:
        plan_id = verdict.plan_id
        if verdict.new_plan:
            plan_id = uuid4()
            plans.supersede_nightly_proposals(connection, zone.id)
            result = plan_result(verdict.new_plan, snapshot).model_dump()
            computed = {
                "status": "proposed",
                "origin": "nightly",
                "progress": 1,
                "finished_at": sa.func.now(),
            }
            plans.insert_plan(
                connection, plan_id, zone.id, snapshot, PlanRequest(), result=result, **computed
            )
            tell_of(connection, "plan.proposed", plan_id)
        attempt.finish(
            connection, status="succeeded", outcome=verdict.outcome, detail=verdict.detail, plan_id=plan_id
        )


def _judge(
    attempt: Attempt, zone: StoredZone, snapshot: Snapshot, earlier: StoredPlan | None, *, on_demand: bool
) -> _Verdict:
    def review(items: Sequence[Item]) -> Review:
        return review_slotting(
            snapshot.zone,
            items,
            snapshot.demand,
            lift_cost=zone.lift_cost,
            horizon_orders=zone.payback_days * snapshot.orders_per_day,
            visit_cost=zone.visit_cost,
            rules=snapshot.rules,
            progress=attempt.report,
        )

    # What was proposed or turned down before is not proposed again, unless demand has moved on from it.
    if (
        earlier
        and _still_stands(earlier, zone, snapshot)
        and not (on_demand and earlier.status == "rejected")
    ):
        as_proposed = [replace(item, slot=earlier.result.assignment.get(item.sku)) for item in snapshot.items]
        if review(as_proposed).plan is None:
            if earlier.status == "proposed":
                return _Verdict(
                    "proposal_waiting", "An earlier proposal is waiting, and still fits.", earlier.plan_id
                )
            return _Verdict(
                "proposal_rejected", "Demand is as it was for a rejected proposal.", earlier.plan_id
            )
    found = review(snapshot.items)
    return _Verdict(
        "proposed" if found.reason == "pays_back" else found.reason, found.detail, new_plan=found.plan
    )


def _still_stands(plan: StoredPlan, zone: StoredZone, snapshot: Snapshot) -> bool:
    if plan.status not in ("proposed", "rejected") or plan.moves_done or not plan.fits(zone, snapshot.slots):
        return False
    try:
        check_obeys_rules(zone, snapshot.items, plan.result.assignment, status=409)
    except Problem:
        return False
    return True
