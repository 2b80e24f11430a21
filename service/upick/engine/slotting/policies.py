"""The storage policies of Glock and Grosse."""

from fractions import Fraction

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand.correlation import count_pairs
from upick.engine.demand.cutting import History, keep_lines
from upick.engine.slotting.model import DEFAULT_CUTOFF, Cutoff, Fill, Policy
from upick.engine.slotting.search.sample import draw_sample
from upick.engine.slotting.selection import fill_slots
from upick.engine.slotting.stock import EMPTY, NOWHERE, Stock
from upick.engine.zone import Zone

_CUTOFFS_TRIED = 24
_LINES_REPLAYED = 50_000


def slot_order(zone: Zone, policy: Policy, seed: int = 0) -> Ints:
    """The order in which a policy fills the slots."""
    if policy == "random":
        return np.random.default_rng(seed).permutation(zone.slot_count)
    left = np.arange(zone.side_columns)
    right, end = zone.slot_count // 2 - 1 - left, zone.side_columns + np.arange(zone.end_columns)
    sides = np.stack((left, right)).ravel("F" if policy == "vertical" else "C")
    columns = np.concatenate((sides, end))
    return np.stack((2 * columns, 2 * columns + 1)).ravel("C" if policy == "upper_lower" else "F")


def fill_in_order(stock: Stock, sequence: Ints, slots: Ints) -> Ints:
    return fill_slots(stock, sequence, slots, np.where(stock.pinned, stock.current, NOWHERE))


class CorrelationPolicy:
    """The paper's indices for some items, scaled to whole numbers so that ties are exact."""

    def __init__(self, stock: Stock, items: Ints) -> None:
        demand = stock.demand
        self._site, self._items = stock, np.sort(items)
        pairs = count_pairs(keep_lines(demand, np.isin(np.arange(len(demand.skus)), items)), len(items) ** 2)
        together = np.zeros((len(items), len(items)), dtype=np.int64)
        first, second = (np.searchsorted(self._items, side) for side in (pairs.first, pairs.second))
        together[first, second] = together[second, first] = pairs.together
        sizes = np.diff(demand.starts)
        partners = np.bincount(demand.items, np.repeat(sizes - 1, sizes), len(demand.skus)).astype(np.int64)
        orders = stock.order_counts[self._items]
        self._scale = max(len(demand), 1) ** 2
        self._leaders = np.argsort(-orders * (len(demand) + partners[self._items]), kind="stable")
        together += len(demand)
        self._second_index = np.multiply(together, orders, out=together)

    def sequence(self, cutoff: float) -> Ints:
        threshold = int(Fraction(str(cutoff)) * self._scale)
        unplaced, sequence = np.ones(len(self._items), dtype=np.bool_), list[int]()
        for leader in self._leaders:
            if unplaced[leader]:
                unplaced[leader] = False
                index = self._second_index[leader]
                followers = np.flatnonzero(unplaced & (index > threshold))
                unplaced[followers] = False
                sequence += [leader, *followers[np.argsort(-index[followers], kind="stable")]]
        return self._items[sequence]

    def choose_cutoff(self, cutoff: Cutoff, fill: Fill, history: History) -> float:
        """For "auto", replay cutoffs from the whole range of I₂. The paper's own wins a tie."""
        if cutoff != "auto":
            return cutoff
        if not len(self._items):
            return DEFAULT_CUTOFF
        stock, slots = self._site, slot_order(self._site.zone, fill)
        indices = self._second_index[self._leaders[0]] / self._scale
        tried = dict.fromkeys(
            (DEFAULT_CUTOFF, *np.quantile(indices, np.linspace(0, 1, _CUTOFFS_TRIED)).round(5))
        )
        layouts = {float(each): fill_in_order(stock, self.sequence(float(each)), slots) for each in tried}
        sample = draw_sample(stock, history.earlier, layouts[DEFAULT_CUTOFF], _LINES_REPLAYED)
        return min(layouts, key=lambda each: sample.mean_cost(sample.arrange(layouts[each])))


def approach(stock: Stock, start: Ints, target: Ints, sequence: Ints, max_moves: int) -> Ints:
    """Swap items in turn into the slots that a policy gives them, as long as the budget allows."""
    layout, occupants = start, stock.occupants(start)
    for item in sequence:
        source, other = layout[item], occupants[target[item]]
        swapped = layout.copy()
        swapped[item] = target[item]
        if other != EMPTY:
            swapped[other] = source
        if stock.relocated(swapped) <= max_moves and (
            other == EMPTY or stock.levels[other] >> (source & 1) & 1
        ):
            layout, occupants[source], occupants[target[item]] = swapped, other, item
    return layout
