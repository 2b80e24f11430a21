import numpy as np
import pytest

from upick.engine.demand.correlation import count_pairs
from upick.engine.demand.kits import generate_kits


@pytest.mark.parametrize(("item_count", "order_count"), [(1, 5), (3, 0), (5, 50), (44, 200)])
def test_generated_orders_are_well_formed(item_count, order_count):
    demand = generate_kits(item_count, order_count)
    assert (len(demand.skus), len(demand)) == (item_count, order_count)
    assert all(0 < size == len(demand.order(k)) for k, size in enumerate(np.diff(demand.starts)))
    assert set(demand.quantities) <= {1, 2, 3, 4, 5}


def test_another_seed_is_steady_demand_and_another_range_is_a_shift():
    first, again, steady, shifted = (
        count_pairs(generate_kits(44, 3000, seed, range_seed=range_seed)).mu
        for seed, range_seed in ((1, 0), (1, 0), (2, 0), (1, 1))
    )
    assert 0 == abs(first - again).max() < abs(first - steady).max() < 0.05
    assert abs(first - shifted).max() > 0.2


def test_parts_of_a_kit_are_ordered_together():
    counts = count_pairs(generate_kits(44, 3000))
    assert (counts.sigma / (counts.mu[counts.first] * counts.mu[counts.second])).max() > 5
