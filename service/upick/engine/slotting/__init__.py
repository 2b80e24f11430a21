"""Where to store which item: demand figures, storage policies, the search, and move lists."""

from upick.engine.slotting.comparison import ComparedLayout, Comparison, compare_policies
from upick.engine.slotting.compiling import warm_up
from upick.engine.slotting.model import POLICIES, RESERVE, Estimate, Item, Move, Plan, Policy, Rules
from upick.engine.slotting.planning import plan_layout, plan_slotting
from upick.engine.slotting.review import Review, review_slotting
from upick.engine.slotting.shapes import Shape, rank_shapes
from upick.engine.slotting.site import check_rules

__all__ = [
    "POLICIES",
    "RESERVE",
    "ComparedLayout",
    "Comparison",
    "Estimate",
    "Item",
    "Move",
    "Plan",
    "Policy",
    "Review",
    "Rules",
    "Shape",
    "check_rules",
    "compare_policies",
    "plan_layout",
    "plan_slotting",
    "rank_shapes",
    "review_slotting",
    "warm_up",
]
