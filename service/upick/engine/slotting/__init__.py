"""Where to store which item.

Start at `planning.plan_slotting`. It reads the `stock` and its `rules`, makes a `selection` of items by
`matching`, lays them out by one of the `policies` or by `search`, and lists the `lifts`. `replay` costs
orders, and `judging` weighs layouts.
"""

from upick.engine.slotting.compiling import warm_up
from upick.engine.slotting.judging.comparison import ComparedLayout, Comparison, compare_policies
from upick.engine.slotting.judging.plan import RESERVE, Estimate, Move, Plan
from upick.engine.slotting.judging.review import review_slotting
from upick.engine.slotting.judging.shapes import Shape, rank_shapes
from upick.engine.slotting.judging.verdict import Review
from upick.engine.slotting.model import POLICIES, Item, Policy, Rules
from upick.engine.slotting.planning import plan_layout, plan_slotting
from upick.engine.slotting.stock import check_rules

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
