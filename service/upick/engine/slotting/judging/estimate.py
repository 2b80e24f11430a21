"""What layouts cost on recent orders, and how sure that is."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, distinct_orders, keep_lines, order_of_lines
from upick.engine.routing import Line, route_order
from upick.engine.routing.limits import MAX_QUANTITY, MAX_TOURS
from upick.engine.slotting.judging.plan import Estimate, Interval
from upick.engine.slotting.model import Batching
from upick.engine.slotting.replay.batches import in_batches
from upick.engine.slotting.replay.packing import best_fixed_base, pack_orders, replayed_costs
from upick.engine.slotting.search.sample import draw_sample
from upick.engine.slotting.stock import Stock
from upick.engine.slotting.storage import Storage

# With fewer recent orders, the history is too thin to tell.
ENOUGH_ORDERS = 100
_FEWEST_BLOCKS = 10
_EXACT_STOPS = 8
_LINES_ROUTED = 1500
_LINES_FOR_THE_BASE = 100_000


def order_costs(
    stock: Stock, demand: Demand, layout: Ints, *, roughly: bool = False, visit_cost: float = 0
) -> Floats:
    """The total for each order, all of whose lines must be pickable. The orders of a batch share its cost.

    Replay is exact for an order of one tour. Of the others, an even sample is routed, and the rest are
    scaled by what routing made of the sample. `roughly` leaves the routing out. Each base costs `visit_cost`.
    """
    if not len(demand):
        return np.zeros(0)
    batches, batch_of_order = in_batches(stock, demand, layout)
    costs = _parking_costs(stock, batches, layout, roughly) + visit_cost
    return (costs / np.bincount(batch_of_order))[batch_of_order]


def one_at_a_time(stock: Stock) -> Stock:
    """For orders that are batches already."""
    return replace(stock, batching=Batching())


def _parking_costs(stock: Stock, demand: Demand, layout: Ints, roughly: bool) -> Floats:
    distinct, kinds = distinct_orders(demand)
    orders = pack_orders(stock, distinct, layout, _EXACT_STOPS)
    costs, sizes = replayed_costs(stock, distinct, layout, orders), np.diff(distinct.starts)
    order = order_of_lines(distinct)
    tours = np.bincount(order, orders.carries, len(distinct)) + sizes
    too_many_units = np.bincount(order, distinct.quantities > MAX_QUANTITY, len(distinct))
    rough = np.flatnonzero(~orders.one_tour & (tours <= MAX_TOURS) & (too_many_units == 0))
    if len(rough) and not roughly:
        checked = rough[:: math.ceil(sizes[rough].sum() / _LINES_ROUTED)]
        routed = np.array([_route(stock, distinct, number, layout) for number in checked])
        costs[rough] *= np.mean(routed / costs[checked])
        costs[checked] = routed
    return costs[kinds]


def _route(stock: Stock, demand: Demand, order: int, layout: Ints) -> float:
    lines = []
    for line in range(demand.starts[order], demand.starts[order + 1]):
        item, slot = stock.items[demand.items[line]], stock.zone.labels[layout[demand.items[line]]]
        lines.append(
            Line(item.sku, slot, int(demand.quantities[line]), item.unit_weight, item.units_per_stillage)
        )
    return route_order(stock.zone, lines).cost.total


def common_orders(stock: Storage, demand: Demand, layouts: Sequence[Ints]) -> Demand:
    """The lines that all these layouts can pick. On any others, slotting less would look like a saving."""
    return keep_lines(demand, np.logical_and.reduce([stock.pickable(layout) for layout in layouts]))


def coverage(stock: Storage, demand: Demand, layout: Ints) -> float:
    return float(stock.pickable(layout)[demand.items].mean()) if len(demand) else 0.0


def interval(stock: Storage, values: Floats, history: History) -> Interval | None:
    """Student's 95% interval for the mean, by the first terms of the series for its quantile.

    Orders that waited together may share a batch and its cost, so then blocks of them count as one.
    """
    if not history.unseen or len(values) < 5:
        return None
    mean = float(values.mean())
    if stock.batching.compartments > 1:
        count = min(max(len(values) // (2 * stock.batching.queue_depth), _FEWEST_BLOCKS), len(values))
        values = np.array([block.mean() for block in np.array_split(values, count)])
    freedom = len(values) - 1
    margin = (1.96 + 2.37 / freedom + 2.82 / freedom**2) * math.sqrt(values.var(ddof=1) / len(values))
    return mean - margin, mean + margin


def estimate_layout(stock: Stock, history: History, layout: Ints) -> Estimate:
    return estimate_by(lambda orders, each: order_costs(stock, orders, each), stock, history, layout)


def estimate_by(
    costs: Callable[[Demand, Ints], Floats], stock: Storage, history: History, layout: Ints
) -> Estimate:
    """`costs` gives each order's total in a layout."""
    both = common_orders(stock, history.recent, (stock.current, layout))
    compared = (stock.current, layout) if both else (layout,)
    orders = common_orders(stock, history.recent, compared)
    estimate = Estimate(
        orders=len(orders),
        unseen=history.unseen,
        thin=len(orders) < ENOUGH_ORDERS,
        current_coverage=coverage(stock, history.recent, stock.current),
        proposed_coverage=coverage(stock, history.recent, layout),
        order_share=len(common_orders(stock, stock.demand, compared)) / max(len(stock.demand), 1),
    )
    if not orders:
        return estimate
    proposed = costs(orders, layout)
    estimate = replace(
        estimate, proposed=float(proposed.mean()), proposed_interval=interval(stock, proposed, history)
    )
    if not both:
        return estimate
    current = costs(orders, stock.current) if stock.relocated(layout) else proposed
    return replace(
        estimate,
        current=float(current.mean()),
        current_interval=interval(stock, current, history),
        saving=float(current.mean() - proposed.mean()),
        saving_interval=interval(stock, current - proposed, history),
    )


def judged_orders(stock: Storage, history: History, layout: Ints) -> Demand:
    """Those that the estimate is of."""
    return common_orders(stock, history.recent, (stock.current, layout)) or common_orders(
        stock, history.recent, [layout]
    )


def with_fixed_base(stock: Stock, x: float | None) -> Stock:
    return replace(stock, zone=replace(stock.zone, fixed_base_x=x))


def with_free_base(stock: Stock) -> Stock | None:
    """None unless the base moves on the centre line, and has room to leave it."""
    freed = replace(stock.zone, base_placement="anywhere")
    return replace(stock, zone=freed) if freed.max_base_y > stock.zone.max_base_y else None


def best_fixed_base_x(stock: Stock, demand: Demand, layout: Ints) -> float:
    """With no orders to go by, the open end."""
    batches, _ = in_batches(stock, common_orders(stock, demand, [layout]), layout)
    sample = draw_sample(one_at_a_time(stock), batches, layout, _LINES_FOR_THE_BASE)
    return best_fixed_base(stock, sample.orders, sample.stages.weights)
