"""Orders and the base, in the form that the batching kernels take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.errors import InputError
from upick.engine.zone.zone import Zone

# The code of each line's slot, and what the whole line weighs in kilograms.
Order = Sequence[tuple[str, float]]

MAX_COMPARTMENTS = 100
# Lets 3 × 0.1 kg fit into 0.3 kg.
ROUNDING = 1 + 1e-12


class Orders(NamedTuple):
    """Order `k` has the stops `starts[k]:starts[k + 1]`, in ring order, and weighs `weights[k]`."""

    starts: Ints
    slots: Ints
    loads: Floats
    weights: Floats


class Base(NamedTuple):
    compartments: int
    max_weight: float


def read_base(compartments: int, max_weight: float | None) -> Base:
    if not (isinstance(compartments, int | np.integer) and 1 <= compartments <= MAX_COMPARTMENTS):
        detail = f"A base has from 1 to {MAX_COMPARTMENTS} compartments, not {compartments}."
        raise InputError("invalid_batch", detail)
    if max_weight is not None and not max_weight > 0:
        raise InputError("invalid_batch", f"The base's weight limit must be above 0, not {max_weight:g}.")
    return Base(int(compartments), math.inf if max_weight is None else max_weight * ROUNDING)


def read_orders(zone: Zone, orders: Sequence[Order] | Orders) -> Orders:
    if isinstance(orders, Orders):
        return orders
    numbers = zone.slot_numbers
    try:
        slots = [numbers[code] for order in orders for code, _ in order]
    except KeyError as missing:
        slots = [zone.slot_number(missing.args[0])]
    loads = np.array([load for order in orders for _, load in order], np.float64)
    if not np.all((loads >= 0) & (loads < math.inf)):
        raise InputError("invalid_item", "The weight of a line must be a number of at least 0.")
    owners = np.repeat(np.arange(len(orders)), [len(order) for order in orders])
    return pack(len(orders), owners, np.array(slots, np.int64), loads)


def pack(count: int, owners: Ints, slots: Ints, loads: Floats) -> Orders:
    """Lines of one order and slot become one stop."""
    starts, slots, loads, weights = *add_up(count, owners, slots, loads), np.bincount(owners, loads, count)
    return Orders(starts, slots, loads.astype(np.float64), weights.astype(np.float64))


def add_up(count: int, owners: Ints, keys: Ints, amounts: Floats | Ints) -> tuple[Ints, Ints, Floats]:
    """Each owner's keys, ascending and once each, with their summed amounts; and where each owner starts."""
    span = int(keys.max(initial=0)) + 1
    pairs, places = np.unique(owners * span + keys, return_inverse=True)
    starts = np.searchsorted(pairs, np.arange(count + 1) * span).astype(np.int64)
    return starts, pairs % span, np.bincount(places, amounts, len(pairs)).astype(np.float64)
