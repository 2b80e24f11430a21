"""Compile the slotting kernels before the first plan needs them."""

from upick.engine.demand.kits import generate_kits
from upick.engine.slotting.model import Item
from upick.engine.slotting.planning import plan_slotting
from upick.engine.zone import Zone


def warm_up() -> None:
    """Compile every kernel that slotting uses, or load it from the cache."""
    demand = generate_kits(6, 10)
    for policy in ("correlation", "optimized"):
        plan_slotting(Zone(1, 1), map(Item, demand.skus), demand, policy, effort=0.01)
