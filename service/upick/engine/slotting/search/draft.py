"""The arrangement that a search is changing, with the part of its cost that needs no replay."""

from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Flags, Ints
from upick.engine.chance import draw as next_bits
from upick.engine.jit import bare, bare_inlined, bare_part
from upick.engine.slotting.search.handling import Handling, handling_cost

# About how many lifts a slot takes: none, or for a new stillage; and the same if one under it changes too.
_LIFTS = (0.0, 1.5, 2.25, 1.25)
# A stillage is compared with this many below it, which bounds the work in a very tall column.
SETTLING_DEPTH = 6
# Places in `Draft.counts`.
RELOCATED, SWAPS, RANDOM = range(3)


class SearchRules(NamedTuple):
    """What a search may do, and what it pays besides walking.

    By stillage: `items`, `kinds`, and `homes`, the slot where it stands now or NOWHERE. A stillage may move
    to and from the slots `allowed[kind]`. By slot: the `current` item, and whether it is `stacked`. By
    column: the one `across` the aisle. A relocation beyond `max_relocated` costs `strain` over the square of
    the temperature. No change is expected to save `hopeless` metres of walking.
    """

    items: Ints
    kinds: Ints
    homes: Ints
    allowed: Flags
    current: Ints
    stacked: Flags
    columns: Ints
    column_starts: Ints
    across: Ints
    handling: Handling
    lift_price: float
    max_relocated: int
    strain: float
    hopeless: float


class Draft(NamedTuple):
    """`stillages` by slot and `slots` by stillage. `swaps` pairs the slots of the change on trial."""

    stillages: Ints
    slots: Ints
    swaps: Ints
    counts: Ints


@bare_inlined
def draw(draft: Draft) -> int:
    """31 random bits."""
    draft.counts[RANDOM], bits = next_bits(draft.counts[RANDOM])
    return bits >> 1


@bare_inlined
def _is_wanted(rules: SearchRules, stillage: int, slot: int) -> bool:
    """Whether the slot holds such a stillage already, so that it need not be lifted."""
    return bool(rules.items[np.uint64(stillage)] == rules.current[np.uint64(slot)])


@bare_inlined
def column_cost(rules: SearchRules, stillages: Ints, column: int) -> float:
    """Replenishment, reach, and the price of the lifts."""
    cost, disturbed = 0.0, 0
    for slot in range(rules.column_starts[column + 1] - 1, rules.column_starts[column] - 1, -1):
        stillage = stillages[np.uint64(slot)]
        changed = int(not _is_wanted(rules, stillage, slot))
        disturbed &= int(rules.stacked[np.uint64(slot)])
        lifts = _LIFTS[changed + 2 * disturbed]
        cost += handling_cost(rules.handling, stillage, slot) + rules.lift_price * lifts
        disturbed |= changed
    return cost


@bare
def standing_cost(rules: SearchRules, stillages: Ints) -> float:
    """All that an arrangement costs apart from walking."""
    cost = 0.0
    for column in range(len(rules.across)):
        cost += column_cost(rules, stillages, column)
    return cost


def count_relocated(rules: SearchRules, stillages: Ints) -> int:
    homes = rules.homes[stillages]
    return int(np.count_nonzero((homes >= 0) & (homes != np.arange(len(homes)))))


@bare_inlined
def _exchange(rules: SearchRules, draft: Draft, slot: int, other: int) -> None:
    first, second = draft.stillages[np.uint64(slot)], draft.stillages[np.uint64(other)]
    for stillage, source, target in ((first, slot, other), (second, other, slot)):
        home = rules.homes[np.uint64(stillage)]
        draft.counts[RELOCATED] += int(home == source) - int(home == target)
        draft.stillages[np.uint64(target)], draft.slots[np.uint64(stillage)] = stillage, target


@bare_inlined
def _may_go(rules: SearchRules, draft: Draft, source: int, target: int) -> bool:
    kind = rules.kinds[np.uint64(draft.stillages[np.uint64(source)])]
    return bool(rules.allowed[np.uint64(kind), np.uint64(target)])


@bare_inlined
def _note_swap(rules: SearchRules, draft: Draft, slot: int, other: int) -> None:
    _exchange(rules, draft, slot, other)
    done = draft.counts[SWAPS]
    draft.swaps[2 * done], draft.swaps[2 * done + 1], draft.counts[SWAPS] = slot, other, done + 1


@bare_inlined
def _has_room(draft: Draft) -> bool:
    return bool(2 * draft.counts[SWAPS] + 4 <= len(draft.swaps))


@bare_part
def swap(rules: SearchRules, draft: Draft, slot: int, other: int) -> bool:
    """Swap two stillages if the rules allow it. Every change is made of these and of `rotate`."""
    if slot == other or not (_may_go(rules, draft, slot, other) and _may_go(rules, draft, other, slot)):
        return False
    if max(rules.items[draft.stillages[slot]], rules.items[draft.stillages[other]]) < 0 or not _has_room(
        draft
    ):
        return False
    _note_swap(rules, draft, slot, other)
    return True


@bare_part
def rotate(rules: SearchRules, draft: Draft, first: int, second: int, third: int) -> None:
    """Move three stillages on in a circle, which the rules may allow where they forbid every swap."""
    for source, target in ((first, second), (second, third), (third, first)):
        if source == target or not _may_go(rules, draft, source, target):
            return
    if _has_room(draft):
        for other in (second, third):
            _note_swap(rules, draft, first, other)


@bare_inlined
def undo(rules: SearchRules, draft: Draft) -> None:
    for done in range(draft.counts[SWAPS] - 1, -1, -1):
        _exchange(rules, draft, draft.swaps[2 * done], draft.swaps[2 * done + 1])
    draft.counts[SWAPS] = 0


@bare_inlined
def _may_gain(rules: SearchRules, draft: Draft, upper: int, lower: int) -> bool:
    """Whether swapping within a column lowers the handling, or leaves a stillage where it stands now."""
    first, second, handling = (
        draft.stillages[np.uint64(upper)],
        draft.stillages[np.uint64(lower)],
        rules.handling,
    )
    before = handling_cost(handling, first, upper) + handling_cost(handling, second, lower)
    after = handling_cost(handling, first, lower) + handling_cost(handling, second, upper)
    return after < before or _is_wanted(rules, first, lower) or _is_wanted(rules, second, upper)


@bare_inlined
def settle(rules: SearchRules, draft: Draft, column: int) -> float:
    """Sort a column for the least cost, and return that. It never changes the walking."""
    cost, end = column_cost(rules, draft.stillages, column), rules.column_starts[column + 1]
    for upper in range(rules.column_starts[column], end - 1):
        for lower in range(upper + 1, min(upper + 1 + SETTLING_DEPTH, end)):
            relocated = draft.counts[RELOCATED]
            if not (_may_gain(rules, draft, upper, lower) and swap(rules, draft, upper, lower)):
                continue
            spends_budget = rules.max_relocated < len(draft.slots) and draft.counts[RELOCATED] > relocated
            swapped = column_cost(rules, draft.stillages, column)
            if swapped < cost and not spends_budget:
                cost = swapped
            else:
                draft.counts[SWAPS] -= 1
                _exchange(rules, draft, upper, lower)
    return cost
