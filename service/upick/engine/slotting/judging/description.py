"""Turn a layout into a plan: the lifts that lead to it, and what it would save."""

from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History
from upick.engine.slotting.judging.estimate import (
    best_fixed_base_x,
    common_orders,
    estimate_layout,
    one_at_a_time,
    order_costs,
    with_free_base,
)
from upick.engine.slotting.judging.plan import Estimate, Plan, Round
from upick.engine.slotting.lifts.moves import list_moves
from upick.engine.slotting.replay.batches import in_batches
from upick.engine.slotting.stock import Stock

_LINES_TO_RANK_ROUNDS = 3000
_ORDERS_TO_STEADY_BATCHES, _MOST_PLAYS = 4000, 10


def describe_plan(stock: Stock, history: History, layout: Ints, cutoff: float | None = None) -> Plan:
    rounds, staging_places = list_moves(stock, layout, _worth(stock, history, layout))
    estimate = estimate_layout(stock, history, layout)
    orders = common_orders(
        stock, history.recent, [layout] if estimate.saving is None else [stock.current, layout]
    )
    steps = list(accumulate((len(moves) for moves, _ in rounds), initial=0))
    savings = _savings_so_far(stock, orders, estimate, [after for _, after in rounds])
    return Plan(
        assignment=stock.assignment(layout),
        unslotted=stock.skus(layout < 0),
        moves=tuple(move for moves, _ in rounds for move in moves),
        relocated=stock.relocated(layout),
        staging_places=staging_places,
        best_fixed_base_x=best_fixed_base_x(stock, stock.demand, layout),
        estimate=estimate,
        cutoff=cutoff,
        rounds=tuple(Round(steps[k] + 1, steps[k + 1], saving) for k, saving in enumerate(savings)),
        free_base_saving=_free_base_saving(stock, orders, estimate, layout),
    )


def _worth(stock: Stock, history: History, layout: Ints) -> Callable[[Ints], float]:
    """Ranks the layouts on the way. A line that has no slot counts as a walk down the zone and back."""
    count, lines = len(history.earlier), max(len(history.earlier.items), 1)
    sample = history.earlier.take(np.arange(0, count, 1 + lines // _LINES_TO_RANK_ROUNDS))
    orders, _ = in_batches(stock, common_orders(stock, sample, (stock.current, layout)), layout)
    unbatched, fetch = one_at_a_time(stock), 2 * stock.zone.floor.length

    def worth(on_the_way: Ints) -> float:
        walking = order_costs(unbatched, orders, on_the_way, roughly=True).sum()
        return float(fetch * stock.pickable(on_the_way)[sample.items].sum() - walking)

    return worth


def _savings_so_far(
    stock: Stock, orders: Demand, estimate: Estimate, layouts: Sequence[Ints]
) -> list[float | None]:
    """By replay, corrected by what routing made of it at the start and at the end."""
    if estimate.current is None or estimate.proposed is None or not layouts:
        return [None] * len(layouts)
    orders = _with_other_companions(stock, orders)
    replayed = np.array(
        [order_costs(stock, orders, each, roughly=True).mean() for each in (stock.current, *layouts)]
    )
    corrections = np.linspace(estimate.current - replayed[0], estimate.proposed - replayed[-1], len(replayed))
    return [*(estimate.current - (replayed + corrections)[1:-1]).tolist(), estimate.saving]


def _with_other_companions(stock: Stock, orders: Demand) -> Demand:
    """A short history several times over, each time arriving a little differently.

    The least move changes who shares a base, and in one play that luck outweighs what a round saves.
    """
    count, batching = len(orders), stock.batching
    plays = min(_ORDERS_TO_STEADY_BATCHES // count, _MOST_PLAYS)
    if batching.compartments == 1 or plays < 2:
        return orders
    delays = np.random.default_rng(0).uniform(0, batching.queue_depth, (plays, count))
    return orders.take(np.argsort(np.arange(count) + delays).ravel())


def _free_base_saving(stock: Stock, orders: Demand, estimate: Estimate, layout: Ints) -> float | None:
    if estimate.proposed is None or (freed := with_free_base(stock)) is None:
        return None
    return max(estimate.proposed - float(order_costs(freed, orders, layout).mean()), 0.0)
