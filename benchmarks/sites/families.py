"""Generated orders with a planted answer: families of kits that fill the zones exactly, and evenly."""

import numpy as np

from upick.engine import Demand
from upick.engine.demand.cutting import order_of_lines
from upick.engine.demand.kits import generate_kits

_STRAY_LINES_PER_ORDER = 0.15


def generate_families(zones, families_per_zone, family_size, order_count, seed=0):
    """The orders, and each SKU's planted zone. A zone's k-th family is ordered in proportion to 1/k.

    SKUs are shuffled, so that their numbers give nothing away, and some orders have a line from any family.
    """
    draw, count = np.random.default_rng(seed), zones * families_per_zone * family_size
    shares = np.tile(1 / np.arange(1, families_per_zone + 1), zones)
    numbers, sequence = draw.permutation(count), draw.permutation(order_count)
    sizes = draw.multinomial(order_count, shares / shares.sum())
    orders, items, quantities = [], [], []
    for family, own in enumerate(np.split(sequence, np.cumsum(sizes)[:-1])):
        kits = generate_kits(family_size, len(own), seed, range_seed=family)
        orders.append(own[order_of_lines(kits)])
        items.append(numbers[family * family_size + kits.items])
        quantities.append(kits.quantities)
    strays = np.flatnonzero(draw.random(order_count) < _STRAY_LINES_PER_ORDER)
    orders, items = (
        np.concatenate([*orders, strays]),
        np.concatenate([*items, draw.integers(count, size=len(strays))]),
    )
    quantities = np.concatenate([*quantities, np.ones(len(strays), np.int64)])
    _, lines = np.unique(orders * count + items, return_index=True)
    skus = tuple(f"P-{number:05}" for number in range(count))
    demand = Demand(
        skus, np.searchsorted(orders[lines], np.arange(order_count + 1)), items[lines], quantities[lines]
    )
    return demand, {skus[number]: place * zones // count for place, number in enumerate(numbers)}
