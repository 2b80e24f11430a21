"""What the moves of a zone's plan do to its items, and what they must obey."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sqlalchemy as sa

from upick.engine import InputError, Item
from upick.engine.slotting import check_rules
from upick.engine.slotting.judging.plan import slot_of
from upick.errors import Problem, name_some
from upick.plans import queries
from upick.plans.change import Change
from upick.plans.floor import lifted_after, slots_after
from upick.plans.records import StoredPlan
from upick.plans.snapshot import items_of, rules_of
from upick.zones.followers import FloorChange, ItemDeletion, floor_changes, item_deletions
from upick.zones.items import move_items
from upick.zones.queries import plan_under_way, slot_map, update_zone
from upick.zones.records import StoredZone
from upick.zones.sites.followers import Rehoming, rehomings


@dataclass(frozen=True)
class ZoneChange(Change):
    zone: StoredZone
    plan: StoredPlan

    @property
    def awaits_approval(self) -> bool:
        return self.plan.awaits_approval(self.zone)

    def fits(self) -> bool:
        return self.plan.fits(self.zone, slot_map(self.connection, self.zone.id))

    def check_can_start(self) -> None:
        check_none_moving(self.connection, self.zone)
        items = items_of(self.connection, self.zone)
        check_obeys_rules(self.zone, items, self.plan.result.assignment, status=409)

    def move_up_to(self, step: int) -> None:
        connection, zone, plan = self.connection, self.zone, self.plan
        moves = plan.result.moves[plan.moves_done : step]
        targets = {move.sku: slot_of(move.target) for move in moves if move.sku is not None}
        move_items(connection, zone, targets, plan.plan_id)
        queries.set_lifted_items(connection, zone.id, lifted_after(plan.result.moves, step))
        queries.supersede_others(connection, zone, plan.plan_id, slot_map(connection, zone.id))

    def release_lifted_items(self) -> None:
        queries.set_lifted_items(self.connection, self.zone.id, {})
        update_zone(self.connection, self.zone.id)

    def changed_zones(self, step: int) -> list[StoredZone]:
        return [self.zone]


def check_none_moving(connection: sa.Connection, zone: StoredZone) -> None:
    if moving := plan_under_way(connection, zone.id):
        kind = "Plan" if queries.moving_plan_id(connection, zone.id) else "Site plan"
        detail = f"{kind} {moving} is half carried out in zone {zone.name!r}. Finish or reject it first."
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
        detail = f"The layout moves {name_some(moved)}, pinned in zone {zone.name!r}."
        raise Problem(status, "rules_conflict", detail, skus=moved)
    placed = [replace(item, slot=slots[item.sku], pinned=True) for item in items if item.sku in slots]
    try:
        check_rules(zone.engine, placed, rules_of(zone))
    except InputError as error:
        detail = f"The layout breaks the rules of zone {zone.name!r}. {error.detail}"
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


@rehomings.add
def _keep_items_on_their_way(connection: sa.Connection, rehoming: Rehoming) -> None:
    """An item without a slot could leave unnoticed, and its lift would then be booked nowhere."""
    for zone_id, gone in rehoming.gone.items():
        if moving := queries.moving_plan_id(connection, zone_id):
            plan = queries.get_plan(connection, moving)
            standing = slots_after(plan.previous_assignment, plan.result.moves[: plan.moves_done])
            if held := sorted((plan.result.assignment.keys() - standing.keys()) & set(gone.values())):
                detail = f"Plan {moving} has yet to set down {name_some(held)}. Finish or reject it first."
                raise Problem(409, "plan_under_way", detail, plan_id=str(moving), skus=held)
