"""The arrangement that a search is changing, with the part of its cost that needs no replay."""

from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.jit import bare, bare_inlined
from upick.engine.slotting.site import EMPTY

# About how many lifts a stack takes if it keeps both stillages, the lower, the upper, or neither.
_LIFTS = (0.0, 1.5, 3.75, 2.75)
# Places in `Board.counts`.
RELOCATED, SWAPS, RANDOM = range(3)


class Terms(NamedTuple):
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


class Board(NamedTuple):
    """`stillages` by slot and `slots` by stillage. `swaps` pairs the slots of the change on trial."""

    stillages: Ints
    slots: Ints
    swaps: Ints
    counts: Ints


@bare_inlined
def draw(board: Board) -> int:
    """31 random bits: the high ones of Knuth's 64-bit congruential generator."""
    state = np.uint64(board.counts[RANDOM]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    board.counts[RANDOM] = state
    return int(np.int64(state >> np.uint64(33)))


@bare_inlined
def _is_changed(terms: Terms, stillages: Ints, slot: int) -> int:
    return int(terms.items[np.uint64(stillages[np.uint64(slot)])] != terms.current[np.uint64(slot)])


@bare_inlined
def column_cost(terms: Terms, stillages: Ints, column: int) -> float:
    """Replenishment from the floor, and the price of the lifts."""
    changed = _is_changed(terms, stillages, 2 * column) + 2 * _is_changed(terms, stillages, 2 * column + 1)
    return float(terms.floor_costs[stillages[2 * column + 1]] + terms.lift_price * _LIFTS[changed])


@bare
def standing_cost(terms: Terms, stillages: Ints) -> float:
    """All that an arrangement costs apart from walking."""
    cost = 0.0
    for column in range(len(stillages) // 2):
        cost += column_cost(terms, stillages, column)
    return cost


def count_relocated(terms: Terms, stillages: Ints) -> int:
    homes = terms.homes[stillages]
    return int(np.count_nonzero((homes >= 0) & (homes != np.arange(len(homes)))))


@bare_inlined
def _exchange(terms: Terms, board: Board, slot: int, other: int) -> None:
    first, second = board.stillages[np.uint64(slot)], board.stillages[np.uint64(other)]
    for stillage, source, target in ((first, slot, other), (second, other, slot)):
        home = terms.homes[np.uint64(stillage)]
        board.counts[RELOCATED] += int(home == source) - int(home == target)
        board.stillages[np.uint64(target)], board.slots[np.uint64(stillage)] = stillage, target


@bare_inlined
def swap(terms: Terms, board: Board, slot: int, other: int) -> bool:
    """Swap two stillages if the rules allow it. Every change is made of these, so none can break a rule."""
    first, second = board.stillages[slot], board.stillages[other]
    if slot == other or not (terms.open_slots[slot] and terms.open_slots[other]):
        return False
    if not (terms.levels[first] >> (other & 1)) & (terms.levels[second] >> (slot & 1)) & 1:
        return False
    if terms.items[first] == EMPTY and terms.items[second] == EMPTY:
        return False
    _exchange(terms, board, slot, other)
    done = board.counts[SWAPS]
    board.swaps[2 * done], board.swaps[2 * done + 1], board.counts[SWAPS] = slot, other, done + 1
    return True


@bare_inlined
def undo(terms: Terms, board: Board) -> None:
    for done in range(board.counts[SWAPS] - 1, -1, -1):
        _exchange(terms, board, board.swaps[2 * done], board.swaps[2 * done + 1])
    board.counts[SWAPS] = 0


@bare_inlined
def settle(terms: Terms, board: Board, column: int) -> None:
    """Turn a stack over if that is cheaper. It never changes the walking."""
    before, relocated = column_cost(terms, board.stillages, column), board.counts[RELOCATED]
    if swap(terms, board, 2 * column, 2 * column + 1):
        spends_budget = terms.max_relocated < len(board.slots) and board.counts[RELOCATED] > relocated
        if spends_budget or column_cost(terms, board.stillages, column) >= before:
            board.counts[SWAPS] -= 1
            _exchange(terms, board, 2 * column, 2 * column + 1)
