"""Who owns a slot. A WMS that has not heard of a plan's moves would send pickers to the old places."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Literal

import sqlalchemy as sa

from upick.db.tables.zones import layouts
from upick.errors import Problem, name_some
from upick.zones.queries import slot_map
from upick.zones.records import StoredZone
from upick.zones.schemas import ItemRequest

PlanMoves = Literal["ask", "keep", "undo"]

# A year of nightly plans.
_LAYOUTS_LOOKED_BACK = 400


def respect_plan_moves(
    connection: sa.Connection, zone: StoredZone, requests: Sequence[ItemRequest], choice: PlanMoves
) -> list[ItemRequest]:
    """The requests to carry out, where some would put items back in slots that plans have taken them from."""
    if choice == "undo":
        return list(requests)
    slots = slot_map(connection, zone.id)
    wanted = {item.sku: item.slot for item in requests if "slot" in item.model_fields_set}
    wanted = {sku: slot for sku, slot in wanted.items() if slot != slots.get(sku)}
    left = _slots_left(connection, zone, {sku: slots.get(sku) for sku in wanted})
    if not (undone := [sku for sku, slot in wanted.items() if slot in left[sku]]):
        return list(requests)
    if choice == "ask":
        raise _question(undone, slots, wanted)
    kept = set(undone)
    # An item cannot go into a slot that another is left in, and then its own slot is not free either.
    while blocked := _blocked(kept, slots, wanted):
        kept |= blocked
    return [
        item.model_copy(update={"slot": slots.get(item.sku)}) if item.sku in kept else item
        for item in requests
    ]


def _blocked(kept: set[str], slots: Mapping[str, str], wanted: Mapping[str, str | None]) -> set[str]:
    held = {slots[sku] for sku in kept if sku in slots}
    return {sku for sku, slot in wanted.items() if slot in held and sku not in kept}


def _slots_left(
    connection: sa.Connection, zone: StoredZone, now: Mapping[str, str | None]
) -> dict[str, set[str | None]]:
    """For each of these items, the slots from which plans have brought it to its present one.

    It may have been elsewhere since, as when an import that took the moves back was itself undone.
    """
    left: dict[str, set[str | None]] = defaultdict(set)
    if not now:
        return left
    statement = sa.select(layouts.c.cause, layouts.c.assignment).where(layouts.c.zone_id == zone.id)
    recent = statement.order_by(layouts.c.id.desc()).limit(_LAYOUTS_LOOKED_BACK)
    # Only a plan that is under way moves items without recording a layout.
    later, by_plan = dict(now), True
    with connection.execute(recent, execution_options={"yield_per": 20}) as found:
        for cause, assignment in chain(map(tuple, found), [("", dict[str, str]())]):
            for sku in [sku for sku, slot in later.items() if slot != assignment.get(sku)]:
                if by_plan and (later[sku] == now[sku] or later[sku] in left[sku]):
                    left[sku].add(assignment.get(sku))
                later[sku] = assignment.get(sku)
            by_plan = cause.endswith("plan")
    return left


def _question(undone: list[str], slots: Mapping[str, str], wanted: Mapping[str, str | None]) -> Problem:
    moves = [f"{sku} from {slots.get(sku) or 'no slot'} back to {wanted[sku] or 'no slot'}" for sku in undone]
    detail = (
        f"The list would take back what a plan has moved, for {len(undone):,} item{'s' * (len(undone) > 1)}: "
        f"{name_some(moves, 5)}. If the stillages stand where the plan put them, the list is out of date. "
        "Set plan_moves to 'keep' or 'undo'."
    )
    return Problem(422, "undoes_plan", detail, option="plan_moves", choices=["keep", "undo"], skus=undone)
