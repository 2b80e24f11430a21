"""The orders that a search replays, arranged so that a poor change shows after a few of them."""

from dataclasses import dataclass

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import distinct_orders, keep_lines, order_of_lines
from upick.engine.slotting.replay.aisle import Aisle
from upick.engine.slotting.replay.costs import ALONE, Orders
from upick.engine.slotting.replay.measuring import measure_aisle
from upick.engine.slotting.replay.packing import (
    QUICK_EXACT_STOPS,
    QUICK_LOOKS,
    line_exchange_costs,
    pack_orders,
    places_of,
    replay_all,
)
from upick.engine.slotting.search.handling import Handling
from upick.engine.slotting.search.stages import Stages
from upick.engine.slotting.stock import Stock
from upick.engine.slotting.storage import EMPTY

_FIRST_STAGE_ORDERS = 24


@dataclass(frozen=True, eq=False)
class Sample:
    """Stillage `k` holds `items[k]`. An arrangement gives the stillage in each slot."""

    aisle: Aisle
    orders: Orders
    stages: Stages
    items: Ints
    handling: Handling

    def arrange(self, layout: Ints) -> Ints:
        """The arrangement for another layout of the same items."""
        arrangement, full = np.full(len(self.items), -1), self.items != EMPTY
        arrangement[layout[self.items[full]]] = np.flatnonzero(full)
        arrangement[arrangement < 0] = np.flatnonzero(~full)
        return arrangement

    def walking(self, arrangement: Ints) -> float:
        """The mean order's walking and base move."""
        return float(
            (
                replay_all(self.aisle, self.orders, places_of(self.aisle, arrangement)) * self.stages.weights
            ).sum()
        )

    def mean_cost(self, arrangement: Ints) -> float:
        exchanges, lines, stillages_above, reach_penalties = self.handling
        handling = exchanges[arrangement] * stillages_above + lines[arrangement] * reach_penalties
        return self.walking(arrangement) + float(handling.sum())


def draw_sample(
    stock: Stock,
    demand: Demand,
    layout: Ints,
    max_lines: int,
    seed: int = 0,
    exact_stops: int = QUICK_EXACT_STOPS,
    looks: int = QUICK_LOOKS,
) -> Sample:
    """Orders of about `max_lines` lines in all. For one seed, a larger sample holds every smaller one."""
    random, slot_count = np.random.default_rng(seed), stock.zone.slot_count
    demand = keep_lines(demand, stock.pickable(layout))
    handling = _handling(stock, demand, layout)
    if len(demand.items) > max_lines:
        demand = demand.take(
            random.permutation(len(demand))[: 1 + len(demand) * max_lines // len(demand.items)]
        )
    distinct, kinds = distinct_orders(demand)
    weights = np.bincount(kinds) / max(len(demand), 1)
    stage_count = max(1, (len(demand) // _FIRST_STAGE_ORDERS).bit_length())
    least_weights = 2.0 ** np.arange(stage_count)[::-1] / max(len(demand), 1)
    stage = (least_weights[:-1] * random.random((len(distinct), 1)) > weights[:, None]).sum(axis=1)
    looks = looks if stock.zone.max_base_y else 1
    # Orders of one kind and size side by side keep the processor's branch prediction right.
    steps = _steps(pack_orders(stock, distinct, layout, exact_stops, looks), distinct)
    sequence = np.lexsort((steps, stage))
    distinct = distinct.take(sequence)
    orders, order = pack_orders(stock, distinct, layout, exact_stops, looks), order_of_lines(distinct)
    keys = orders.stillages * (stage_count + 1) + stage[sequence][order]
    by_key = np.argsort(keys, kind="stable")
    starts = np.searchsorted(keys[by_key], np.arange(slot_count * (stage_count + 1))).reshape(slot_count, -1)
    stages = Stages(weights[sequence], least_weights, starts, order[by_key], steps[sequence])
    return Sample(measure_aisle(stock.zone), orders, stages, stock.occupants(layout), handling)


def _handling(stock: Stock, demand: Demand, layout: Ints) -> Handling:
    floor, stillages, orders = stock.zone.floor, layout[demand.items], max(len(demand), 1)
    exchanges = np.bincount(stillages, line_exchange_costs(stock, demand), len(floor.slots)) / orders
    lines = np.bincount(stillages, minlength=len(floor.slots)) / orders
    return Handling(exchanges, lines, floor.stillages_above.astype(np.float64), floor.reach_penalties)


def _steps(orders: Orders, demand: Demand) -> Ints:
    """The work of replaying each order, in steps of a nanosecond or two."""
    lines = np.diff(orders.starts)
    stops = np.bincount(order_of_lines(demand)[orders.loads != ALONE], minlength=len(demand))
    sharing = np.where(
        stops > orders.exact_stops, 25 * stops, 3 ** np.minimum(stops, orders.exact_stops) // 2
    )
    sharing += np.where(stops > orders.exact_stops, 0, 5 << np.minimum(stops, orders.exact_stops))
    return np.asarray(
        np.where(orders.one_tour, 10 + 3 * lines, 40 + 8 * lines + orders.looks * sharing), np.int64
    )
