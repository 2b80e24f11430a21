"""Ways to cut an order history."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from upick.engine.arrays import Flags, Ints
from upick.engine.demand.orders import Demand

# Below this, keeping orders from the search would harm the plan and still prove nothing.
_FEWEST_TO_SPLIT = 50
# Enough to search on, and to judge the result.
_FEWEST_SINCE_A_SHIFT = 600
# In a marked shift this share of the lines goes to other items, over and above the noise in each count.
_MARKED_SHIFT = 0.08
_STANDARD_DEVIATIONS = 2


class History(NamedTuple):
    """The search sees the `earlier` orders, and is judged on the `recent` ones: others, if `unseen`."""

    earlier: Demand
    recent: Demand
    unseen: bool


def hold_out(demand: Demand) -> History:
    """Keep back the newest fifth. Past 500 orders an estimate gains less, so then a tenth."""
    count = len(demand)
    if count < _FEWEST_TO_SPLIT:
        return History(demand, demand, unseen=False)
    cut = count - max(min(count // 5, 500), min(count // 10, 5000))
    return History(demand.take(np.arange(cut)), demand.take(np.arange(cut, count)), unseen=True)


def order_of_lines(demand: Demand) -> Ints:
    return np.repeat(np.arange(len(demand)), np.diff(demand.starts))


def keep_lines(demand: Demand, skus: Flags) -> Demand:
    """Cut the orders down to some SKUs, and drop those that have none of them."""
    kept = skus[demand.items]
    starts = np.unique(np.concatenate(([0], np.cumsum(kept)))[demand.starts])
    return Demand(demand.skus, starts, demand.items[kept], demand.quantities[kept])


def without_bulk_outliers(demand: Demand) -> Demand:
    """Cut each item's largest line down to its second largest, or to what 99% of all lines stay within.

    One order for a lorry load, or a mistyped quantity, would otherwise buy its item the best slot.
    """
    lines = np.lexsort((demand.quantities, demand.items))
    is_largest = np.append(np.diff(demand.items[lines]) != 0, True)
    limits = np.full(len(demand.skus), np.quantile(demand.quantities, 0.99, method="higher"))
    np.maximum.at(limits, demand.items[lines[~is_largest]], demand.quantities[lines[~is_largest]])
    return Demand(
        demand.skus, demand.starts, demand.items, np.minimum(demand.quantities, limits[demand.items])
    )


def scrambled(numbers: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        numbers = (numbers ^ numbers >> np.uint64(31)) * np.uint64(multiplier)
    return numbers ^ numbers >> np.uint64(31)


def order_hashes(demand: Demand, item_codes: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A number for what each order holds, whatever the sequence of its lines. A code has 32 bits."""
    lines = scrambled((item_codes[demand.items] << np.uint64(32)) + demand.quantities.astype(np.uint64))
    return np.add.reduceat(lines, demand.starts[:-1])


def distinct_orders(demand: Demand) -> tuple[Demand, Ints]:
    """The different orders, and which of them each order is. Orders are told apart by a 64-bit hash."""
    if not len(demand):
        return demand, demand.items
    hashes = order_hashes(demand, np.arange(1, len(demand.skus) + 1, dtype=np.uint64))
    _, firsts, kinds = np.unique(hashes, return_index=True, return_inverse=True)
    return demand.take(firsts), kinds


def since_last_shift(demand: Demand) -> Demand:
    """The orders since the mix of items last changed markedly, or all of them.

    Older orders would hide a shift for weeks. Each possible date is scored by the chi-squared statistic for
    the lines before and after it. The best is a shift if chance cannot explain it, and it is large.
    """
    while len(demand) >= 2 * _FEWEST_SINCE_A_SHIFT:
        total, lines = np.bincount(demand.items), len(demand.items)
        cuts = len(demand) - np.geomspace(
            _FEWEST_SINCE_A_SHIFT, len(demand) - _FEWEST_SINCE_A_SHIFT, 48
        ).astype(int)
        scores = [_shift_score(total, demand.items[demand.starts[cut] :], lines) for cut in cuts]
        if not max(scores):
            break
        demand = demand.take(np.arange(cuts[np.argmax(scores)], len(demand)))
    return demand


def _shift_score(total: Ints, later_items: Ints, lines: int) -> float:
    share, ordered = len(later_items) / lines, total > 0
    excess = (np.bincount(later_items, minlength=len(total)) - share * total)[ordered]
    variance = share * (1 - share) * total[ordered]
    beyond_chance = np.maximum(np.abs(excess) - _STANDARD_DEVIATIONS * np.sqrt(variance), 0)
    moved_share = beyond_chance.sum() / (2 * lines * share * (1 - share))
    return float((excess**2 / variance).sum()) if moved_share > _MARKED_SHIFT else 0.0
