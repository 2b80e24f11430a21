"""The study's demand. The paper names its three steps but no figures, so the figures are ours."""

import numpy as np

from upick.engine import Demand

ITEMS = 44
_HIGHEST_CHANCE, _LOWEST_CHANCE = 0.95, 0.05
_FAMILY_SIZE = 4
_FOLLOWS_FAMILY = 0.5
_MAX_QUANTITY = 5


def generate_pick_lists(count: int, seed: int) -> Demand:
    """An item is on a list when a uniform draw is below its chance.

    Half of the time it uses its family's draw instead of its own. That correlates a family's items, and
    leaves each one's chance as it was.
    """
    random = np.random.default_rng(seed)
    chances = np.linspace(_HIGHEST_CHANCE, _LOWEST_CHANCE, ITEMS)
    families = random.permutation(ITEMS) // _FAMILY_SIZE
    shared = random.random((count, ITEMS // _FAMILY_SIZE))[:, families]
    own = random.random((count, ITEMS))
    draws = np.where(random.random((count, ITEMS)) < _FOLLOWS_FAMILY, shared, own)
    quantities = random.integers(1, _MAX_QUANTITY + 1, (count, ITEMS)) * (draws < chances)
    skus = [f"{item:02}" for item in range(1, ITEMS + 1)]
    lists = (
        {sku: units for sku, units in zip(skus, row, strict=True) if units} for row in quantities.tolist()
    )
    return Demand.from_orders(lists, skus)
