"""The orders that a search replays, arranged so that a poor change shows after a few of them."""

from dataclasses import dataclass

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import distinct_orders, keep_lines, order_of_lines
from upick.engine.slotting.replay.aisle import Aisle, measure_aisle
from upick.engine.slotting.replay.costs import ALONE, Orders
from upick.engine.slotting.replay.packing import (
    QUICK_EXACT_STOPS,
    line_floor_costs,
    pack_orders,
    places_of,
    replay_all,
)
from upick.engine.slotting.search.stages import Stages
from upick.engine.slotting.stock import EMPTY, Stock

_FIRST_STAGE_ORDERS = 24


@dataclass(frozen=True, eq=False)
class Sample:
    """Stillage `k` holds `items[k]`, which adds `floor_costs[k]` to the mean order if it stands on level 1.

    An arrangement gives the stillage in each slot.
    """

    aisle: Aisle
    orders: Orders
    stages: Stages
    items: Ints
    floor_costs: Floats

    def arrange(self, layout: Ints) -> Ints:
        """The arrangement for another layout of the same items."""
        arrangement, full = np.full(len(self.items), -1), self.items != EMPTY
        arrangement[layout[self.items[full]]] = np.flatnonzero(full)
        arrangement[arrangement < 0] = np.flatnonzero(~full)
        return arrangement

    def walking(self, arrangement: Ints) -> float:
        """The mean order's walking and base move."""
        return float(
            (replay_all(self.aisle, self.orders, places_of(arrangement)) * self.stages.weights).sum()
        )

    def mean_cost(self, arrangement: Ints) -> float:
        return self.walking(arrangement) + float(self.floor_costs[arrangement[1::2]].sum())


def draw_sample(
    stock: Stock,
    demand: Demand,
    layout: Ints,
    max_lines: int,
    seed: int = 0,
    exact_stops: int = QUICK_EXACT_STOPS,
) -> Sample:
    """Orders of about `max_lines` lines in all. For one seed, a larger sample holds every smaller one."""
    random, slot_count = np.random.default_rng(seed), stock.zone.slot_count
    demand = keep_lines(demand, stock.pickable(layout))
    from_floor = np.bincount(layout[demand.items], line_floor_costs(stock, demand), slot_count)
    floor_costs = from_floor / max(len(demand), 1)
    if len(demand.items) > max_lines:
        demand = demand.take(
            random.permutation(len(demand))[: 1 + len(demand) * max_lines // len(demand.items)]
        )
    distinct, kinds = distinct_orders(demand)
    weights = np.bincount(kinds) / max(len(demand), 1)
    stage_count = max(1, (len(demand) // _FIRST_STAGE_ORDERS).bit_length())
    least_weights = 2.0 ** np.arange(stage_count)[::-1] / max(len(demand), 1)
    stage = (least_weights[:-1] * random.random((len(distinct), 1)) > weights[:, None]).sum(axis=1)
    # Orders of one kind and size side by side keep the processor's branch prediction right.
    steps = _steps(pack_orders(stock, distinct, layout, exact_stops), distinct)
    sequence = np.lexsort((steps, stage))
    distinct = distinct.take(sequence)
    orders, order = pack_orders(stock, distinct, layout, exact_stops), order_of_lines(distinct)
    keys = orders.stillages * (stage_count + 1) + stage[sequence][order]
    by_key = np.argsort(keys, kind="stable")
    starts = np.searchsorted(keys[by_key], np.arange(slot_count * (stage_count + 1))).reshape(slot_count, -1)
    stages = Stages(weights[sequence], least_weights, starts, order[by_key], steps[sequence])
    return Sample(measure_aisle(stock.zone), orders, stages, stock.occupants(layout), floor_costs)


def _steps(orders: Orders, demand: Demand) -> Ints:
    """The work of replaying each order, in steps of a nanosecond or two."""
    lines = np.diff(orders.starts)
    stops = np.bincount(order_of_lines(demand)[orders.loads != ALONE], minlength=len(demand))
    sharing = np.where(
        stops > orders.exact_stops, 25 * stops, 3 ** np.minimum(stops, orders.exact_stops) // 2
    )
    sharing += np.where(stops > orders.exact_stops, 0, 5 << np.minimum(stops, orders.exact_stops))
    return np.asarray(np.where(orders.one_tour, 10 + 3 * lines, 40 + 8 * lines + sharing), np.int64)
