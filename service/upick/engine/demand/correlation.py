"""μ and σ: the share of the orders that hold an item, and a pair of items."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from upick.engine.arrays import Floats, Ints
from upick.engine.demand.orders import Demand
from upick.engine.jit import kernel

# 60 MB of pairs. One order of 1,000 lines alone holds half a million, so a history needs a bound.
MAX_PAIRS = 5_000_000

Counts = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class PairCounts:
    """Items `first[k] < second[k]`, both places in `skus`, share `together[k]` orders.

    Pairs are grouped by their first item. All those that share `min_orders` orders or more are listed.
    """

    skus: tuple[str, ...]
    orders: int
    item_orders: Ints
    first: Counts
    second: Counts
    together: Counts
    min_orders: int

    @property
    def mu(self) -> Floats:
        return self.item_orders / max(self.orders, 1)

    @property
    def sigma(self) -> Floats:
        return self.together / max(self.orders, 1)


def count_pairs(demand: Demand, max_pairs: int = MAX_PAIRS) -> PairCounts:
    """Count orders by item and by pair. Beyond `max_pairs`, the rarest pairs are left out."""
    item_orders = np.bincount(demand.items, minlength=len(demand.skus))
    item_starts = np.concatenate(([0], np.cumsum(item_orders)))
    index = (*_index_by_item(demand.starts, demand.items, item_starts), item_starts)
    sizes = np.diff(demand.starts)
    room = min(max_pairs, int((sizes * (sizes - 1) // 2).sum()))
    pairs = np.empty((3, room), dtype=np.int32)
    by_count = np.zeros(len(demand) + 2, dtype=np.int64)
    min_orders = 1
    found = _list_pairs(*index, min_orders, pairs, by_count)
    if found > room:
        at_least = np.cumsum(by_count[::-1])[::-1]
        min_orders = int(np.argmax(at_least <= room))
        found = _list_pairs(*index, min_orders, pairs, by_count)
    first, second, together = pairs[:, :found]
    return PairCounts(demand.skus, len(demand), item_orders, first, second, together, min_orders)


@kernel
def _index_by_item(starts: Ints, items: Ints, item_starts: Ints) -> tuple[Ints, Ints, Ints]:
    """Sort each order's items, and list for each item the stretches of them that follow it.

    Dealing the lines out by item, and then back to their orders, sorts them without a comparison.
    """
    ends = np.empty(len(items), np.int64)
    next_place = item_starts.copy()
    for order in range(len(starts) - 1):
        for line in range(starts[order], starts[order + 1]):
            ends[next_place[items[line]]] = order
            next_place[items[line]] += 1
    in_order = np.empty(len(items), np.int64)
    begins = np.empty(len(items), np.int64)
    next_line = starts.copy()
    for item in range(len(item_starts) - 1):
        for place in range(item_starts[item], item_starts[item + 1]):
            order = ends[place]
            in_order[next_line[order]] = item
            next_line[order] += 1
            begins[place], ends[place] = next_line[order], starts[order + 1]
    return in_order, begins, ends


@kernel
def _list_pairs(
    items: Ints, begins: Ints, ends: Ints, item_starts: Ints, min_orders: int, pairs: Counts, by_count: Ints
) -> int:
    """Tally one item's partners at a time, so that memory grows with the items and not with their square.

    Returns how many pairs there are, even if `pairs` has no room for all.
    """
    together = np.zeros(len(item_starts), np.int64)
    partners = np.zeros(len(item_starts), np.int64)
    found = 0
    for item in range(len(item_starts) - 1):
        met = 0
        for place in range(item_starts[item], item_starts[item + 1]):
            for line in range(begins[place], ends[place]):
                partners[met] = items[line]
                met += together[items[line]] == 0
                together[items[line]] += 1
        for place in range(met):
            partner = partners[place]
            count, together[partner] = together[partner], 0
            by_count[count] += 1
            if count >= min_orders:
                if found < pairs.shape[1]:
                    pairs[0, found], pairs[1, found], pairs[2, found] = item, partner, count
                found += 1
    return found
