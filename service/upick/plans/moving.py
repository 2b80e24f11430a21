"""Carry a plan out, or turn it down. The zone and the plan must be locked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sqlalchemy as sa

from upick.db.work import drop_snapshot
from upick.engine import InputError, Item
from upick.engine.slotting import check_rules
from upick.errors import Problem, name_some
from upick.plans import queries
from upick.plans.floor import lifted_after, slot_of
from upick.plans.news import tell_of
from upick.plans.records import StoredPlan
from upick.plans.snapshot import items_of, rules_of
from upick.zones.followers import FloorChange, ItemDeletion, floor_changes, item_deletions
from upick.zones.queries import record_layout, slot_map, update_zone
from upick.zones.records import StoredZone
from upick.zones.service import move_items


def activate(connection: sa.Connection, zone: StoredZone, plan: StoredPlan) -> None:
    """All remaining moves at once. For a plan that stands already, this changes nothing."""
    if plan.status == "active":
        _check_fits(connection, zone, plan)
    else:
        _advance(connection, zone, plan, len(plan.result.moves))


def approve(connection: sa.Connection, zone: StoredZone, plan: StoredPlan) -> None:
    """The go-ahead for drivers. For a plan that has it, or is under way, this changes nothing."""
    if plan.approved_at is None and plan.status not in ("moving", "active"):
        _check_can_go_on(connection, zone, plan)
        queries.update_plan(connection, plan.plan_id, approved_at=sa.func.now())
        tell_of(connection, "plan.approved", plan.plan_id)


def confirm_move(connection: sa.Connection, zone: StoredZone, plan: StoredPlan, step: int) -> None:
    if plan.status != "computing" and step > len(plan.result.moves):
        raise Problem(
            404, "unknown_move", f"This plan has {len(plan.result.moves)} moves, and no step {step}."
        )
    if step <= plan.moves_done:
        return
    if plan.awaits_approval(zone):
        raise Problem(409, "plan_not_approved", "This plan waits for a planner's go-ahead. Lift nothing yet.")
    if plan.status in ("proposed", "moving") and step > plan.moves_done + 1:
        detail = f"Step {plan.moves_done + 1} comes next, not {step}. Stacked stillages must move in order."
        raise Problem(409, "move_out_of_order", detail)
    _advance(connection, zone, plan, step)


def reject(connection: sa.Connection, zone: StoredZone, plan: StoredPlan) -> None:
    """Moves that were confirmed stay, since the stillages stand there."""
    if plan.status == "rejected":
        return
    if plan.status not in ("computing", "proposed", "moving"):
        raise Problem(
            409, f"plan_{plan.status}", f"This plan is {plan.status}, so there is nothing to reject."
        )
    queries.update_plan(connection, plan.plan_id, status="rejected", decided_at=sa.func.now())
    tell_of(connection, "plan.rejected", plan.plan_id)
    if plan.status == "computing":
        queries.update_plan(connection, plan.plan_id, finished_at=sa.func.now())
        drop_snapshot(connection, plan.plan_id)
    if plan.status == "moving":
        queries.set_lifted_items(connection, zone.id, {})
        update_zone(connection, zone.id)
        record_layout(connection, zone, "abandoned_plan", plan.plan_id)


def _check_can_go_on(connection: sa.Connection, zone: StoredZone, plan: StoredPlan) -> None:
    if plan.status not in ("proposed", "moving"):
        remedy = "Wait until it is proposed." if plan.status == "computing" else "Ask for a new plan."
        raise Problem(409, f"plan_{plan.status}", f"This plan is {plan.status}. {remedy}")
    _check_fits(connection, zone, plan)
    if plan.status == "proposed":
        check_none_moving(connection, zone)
        check_obeys_rules(zone, items_of(connection, zone), plan.result.assignment, status=409)


def _advance(connection: sa.Connection, zone: StoredZone, plan: StoredPlan, step: int) -> None:
    _check_can_go_on(connection, zone, plan)
    moves = plan.result.moves[plan.moves_done : step]
    if plan.status == "proposed":
        tell_of(connection, "plan.started", plan.plan_id)
    targets = {move.sku: slot_of(move.target) for move in moves if move.sku is not None}
    move_items(connection, zone, targets, plan.plan_id)
    queries.set_lifted_items(connection, zone.id, lifted_after(plan.result.moves, step))
    status = "active" if step == len(plan.result.moves) else "moving"
    queries.supersede_others(connection, zone.id, plan.plan_id, slot_map(connection, zone.id))
    queries.update_plan(connection, plan.plan_id, status=status, moves_done=step, decided_at=sa.func.now())
    if status == "active":
        record_layout(connection, zone, "plan", plan.plan_id)
        tell_of(connection, "plan.activated", plan.plan_id)


def _check_fits(connection: sa.Connection, zone: StoredZone, plan: StoredPlan) -> None:
    if not plan.fits(zone, slot_map(connection, zone.id)):
        remedy = "Reject it, and ask" if plan.status == "moving" else "Ask"
        detail = (
            f"The zone's geometry or slots have changed since this plan was made. {remedy} for a new plan."
        )
        raise Problem(409, "plan_stale", detail)


def check_none_moving(connection: sa.Connection, zone: StoredZone) -> None:
    if moving := queries.moving_plan_id(connection, zone.id):
        detail = f"Plan {moving} is half carried out. Finish or reject it first."
        raise Problem(409, "plan_under_way", detail, plan_id=str(moving))


def check_obeys_rules(
    zone: StoredZone, items: Sequence[Item], slots: Mapping[str, str], *, status: int
) -> None:
    """A layout obeys the rules if pinning every item to its place in it conflicts with none."""
    if deleted := sorted(slots.keys() - {item.sku for item in items}):
        detail = f"The layout holds {name_some(deleted)}, since deleted. Ask for a new plan."
        raise Problem(status, "plan_stale", detail, skus=deleted)
    if moved := [
        item.sku for item in items if item.pinned and item.slot and slots.get(item.sku) != item.slot
    ]:
        detail = f"The layout moves {name_some(moved)}, pinned in this zone."
        raise Problem(status, "rules_conflict", detail, skus=moved)
    placed = [replace(item, slot=slots[item.sku], pinned=True) for item in items if item.sku in slots]
    try:
        check_rules(zone.engine, placed, rules_of(zone))
    except InputError as error:
        detail = f"The layout breaks the zone's rules. {error.detail}"
        raise Problem(status, "rules_conflict", detail, skus=error.skus) from None


@floor_changes.add
def _follow_renamed_slots(connection: sa.Connection, change: FloorChange) -> None:
    lifted = queries.lifted_items(connection, change.after.id)
    bound = {sku: change.code_for(slot) for sku, slot in lifted.items() if slot not in change.removed}
    queries.set_lifted_items(connection, change.after.id, bound)


@item_deletions.add
def _keep_items_under_way(connection: sa.Connection, deletion: ItemDeletion) -> None:
    if moving := queries.moving_plan_id(connection, deletion.zone.id):
        plan = queries.get_plan(connection, moving)
        if deletion.sku in plan.result.assignment or deletion.sku in plan.previous_assignment:
            check_none_moving(connection, deletion.zone)
