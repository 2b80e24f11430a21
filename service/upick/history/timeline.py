"""Orders in time: their sequence, and the days that they span. Plans and the analysis share both."""

import zlib
from datetime import timedelta

import numpy as np

from upick.engine import Demand
from upick.engine.arrays import Ints
from upick.engine.demand.cutting import order_hashes, order_of_lines, scrambled

# A works holiday is shorter than the one, and a long weekend than the other.
_LONGEST_BREAK, _SHORTEST_GAP = timedelta(days=28), timedelta(days=7)
GAP_COUNTS_AS = timedelta(days=1)
_SECOND = timedelta(seconds=1)


def longest_break(history_days: int) -> timedelta:
    """A longer time without orders is a gap, as between an old export and the first live order.

    In a short window it is shorter, so that one break cannot use the window up.
    """
    return min(max(timedelta(days=history_days / 2), _SHORTEST_GAP), _LONGEST_BREAK)


def days_spanned(seconds: Ints, history_days: int) -> int:
    """Calendar days from the first order to the last, without the gaps. Orders a day are counted by these."""
    pauses = np.diff(np.sort(seconds))
    pauses[pauses > longest_break(history_days) // _SECOND] = GAP_COUNTS_AS // _SECOND
    return timedelta(seconds=int(pauses.sum())).days + 1


def in_time_order(demand: Demand, times: Ints | None) -> Demand:
    """Oldest first, with the SKUs sorted. Orders of one time, or of none, are shuffled by what they hold.

    The last orders judge a plan. If rows kept their sequence, a file sorted by SKU would be judged on other
    items than it was planned for.
    """
    if not len(demand):
        return demand
    times = np.zeros(len(demand), np.int64) if times is None else times
    codes = np.array([zlib.crc32(sku.encode(errors="replace")) for sku in demand.skus], np.uint64)
    contents = order_hashes(demand, codes)
    alike = np.lexsort((contents, times))
    contents, times, numbers = contents[alike], times[alike], np.arange(len(demand))
    # Orders that are alike are numbered, or they would all fall on one side of any cut.
    is_first = np.append(True, (contents[1:] != contents[:-1]) | (times[1:] != times[:-1]))
    repeats = numbers - np.maximum.accumulate(numbers * is_first)
    shuffled = np.lexsort((scrambled(contents + repeats.astype(np.uint64)), times))
    return _by_sku(demand.take(alike[shuffled]))


def _by_sku(demand: Demand) -> Demand:
    ranked = sorted(range(len(demand.skus)), key=demand.skus.__getitem__)
    items = np.argsort(ranked)[demand.items]
    lines = np.argsort(order_of_lines(demand) * len(ranked) + items, kind="stable")
    return Demand(tuple(sorted(demand.skus)), demand.starts, items[lines], demand.quantities[lines])
