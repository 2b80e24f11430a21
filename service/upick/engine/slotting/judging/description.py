"""Turn a layout into a plan: the lifts that lead to it, and what it would save."""

from collections.abc import Callable

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History
from upick.engine.slotting.judging.estimate import (
    best_fixed_base_x,
    common_orders,
    estimate_layout,
    judged_orders,
    one_at_a_time,
    order_costs,
    with_free_base,
)
from upick.engine.slotting.judging.plan import Estimate, Plan, Round
from upick.engine.slotting.lifts.moves import MoveList, list_moves, named
from upick.engine.slotting.replay.batches import in_batches
from upick.engine.slotting.stock import Stock

_LINES_TO_RANK_ROUNDS = 3000
_ORDERS_TO_STEADY_BATCHES, _MOST_PLAYS = 4000, 10


def describe_plan(stock: Stock, history: History, layout: Ints, cutoff: float | None = None) -> Plan:
    moves = list_moves(stock, layout, _worth(stock, history, layout))
    estimate, orders = estimate_layout(stock, history, layout), judged_orders(stock, history, layout)
    played = _with_other_companions(stock, orders)
    return Plan(
        assignment=stock.assignment(layout),
        unslotted=stock.skus(layout < 0),
        moves=tuple(named(stock, lift, stock.zone.labels) for lift in moves.lifts),
        relocated=stock.relocated(layout),
        staging_places=moves.staging_places,
        best_fixed_base_x=best_fixed_base_x(stock, stock.demand, layout),
        estimate=estimate,
        cutoff=cutoff,
        rounds=judge_rounds(
            moves, estimate, lambda each: float(order_costs(stock, played, each, roughly=True).mean())
        ),
        free_base_saving=_free_base_saving(stock, orders, estimate, layout),
    )


def judge_rounds(
    moves: MoveList, estimate: Estimate, rough_cost: Callable[[Ints], float]
) -> tuple[Round, ...]:
    """Savings go by `rough_cost`, corrected by what the estimate found at the start and at the end."""
    savings: list[float | None] = [None] * len(moves.ends)
    if estimate.current is not None and estimate.proposed is not None and moves.ends:
        rough = np.array([rough_cost(each) for each in moves.layouts])
        corrections = np.linspace(estimate.current - rough[0], estimate.proposed - rough[-1], len(rough))
        savings = [*(estimate.current - (rough + corrections)[1:-1]).tolist(), estimate.saving]
    steps = [0, *moves.ends]
    return tuple(Round(steps[k] + 1, steps[k + 1], saving) for k, saving in enumerate(savings))


def even_sample(demand: Demand, lines: int) -> Demand:
    return demand.take(np.arange(0, len(demand), 1 + len(demand.items) // lines))


def _worth(stock: Stock, history: History, layout: Ints) -> Callable[[Ints], float]:
    """Ranks the layouts on the way. A line that has no slot counts as a walk down the zone and back."""
    sample = even_sample(history.earlier, _LINES_TO_RANK_ROUNDS)
    orders, _ = in_batches(stock, common_orders(stock, sample, (stock.current, layout)), layout)
    unbatched, fetch = one_at_a_time(stock), 2 * stock.zone.floor.length

    def worth(on_the_way: Ints) -> float:
        walking = order_costs(unbatched, orders, on_the_way, roughly=True).sum()
        return float(fetch * stock.pickable(on_the_way)[sample.items].sum() - walking)

    return worth


def _with_other_companions(stock: Stock, orders: Demand) -> Demand:
    """A short history several times over, each time arriving a little differently.

    The least move changes who shares a base, and in one play that luck outweighs what a round saves.
    """
    count, batching = len(orders), stock.batching
    plays = min(_ORDERS_TO_STEADY_BATCHES // max(count, 1), _MOST_PLAYS)
    if batching.compartments == 1 or plays < 2:
        return orders
    delays = np.random.default_rng(0).uniform(0, batching.queue_depth, (plays, count))
    return orders.take(np.argsort(np.arange(count) + delays).ravel())


def _free_base_saving(stock: Stock, orders: Demand, estimate: Estimate, layout: Ints) -> float | None:
    if estimate.proposed is None or (freed := with_free_base(stock)) is None:
        return None
    return max(estimate.proposed - float(order_costs(freed, orders, layout).mean()), 0.0)
