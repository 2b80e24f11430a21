"""What the benchmarks share: the median of runs, and the generated baskets."""

from collections import Counter, namedtuple
from itertools import combinations

import numpy as np
import pytest

from benchmarks.orders import generate_baskets
from benchmarks.tables import median_of


def test_each_figure_is_the_median_of_its_runs():
    Run = namedtuple("Run", "seconds ratios outcome")
    runs = [{"plan": Run(took, [ratio], "proposed")} for took, ratio in ((1, 7.0), (30, 2.0), (4, 0.5))]
    found = median_of(iter(runs))["plan"]
    assert (found.seconds, found.ratios, found.outcome) == (4, [2.0], "proposed")


def test_runs_that_did_different_things_have_no_median():
    with pytest.raises(ValueError, match="no_saving"):
        median_of([("proposed", 20.0), ("no_saving", 1.0)])


def test_baskets_are_short_skewed_tied_and_the_same_each_time():
    demand = generate_baskets(order_count=3000)
    assert np.array_equal(demand.items, generate_baskets(order_count=3000).items)
    assert 0.7 < np.mean(np.diff(demand.starts) <= 5) < 0.8
    lines = np.sort(np.bincount(demand.items))[::-1]
    assert lines[: len(lines) // 5].sum() > lines.sum() / 2

    orders = [sorted(demand.order(number)) for number in range(len(demand))]
    alone = Counter(sku for order in orders for sku in order)
    together = Counter(pair for order in orders for pair in combinations(order, 2))
    busiest = sorted(sku for sku, _ in alone.most_common(15))
    ties = [together[a, b] / (alone[a] * alone[b]) for a, b in combinations(busiest, 2)]
    # Two items of one theme meet about 1.8 times as often as others do.
    assert max(ties) > 1.6 * np.median(ties)
