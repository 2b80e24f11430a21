from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from upick.engine import Demand
from upick.engine.demand.correlation import count_pairs
from upick.engine.demand.kits import generate_kits


def listed(counts):
    return {
        frozenset((counts.skus[a], counts.skus[b])): together
        for a, b, together in zip(counts.first, counts.second, counts.together, strict=True)
    }


def counted_plainly(demand):
    orders = map(demand.order, range(len(demand)))
    return Counter(frozenset(pair) for order in orders for pair in combinations(order, 2))


def test_mu_and_sigma_count_orders_and_not_units():
    counts = count_pairs(Demand.from_orders([{"B": 9, "A": 1}, {"A": 2}, {"C": 1}, {"A": 1, "B": 1}], "ABCD"))
    assert counts.mu.tolist() == [0.75, 0.5, 0.25, 0]
    assert (counts.first.tolist(), counts.second.tolist(), counts.sigma.tolist()) == ([0], [1], [0.5])


def test_no_history_has_no_pairs():
    counts = count_pairs(Demand.from_orders([], ["A"]))
    assert (counts.orders, counts.mu.tolist(), len(counts.sigma)) == (0, [0], 0)


@pytest.mark.parametrize("seed", range(3))
def test_pairs_agree_with_a_plain_count(seed):
    random = np.random.default_rng(seed)
    orders = ({str(sku): 1 for sku in random.permutation(30)[: random.integers(31)]} for _ in range(60))
    demand = Demand.from_orders(orders)
    assert listed(count_pairs(demand)) == counted_plainly(demand)


@pytest.mark.parametrize("max_pairs", [0, 1, 100])
def test_the_rarest_pairs_give_way_when_there_are_too_many(max_pairs):
    demand = generate_kits(40, 300)
    counts, expected = count_pairs(demand, max_pairs), counted_plainly(demand)
    assert listed(counts) == {pair: n for pair, n in expected.items() if n >= counts.min_orders}
    assert len(counts.together) <= max_pairs < sum(n >= counts.min_orders - 1 for n in expected.values())
