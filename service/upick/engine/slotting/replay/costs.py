"""What an order would cost in a layout, in a small fraction of the time that routing it takes.

The stops lie on a convex curve, so a tour is their polygon with the base put into one gap. An order that
fits one tour is costed exactly from a table. Any other is costed for sixteen bases at once.

Stillages are numbered by the slot they start from. A stillage's place is twice its column, plus one for the
higher number of the two there: so which of them is on top never changes the walking.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.jit import bare, bare_inlined
from upick.engine.slotting.replay.aisle import Aisle
from upick.engine.slotting.replay.lanes import LANES, Lanes, Singles, hypot, load, spread, store
from upick.engine.slotting.replay.tours import Workspace, best_tours, cut_ring

# The load of a line that shares no tour with another.
ALONE = -1


class Orders(NamedTuple):
    """Order `k` owns the lines `starts[k]:starts[k + 1]`.

    A line takes `carries` tours of its own, and leaves `loads` ticks to share a tour with others. The best
    tours are found for up to `exact_stops` stops; more are cut into stretches of the ring.
    """

    starts: Ints
    stillages: Ints
    loads: Ints
    carries: Singles
    one_tour: Flags
    exact_stops: int


@bare_inlined
def _sort_stops(orders: Orders, order: int, places: Ints, space: Workspace) -> int:
    """List the places of the shared stops in ring order, by setting and reading bits: no branch to guess."""
    words, count = 0, 0
    for line in range(orders.starts[order], orders.starts[order + 1]):
        place, shared = places[np.uint64(orders.stillages[line])], int(orders.loads[line] != ALONE)
        space.bits[np.uint64(place >> 6)] |= shared << (place & 63)
        space.load_at[np.uint64(place)] = orders.loads[line]
        words |= shared << (place >> 6)
        count += shared
    for stop in range(count):
        word = trailing_zeros(words)
        bits = space.bits[word]
        bit = trailing_zeros(bits)
        space.stops[stop] = (word << 6) + bit
        space.bits[word] = bits = bits ^ (1 << bit)
        words ^= int(bits == 0) << word
    return count


@bare_inlined
def _one_tour(aisle: Aisle, orders: Orders, order: int, places: Ints, space: Workspace) -> float:
    first, end = orders.starts[order], orders.starts[order + 1]
    length, detour = np.float32(0), np.float32(np.inf)
    if len(aisle.x) < 64:
        columns = 0
        for line in range(first, end):
            columns |= 1 << (places[np.uint64(orders.stillages[np.uint64(line)])] >> 1)
        start = at = np.uint64(trailing_zeros(columns))
        # A column with two stops leaves a round over, which closes the polygon early and then stands still.
        for _ in range(first, end):
            columns &= columns - 1
            to = np.uint64(trailing_zeros(columns)) if columns else start
            length, detour, at = length + aisle.legs[at, to, 0], min(detour, aisle.legs[at, to, 1]), to
    else:
        at = np.uint64(space.stops[_sort_stops(orders, order, places, space) - 1] >> 1)
        for stop in range(end - first):
            to = np.uint64(space.stops[stop] >> 1)
            length, detour, at = length + aisle.legs[at, to, 0], min(detour, aisle.legs[at, to, 1]), to
    return float(length + detour)


@bare_inlined
def _walking(
    aisle: Aisle, orders: Orders, order: int, places: Ints, space: Workspace, low: float, step: float
) -> None:
    """Put the walking from the bases `low`, `low + step`, … into the first row of the table."""
    bases = spread(low, step)
    count = _sort_stops(orders, order, places, space)
    walking = spread(0, 0)
    for line in range(orders.starts[order], orders.starts[order + 1]):
        if orders.carries[line]:
            column = places[orders.stillages[line]] >> 1
            walking = walking + hypot(bases - aisle.x[column], aisle.y[column]) * (2 * orders.carries[line])
    for stop in range(count):
        column = np.uint64(space.stops[stop] >> 1)
        store(space.to_base, stop, hypot(bases - aisle.x[column], aisle.y[column]))
    shared = cut_ring(aisle, space, count) if count > orders.exact_stops else best_tours(aisle, space, count)
    store(space.table, 0, walking + shared)


@bare_inlined
def _lowest(space: Workspace, costs: Lanes) -> float:
    """The lowest point of the parabola through the cheapest lane and its neighbours."""
    store(space.table, 0, costs)
    best, lowest = 0, space.table[0, 0]
    for lane in range(1, LANES):
        best, lowest = lane if space.table[0, lane] < lowest else best, min(lowest, space.table[0, lane])
    middle = min(max(best, 1), LANES - 2)
    before, here, after = space.table[0, middle - 1], space.table[0, middle], space.table[0, middle + 1]
    slope, bend = (after - before) / 2, before + after - 2 * here
    return float(min(lowest, here - slope * slope / (2 * bend)) if abs(slope) < bend else lowest)


@bare_inlined
def _order_cost(aisle: Aisle, orders: Orders, order: int, places: Ints, space: Workspace) -> float:
    """Walking and the base move."""
    if orders.one_tour[order]:
        return _one_tour(aisle, orders, order, places, space)
    nearest, deepest = np.float32(np.inf), np.float32(0)
    for line in range(orders.starts[order], orders.starts[order + 1]):
        x = aisle.x[np.uint64(places[np.uint64(orders.stillages[np.uint64(line)])] >> 1)]
        nearest, deepest = min(nearest, x), max(deepest, x)
    high = min(max(float(deepest), aisle.min_base_x), aisle.max_base_x)
    low = min(max(float(nearest) - aisle.pull, aisle.min_base_x), high)
    step = (high - low) / (LANES - 1)
    _walking(aisle, orders, order, places, space, low, step)
    return _lowest(space, load(space.table, 0) + spread(low, step) * aisle.base_move_rate)


@bare
def replay(
    aisle: Aisle,
    orders: Orders,
    places: Ints,
    space: Workspace,
    listed: Ints,
    first: int,
    end: int,
    costs: Floats,
) -> None:
    """Put the cost of each order in `listed[first:end]` at the same place in `costs`."""
    for entry in range(first, end):
        costs[entry] = _order_cost(aisle, orders, listed[entry], places, space)


@bare
def add_walking(
    aisle: Aisle,
    orders: Orders,
    weights: Floats,
    places: Ints,
    space: Workspace,
    low: float,
    step: float,
    sums: Floats,
) -> None:
    """Add up the walking from each of the fixed bases `low`, `low + step`, …"""
    for order in range(len(weights)):
        _walking(aisle, orders, order, places, space, low, step)
        for lane in range(LANES):
            sums[lane] += weights[order] * space.table[0, lane]
