"""A history as the batches that a base with several compartments would make of it."""

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.batching import batch_demand
from upick.engine.demand import Demand
from upick.engine.slotting.matching import NOWHERE
from upick.engine.slotting.replay.packing import pack_orders, replayed_costs
from upick.engine.slotting.stock import Stock

# A short history is played up to this often, with other companions each time, to get this many lines.
_MOST_PLAYS = 3
_ENOUGH_LINES = 100_000
_STRETCHES = 12
# The standard deviation, in columns, of the blur in the slots that companions are chosen by.
_BLUR = 1.5


def in_batches(stock: Stock, demand: Demand, layout: Ints) -> tuple[Demand, Ints]:
    """One order for each parking of the base, and the one that each order is part of."""
    compartments, max_weight, queue_depth = stock.batching
    if compartments == 1 or not len(demand):
        return demand, np.arange(len(demand))
    unknown = (0, len(demand.skus) - len(layout))
    slots, weights = np.pad(layout, unknown, constant_values=NOWHERE), np.pad(stock.unit_weights, unknown)
    return batch_demand(stock.zone, demand, slots, weights, compartments, queue_depth, max_weight=max_weight)


def batched_cost(stock: Stock, demand: Demand, layout: Ints) -> float:
    """The mean order's share of its batch. Every line must be pickable."""
    batches, _ = in_batches(stock, demand, layout)
    return float(
        replayed_costs(stock, batches, layout, pack_orders(stock, batches, layout)).sum() / len(demand)
    )


def likely_batches(stock: Stock, demand: Demand, layout: Ints, seed: int) -> tuple[Demand, float]:
    """Batches as layouts like this one would get them, and their mean number of orders.

    Companions that are chosen for one exact layout make every other look dearer than it is. So each stretch
    of the history sees the items a little out of place.
    """
    random, floor = np.random.default_rng(seed), stock.zone.floor
    blur = _BLUR * np.diff(floor.column_starts).mean()
    plays = int(np.clip(_ENOUGH_LINES // len(demand.items), 1, _MOST_PLAYS))
    count = int(np.clip(len(demand) // (5 * stock.batching.queue_depth), 1, _STRETCHES))
    parts = []
    for stretch in np.array_split(np.arange(len(demand)), count) * plays:
        blurred = random.normal(layout, blur).round().clip(0, len(floor.slots) - 1).astype(np.int64)
        parts.append(in_batches(stock, demand.take(stretch), blurred)[0])
    sizes, items, quantities = (
        np.concatenate(each)
        for each in zip(*((np.diff(p.starts), p.items, p.quantities) for p in parts), strict=True)
    )
    batches = Demand(demand.skus, np.concatenate(([0], np.cumsum(sizes))), items, quantities)
    return batches, plays * len(demand) / len(batches)
