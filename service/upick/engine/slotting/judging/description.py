"""Turn a layout into a plan: the lifts that lead to it, and what it would save."""

from upick.engine.arrays import Ints
from upick.engine.demand.cutting import History
from upick.engine.slotting.judging.estimate import best_fixed_base_x, estimate_layout
from upick.engine.slotting.judging.plan import Plan
from upick.engine.slotting.lifts import list_moves
from upick.engine.slotting.stock import Stock


def describe_plan(stock: Stock, history: History, layout: Ints, cutoff: float | None = None) -> Plan:
    moves, staging_places = list_moves(stock, layout)
    return Plan(
        assignment=stock.assignment(layout),
        unslotted=stock.skus(layout < 0),
        moves=moves,
        relocated=stock.relocated(layout),
        staging_places=staging_places,
        best_fixed_base_x=best_fixed_base_x(stock, stock.demand, layout),
        estimate=estimate_layout(stock, history, layout),
        cutoff=cutoff,
    )
