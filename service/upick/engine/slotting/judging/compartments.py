"""What several orders on one base would save."""

from dataclasses import dataclass, replace

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.slotting.judging.estimate import order_costs
from upick.engine.slotting.stock import Stock

_COMPARTMENTS = (1, 2, 4, 8)


@dataclass(frozen=True, slots=True)
class BatchCost:
    """An order's `cost` if companions are chosen from `queue_depth` waiting orders, and if they come in turn.

    `saving` is against one order a base.
    """

    compartments: int
    queue_depth: int
    cost: float
    cost_in_turn: float
    saving: float


def batch_costs(stock: Stock, orders: Demand, layout: Ints) -> tuple[BatchCost, ...]:
    """For the usual bases and the zone's own, all in this one layout."""

    def cost(compartments: int, depth: int) -> float:
        batching = stock.batching._replace(compartments=compartments, queue_depth=depth)
        return float(order_costs(replace(stock, batching=batching), orders, layout).mean())

    depth, alone = stock.batching.queue_depth, cost(1, 1)
    costs = {
        count: (cost(count, depth), cost(count, count)) if count > 1 else (alone, alone)
        for count in sorted({*_COMPARTMENTS, stock.batching.compartments})
    }
    return tuple(BatchCost(count, depth, *pair, alone - pair[0]) for count, pair in costs.items())
