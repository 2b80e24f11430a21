"""The geometry of a zone, and what picking in it costs.

Start at `Zone`: a `FloorPlan` of `Slot`s, a `BaseArea` where the base may stand, and the picker's limits.
The paper's U is one floor plan among others. Only this folder knows how slots form columns and stacks.
"""

from upick.engine.zone.base import BaseArea, BasePlacement
from upick.engine.zone.cost import Cost, base_move_rate, exchange_cost
from upick.engine.zone.floor_plan import NO_SLOT, FloorPlan
from upick.engine.zone.slot import MAX_LEVEL, MAX_SLOTS, Shelf, Slot
from upick.engine.zone.zone import Zone

__all__ = [
    "MAX_LEVEL",
    "MAX_SLOTS",
    "NO_SLOT",
    "BaseArea",
    "BasePlacement",
    "Cost",
    "FloorPlan",
    "Shelf",
    "Slot",
    "Zone",
    "base_move_rate",
    "exchange_cost",
]
