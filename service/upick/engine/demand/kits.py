"""A generated order history, as an assembly line would call for its parts."""

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.demand.orders import Demand
from upick.engine.errors import InputError

_ITEMS_PER_KIT = 4
_KIT_SIZES = (4, 10)
_MAX_QUANTITY = 5
# A kit's own parts are called for unless a variant does without them.
_CHANCE_OF_A_PART = 0.85
_COMMON_PARTS_PER_KIT = 2
_LOOSE_PARTS_PER_ORDER = 0.7


def generate_kits(item_count: int, order_count: int, seed: int = 0, *, range_seed: int = 0) -> Demand:
    """Orders for the parts `P-001`, `P-002`, …, in quantities of 1 to 5.

    Each order builds one product, and the k-th most popular product is built in proportion to 1/k. Its kit
    holds parts of its own and a few common ones, such as fasteners, and some orders add loose parts.

    `range_seed` settles the products and their popularity, and `seed` draws the orders. So another `seed`
    gives more of the same demand, and another `range_seed` gives a shift in demand for the same SKUs.
    """
    if item_count < 1 or order_count < 0:
        raise InputError("invalid_option", "item_count must be at least 1, and order_count at least 0.")
    design = np.random.default_rng([0, range_seed])
    commonness = design.permutation(_skewed(item_count))
    kits = _design_kits(commonness, design)
    kit_quantities = design.integers(1, _MAX_QUANTITY + 1, kits.shape)

    draw = np.random.default_rng([1, range_seed, seed])
    products = draw.choice(len(kits), order_count, p=_skewed(len(kits)))
    called = (kits[products] >= 0) & (draw.random((order_count, kits.shape[1])) < _CHANCE_OF_A_PART)
    called[:, 0] = True
    loose = np.repeat(np.arange(order_count), draw.poisson(_LOOSE_PARTS_PER_ORDER, order_count))
    orders = np.concatenate((np.nonzero(called)[0], loose))
    items = np.concatenate((kits[products][called], draw.choice(item_count, len(loose), p=commonness)))
    quantities = np.concatenate(
        (kit_quantities[products][called], draw.integers(1, _MAX_QUANTITY + 1, len(loose)))
    )
    _, lines = np.unique(orders * item_count + items, return_index=True)
    digits = max(3, len(str(item_count)))
    skus = tuple(f"P-{number:0{digits}}" for number in range(1, item_count + 1))
    starts = np.searchsorted(orders[lines], np.arange(order_count + 1))
    return Demand(skus, starts, items[lines], quantities[lines])


def _skewed(count: int) -> Floats:
    shares = 1 / np.arange(1.0, count + 1)
    return shares / float(shares.sum())


def _design_kits(commonness: Floats, design: np.random.Generator) -> Ints:
    """One row of parts a product, padded with -1. Every part belongs to some kit."""
    item_count = len(commonness)
    families = np.array_split(design.permutation(item_count), -(-item_count // _ITEMS_PER_KIT))
    kits = np.full((len(families), _KIT_SIZES[1] + _COMMON_PARTS_PER_KIT), -1)
    for kit, family in zip(kits, families, strict=True):
        borrowed = design.integers(item_count, size=design.integers(*_KIT_SIZES, endpoint=True) - len(family))
        common = design.choice(item_count, _COMMON_PARTS_PER_KIT, p=commonness)
        parts = list(dict.fromkeys((*family, *common, *borrowed)))
        kit[: len(parts)] = parts
    return kits
