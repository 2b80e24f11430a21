"""Items and the slots that they may have, with no geometry: in one zone, or in all those of a site.

A layout is an array that gives each item's slot, or NOWHERE.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.demand import Demand
from upick.engine.slotting.model import Batching, Item

# What a slot holds when it holds no item.
EMPTY = -1


@dataclass(frozen=True, eq=False)
class Storage(ABC):
    """`demand` numbers the items as `items` does. SKUs that only the history knows come after them.

    An item's level, size and weight suit the slots `allowed[kinds[item]]`.
    """

    items: tuple[Item, ...]
    demand: Demand
    current: Ints
    pinned: Flags
    blocked: Flags
    kinds: Ints
    allowed: Flags
    batching: Batching

    @property
    @abstractmethod
    def slot_order(self) -> Ints:
        """Where an item that needs a slot goes first."""

    @abstractmethod
    def pickable(self, layout: Ints) -> Flags:
        """The SKUs of `demand` that have a slot, and of which the picker there can carry a unit."""

    @cached_property
    def order_counts(self) -> Ints:
        return np.bincount(self.demand.items, minlength=len(self.items))[: len(self.items)]

    @cached_property
    def unit_weights(self) -> Floats:
        return np.array([item.unit_weight for item in self.items], dtype=np.float64)

    @cached_property
    def open_slots(self) -> Flags:
        """The slots that a plan may fill as it likes."""
        free = ~self.blocked
        free[self.current[self.pinned]] = False
        return free

    def occupants(self, layout: Ints) -> Ints:
        """The item in each slot, or EMPTY."""
        occupants = np.full(len(self.blocked), EMPTY)
        occupants[layout[layout >= 0]] = np.flatnonzero(layout >= 0)
        return occupants

    def may_stand(self, items: Ints | int, slots: Ints | int) -> Flags:
        """Whether each slot is of a level, size and strength that its item may have."""
        return np.asarray(self.allowed[self.kinds[items], slots])

    def breaches(self, layout: Ints) -> Flags:
        """The items that a layout puts where the rules forbid."""
        misplaced = (layout >= 0) & (self.blocked[layout] | ~self.allowed[self.kinds, layout])
        return np.asarray(misplaced | (self.pinned & (layout != self.current)))

    def relocated(self, layout: Ints) -> int:
        return int(np.count_nonzero(layout != self.current))

    def skus(self, which: Flags) -> tuple[str, ...]:
        return tuple(self.items[item].sku for item in np.flatnonzero(which))
