"""What a move list starts from, and what it consists of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from upick.engine.zone.floor_plan import NO_SLOT

# What a slot holds, other than an item's number. An unused slot holds an EMPTY stillage in a stack, and
# NOTHING in a rack.
EMPTY, NOTHING = -1, -2
# The places that are no slots. Further staging places count down from the first.
IN_RESERVE, FIRST_STAGING = -1, -2


class Lift(NamedTuple):
    stillage: int
    source: int
    target: int


@dataclass(frozen=True)
class Change:
    """By slot: the slot that it rests on, and its item `before` and `after`, or EMPTY if it has none.

    `may_stand(item, slot)` says where the rules let an item wait. `importance` ranks the items.
    """

    below: Sequence[int]
    before: Sequence[int]
    after: Sequence[int]
    may_stand: Callable[[int, int], bool]
    importance: Sequence[float]

    @cached_property
    def stacks(self) -> list[tuple[int, ...]]:
        """For each slot, the slots of its stack from the bottom. A slot in a rack is alone."""
        above = {below: slot for slot, below in enumerate(self.below)}
        stacks: list[tuple[int, ...]] = [()] * len(self.below)
        for bottom in (slot for slot, below in enumerate(self.below) if below == NO_SLOT):
            slots = [bottom]
            while slots[-1] in above:
                slots.append(above[slots[-1]])
            for slot in slots:
                stacks[slot] = tuple(slots)
        return stacks

    @cached_property
    def in_rack(self) -> list[bool]:
        return [len(stack) == 1 for stack in self.stacks]

    @cached_property
    def wanted(self) -> list[int]:
        return self.stillages(self.after)

    def stillages(self, items: Sequence[int]) -> list[int]:
        racked = zip(items, self.in_rack, strict=True)
        return [NOTHING if item == EMPTY and in_rack else item for item, in_rack in racked]
