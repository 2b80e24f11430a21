"""The mathematics, usable as a library. Only the names in `__all__` are public."""

from upick.engine.demand import Demand
from upick.engine.errors import InputError
from upick.engine.routing import Line, Route, Stop, Tour, route_order
from upick.engine.slotting import Estimate, Item, Move, Plan, Rules, plan_slotting
from upick.engine.zone import Cost, FloorPlan, Slot, Zone

__all__ = [
    "Cost",
    "Demand",
    "Estimate",
    "FloorPlan",
    "InputError",
    "Item",
    "Line",
    "Move",
    "Plan",
    "Route",
    "Rules",
    "Slot",
    "Stop",
    "Tour",
    "Zone",
    "plan_slotting",
    "route_order",
]
