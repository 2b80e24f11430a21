"""The arrangement that a search is changing, with the part of its cost that needs no replay."""

from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.jit import bare, bare_inlined

# About how many lifts a stack takes if it keeps both stillages, the lower, the upper, or neither.
_LIFTS = (0.0, 1.5, 3.75, 2.75)
# Places in `Draft.counts`.
RELOCATED, SWAPS, RANDOM = range(3)


class SearchRules(NamedTuple):
    """What a search may do, and what it pays besides walking.

    By stillage: `items`, `levels`, `floor_costs`, and `homes`, the slot where it stands now or NOWHERE.
    By slot: `open_slots`, and the `current` item. A relocation beyond `max_relocated` costs `strain` over the
    square of the temperature. No change is expected to save `hopeless` metres of walking.
    """

    items: Ints
    levels: Ints
    floor_costs: Floats
    homes: Ints
    open_slots: Flags
    current: Ints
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
    """31 random bits: the high ones of Knuth's 64-bit congruential generator."""
    state = np.uint64(draft.counts[RANDOM]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    draft.counts[RANDOM] = state
    return int(np.int64(state >> np.uint64(33)))


@bare_inlined
def _is_changed(rules: SearchRules, stillages: Ints, slot: int) -> int:
    return int(rules.items[np.uint64(stillages[np.uint64(slot)])] != rules.current[np.uint64(slot)])


@bare_inlined
def column_cost(rules: SearchRules, stillages: Ints, column: int) -> float:
    """Replenishment from the floor, and the price of the lifts."""
    changed = _is_changed(rules, stillages, 2 * column) + 2 * _is_changed(rules, stillages, 2 * column + 1)
    return float(rules.floor_costs[stillages[2 * column + 1]] + rules.lift_price * _LIFTS[changed])


@bare
def standing_cost(rules: SearchRules, stillages: Ints) -> float:
    """All that an arrangement costs apart from walking."""
    cost = 0.0
    for column in range(len(stillages) // 2):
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
def swap(rules: SearchRules, draft: Draft, slot: int, other: int) -> bool:
    """Swap two stillages if the rules allow it. Every change is made of these, so none can break a rule."""
    first, second = draft.stillages[slot], draft.stillages[other]
    if slot == other or not (rules.open_slots[slot] and rules.open_slots[other]):
        return False
    if not (rules.levels[first] >> (other & 1)) & (rules.levels[second] >> (slot & 1)) & 1:
        return False
    if rules.items[first] < 0 and rules.items[second] < 0:
        return False
    _exchange(rules, draft, slot, other)
    done = draft.counts[SWAPS]
    draft.swaps[2 * done], draft.swaps[2 * done + 1], draft.counts[SWAPS] = slot, other, done + 1
    return True


@bare_inlined
def undo(rules: SearchRules, draft: Draft) -> None:
    for done in range(draft.counts[SWAPS] - 1, -1, -1):
        _exchange(rules, draft, draft.swaps[2 * done], draft.swaps[2 * done + 1])
    draft.counts[SWAPS] = 0


@bare_inlined
def settle(rules: SearchRules, draft: Draft, column: int) -> None:
    """Turn a stack over if that is cheaper. It never changes the walking."""
    before, relocated = column_cost(rules, draft.stillages, column), draft.counts[RELOCATED]
    if swap(rules, draft, 2 * column, 2 * column + 1):
        spends_budget = rules.max_relocated < len(draft.slots) and draft.counts[RELOCATED] > relocated
        if spends_budget or column_cost(rules, draft.stillages, column) >= before:
            draft.counts[SWAPS] -= 1
            _exchange(rules, draft, 2 * column, 2 * column + 1)
