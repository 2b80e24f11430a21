"""The storage policies of Glock and Grosse, and `radial`."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand.correlation import count_pairs
from upick.engine.demand.cutting import History, keep_lines
from upick.engine.slotting.model import DEFAULT_CUTOFF, Cutoff, Fill, Policy
from upick.engine.slotting.search.sample import draw_sample
from upick.engine.slotting.selection import fill_in_order
from upick.engine.slotting.stock import Stock
from upick.engine.slotting.storage import EMPTY
from upick.engine.zone import FloorPlan, Zone

_CUTOFFS_TRIED = 24
_CENTRES_TRIED = 33
_LINES_REPLAYED = 50_000


def slot_order(zone: Zone, policy: Policy, seed: int = 0) -> Ints:
    """The order in which a policy fills the slots."""
    if policy == "random":
        return np.random.default_rng(seed).permutation(zone.slot_count)
    floor = zone.floor
    shelves = np.array(["LRE".index(slot.shelf) for slot in floor.slots])
    offsets, turns = np.array([slot.column[1] for slot in floor.slots]), _turns_in_column(floor)
    if policy == "vertical":
        return np.lexsort((turns, shelves, offsets, shelves == "LRE".index("E")))
    return np.lexsort((offsets, shelves, turns) if policy == "upper_lower" else (turns, offsets, shelves))


def _turns_in_column(floor: FloorPlan) -> Ints:
    """A column is filled from its handiest slot: by the reach, then the stillages on top, then from above."""
    sequence = np.lexsort((floor.stillages_above, floor.reach_penalties, floor.columns))
    return np.argsort(sequence) - floor.column_starts[floor.columns]


def radial_layout(stock: Stock, sequence: Ints, history: History) -> Ints:
    """Fill the slots by their distance from the point of the centre line that replays best."""
    floor, turns = stock.zone.floor, _turns_in_column(stock.zone.floor)
    layouts = []
    for x in np.linspace(0, floor.length, _CENTRES_TRIED):
        # Rounded, so that columns that face each other tie.
        distances = np.hypot(floor.x - x, floor.y).round(6)
        layouts.append(fill_in_order(stock, sequence, np.lexsort((turns, floor.columns, distances))))
    return layouts[_cheapest(stock, history, layouts)]


def _cheapest(stock: Stock, history: History, layouts: Sequence[Ints]) -> int:
    """Which of some layouts of the same items replays best. The first wins a tie."""
    sample = draw_sample(stock, history.earlier, layouts[0], _LINES_REPLAYED)
    return int(np.argmin([sample.mean_cost(sample.arrange(layout)) for layout in layouts]))


class CorrelationPolicy:
    """The paper's indices for some items, scaled to whole numbers so that ties are exact."""

    def __init__(self, stock: Stock, items: Ints) -> None:
        demand = stock.demand
        self._stock, self._items = stock, np.sort(items)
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
        stock, slots = self._stock, slot_order(self._stock.zone, fill)
        indices = self._second_index[self._leaders[0]] / self._scale
        quantiles = np.quantile(indices, np.linspace(0, 1, _CUTOFFS_TRIED)).round(5)
        tried = list(dict.fromkeys((DEFAULT_CUTOFF, *map(float, quantiles))))
        layouts = [fill_in_order(stock, self.sequence(each), slots) for each in tried]
        return tried[_cheapest(stock, history, layouts)]


def approach(stock: Stock, start: Ints, target: Ints, sequence: Ints, max_moves: int) -> Ints:
    """Swap items in turn into the slots that a policy gives them, as long as the budget allows."""
    layout, occupants = start, stock.occupants(start)
    for item in sequence:
        source, other = layout[item], occupants[target[item]]
        swapped = layout.copy()
        swapped[item] = target[item]
        if other != EMPTY:
            swapped[other] = source
        if stock.relocated(swapped) <= max_moves and (other == EMPTY or stock.may_stand(other, source)):
            layout, occupants[source], occupants[target[item]] = swapped, other, item
    return layout
