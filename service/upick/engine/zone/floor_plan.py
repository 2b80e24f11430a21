"""Where a zone's slots are, and how they form columns and stacks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.zone.slot import Slot, check_slots

NO_SLOT = -1


@dataclass(frozen=True)
class FloorPlan:
    """A rectangle that is open at x = 0, with slots on up to three of its sides.

    `slots` may come in any sequence, and are kept in that of the ring: up L, across E, down R, and each
    column from the top. A slot's number is its place there, so a column's slots have successive numbers.
    """

    length: float
    width: float
    slots: Sequence[Slot]

    def __post_init__(self) -> None:
        slots = tuple(self.slots)
        check_slots(self.length, self.width, slots)
        object.__setattr__(self, "slots", tuple(sorted(slots, key=_round_the_ring)))

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Zones are keys of caches, and hashing thousands of slots would take longer than routing."""
        return hash((self.length, self.width, *(slot.offset for slot in self.slots)))

    @cached_property
    def x(self) -> Floats:
        return np.array([self.length if s.shelf == "E" else s.offset for s in self.slots], np.float64)

    @cached_property
    def y(self) -> Floats:
        half = self.width / 2
        return np.array([{"L": half, "E": half - s.offset, "R": -half}[s.shelf] for s in self.slots])

    @cached_property
    def levels(self) -> Ints:
        return np.array([slot.level for slot in self.slots], np.int64)

    @cached_property
    def reach_penalties(self) -> Floats:
        return np.array([slot.reach_penalty for slot in self.slots], np.float64)

    @cached_property
    def columns(self) -> Ints:
        """Each slot's column. Columns are numbered round the ring."""
        numbers: dict[object, int] = {}
        return np.array([numbers.setdefault(slot.column, len(numbers)) for slot in self.slots], np.int64)

    @cached_property
    def column_starts(self) -> Ints:
        """Column `c` holds the slots `column_starts[c]:column_starts[c + 1]`."""
        return np.searchsorted(self.columns, np.arange(self.columns[-1] + 2)).astype(np.int64)

    @cached_property
    def slot_below(self) -> Ints:
        """The slot on whose stillage each slot rests, or NO_SLOT on the floor and in a rack."""
        return np.array([n + 1 if slot.stacked else NO_SLOT for n, slot in enumerate(self.slots)], np.int64)

    @cached_property
    def slot_above(self) -> Ints:
        """The slot that rests on each slot's stillage, or NO_SLOT."""
        above, resting = np.full(len(self.slots), NO_SLOT, np.int64), self.slot_below != NO_SLOT
        above[self.slot_below[resting]] = np.flatnonzero(resting)
        return above

    @cached_property
    def stillages_above(self) -> Ints:
        """How many stillages must be lifted off before each slot's can be taken out."""
        counts = np.zeros(len(self.slots), np.int64)
        for slot in np.flatnonzero(self.slot_above != NO_SLOT):
            counts[slot] = counts[self.slot_above[slot]] + 1
        return counts

    def on_top_of(self, slot: int) -> range:
        """The slots to lift off before this one, topmost first."""
        return range(slot - int(self.stillages_above[slot]), slot)


def _round_the_ring(slot: Slot) -> tuple[int, float, int]:
    shelf, offset = slot.column
    return "LER".index(shelf), -offset if shelf == "R" else offset, -slot.level
