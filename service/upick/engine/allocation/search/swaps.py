"""What both searches work on: the slots of all zones in one row, the orders, and swaps between two slots."""

import math
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.jit import inlined, kernel

EMPTY = -1


class Floors(NamedTuple):
    """Zone `z` has the slots `starts[z]:starts[z + 1]`. `allowed[kinds[item], slot]` holds the rules."""

    starts: Ints
    zone_of: Ints
    kinds: Ints
    allowed: Flags


class OrderIndex(NamedTuple):
    """Orders in a random sequence, and for each item the numbers of its orders, ascending.

    Order `k` owns the lines `starts[k]:starts[k + 1]`, and item `i` the orders at `firsts[i]:firsts[i + 1]`.
    """

    starts: Ints
    items: Ints
    kilograms: Floats
    firsts: Ints
    orders: Ints


class Placing(NamedTuple):
    """Each item's slot, and each slot's item or EMPTY. `movable` lists the items that a search may move."""

    slot_of: Ints
    item_in: Ints
    movable: Ints


class Balance(NamedTuple):
    """A zone's work above its `limits` entry costs `steepness` / 2 times the square of the excess more."""

    limits: Floats
    steepness: float


@kernel
def seed_draws(seed: int) -> None:
    """Numba keeps one generator for each thread, apart from NumPy's."""
    np.random.seed(seed)


@inlined
def below(bound: int) -> int:
    return int(np.random.random() * bound)


@inlined
def tolerance(temperature: float) -> float:
    """The dearest change that annealing accepts this time."""
    return -temperature * math.log(1 - np.random.random())


@inlined
def burden(balance: Balance, work: Floats, zone: int, change: float) -> float:
    """What a change in one zone's work costs."""
    excess = work[zone] - balance.limits[zone]
    return float(change + balance.steepness / 2 * (max(excess + change, 0) ** 2 - max(excess, 0) ** 2))


@inlined
def slot_of_companion(index: OrderIndex, placing: Placing, item: int) -> int:
    """Where an item stands that was ordered with this one, by chance. It may be the item itself."""
    first, end = index.firsts[item], index.firsts[item + 1]
    if first == end:
        return int(placing.slot_of[item])
    order = index.orders[first + below(end - first)]
    line = index.starts[order] + below(index.starts[order + 1] - index.starts[order])
    return int(placing.slot_of[index.items[line]])


@inlined
def slot_in(floors: Floors, zone: int) -> int:
    return int(floors.starts[zone] + below(floors.starts[zone + 1] - floors.starts[zone]))


@inlined
def may_swap(floors: Floors, placing: Placing, source: int, target: int) -> bool:
    item, other = placing.item_in[source], placing.item_in[target]
    return bool(
        source != target
        and floors.allowed[floors.kinds[item], target]
        and (other == EMPTY or floors.allowed[floors.kinds[other], source])
    )


@inlined
def swap(placing: Placing, source: int, target: int) -> None:
    item, other = placing.item_in[source], placing.item_in[target]
    placing.item_in[source], placing.item_in[target] = other, item
    if item != EMPTY:
        placing.slot_of[item] = target
    if other != EMPTY:
        placing.slot_of[other] = source
