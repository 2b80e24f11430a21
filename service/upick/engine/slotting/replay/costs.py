"""What an order would cost in a layout, in a small fraction of the time that routing it takes.

The stops lie on a convex curve, so a tour is their polygon with the base put into one gap. An order that
fits one tour is costed exactly from a table. Any other is costed for sixteen bases at once.

Stillages are numbered by the slot they start from. A stillage's place is one of its column's slot numbers,
dealt out by the stillages' own numbers: so which of them is on top never changes the walking.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.jit import bare, bare_inlined
from upick.engine.lanes import LANES, Lanes, Singles, greatest, hypot, least, load, spread, store
from upick.engine.slotting.replay.aisle import Aisle
from upick.engine.slotting.replay.tours import Workspace, best_tours, cut_ring

# The load of a line that shares no tour with another.
ALONE = -1
# Of the first bases that are tried off the centre line, up to this many stand at the order's own slots.
_AT_SLOTS = 12
# The next ones lie on two circles round the best so far, of these radii for each metre of the spacing.
_TURNS = np.arange(LANES) * (2 * np.pi / LANES)
_AROUND = (np.array([np.cos(_TURNS), np.sin(_TURNS)]).round(3) * np.resize([1, 0.4], LANES)).astype(
    np.float32
)


class Orders(NamedTuple):
    """Order `k` owns the lines `starts[k]:starts[k + 1]`.

    A line takes `carries` tours of its own, and leaves `loads` ticks to share a tour with others. The best
    tours are found for up to `exact_stops` stops; more are cut into stretches of the ring. A base that
    may leave the centre line is found in `looks` sets of sixteen, each closer round the best so far.
    """

    starts: Ints
    stillages: Ints
    loads: Ints
    carries: Singles
    one_tour: Flags
    exact_stops: int
    looks: int


@bare_inlined
def _column(aisle: Aisle, orders: Orders, line: int, places: Ints) -> np.uint64:
    return np.uint64(aisle.columns[np.uint64(places[np.uint64(orders.stillages[np.uint64(line)])])])


@bare_inlined
def _sort_stops(aisle: Aisle, orders: Orders, order: int, places: Ints, space: Workspace) -> int:
    """List the shared stops in ring order, by setting and reading bits: no branch to guess."""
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
        slot = np.uint64((word << 6) + bit)
        space.stops[stop], space.loads[stop] = aisle.columns[slot], space.load_at[slot]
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
            columns |= 1 << int(np.int64(_column(aisle, orders, line, places)))
        start = at = np.uint64(trailing_zeros(columns))
        # A column with several stops leaves rounds over, which close the polygon and then stand still.
        for _ in range(first, end):
            columns &= columns - 1
            to = np.uint64(trailing_zeros(columns)) if columns else start
            length, detour, at = length + aisle.legs[at, to, 0], min(detour, aisle.legs[at, to, 1]), to
    else:
        at = np.uint64(space.stops[_sort_stops(aisle, orders, order, places, space) - 1])
        for stop in range(end - first):
            to = np.uint64(space.stops[stop])
            length, detour, at = length + aisle.legs[at, to, 0], min(detour, aisle.legs[at, to, 1]), to
    return float(length + detour)


@bare_inlined
def _walking(aisle: Aisle, orders: Orders, order: int, places: Ints, space: Workspace, count: int) -> Lanes:
    """The walking from each of the bases, with `count` stops that are sorted already."""
    x, y, walking = load(space.bases, 0), load(space.bases, 1), spread(0, 0)
    for line in range(orders.starts[order], orders.starts[order + 1]):
        if orders.carries[line]:
            column = _column(aisle, orders, line, places)
            walking = walking + hypot(x - aisle.x[column], y - aisle.y[column]) * (2 * orders.carries[line])
    for stop in range(count):
        column = np.uint64(space.stops[stop])
        store(space.to_base, stop, hypot(x - aisle.x[column], y - aisle.y[column]))
    is_long = count > orders.exact_stops
    return walking + (cut_ring(aisle, space, count) if is_long else best_tours(aisle, space, count))


@bare_inlined
def _first_bases(aisle: Aisle, orders: Orders, order: int, places: Ints, space: Workspace) -> None:
    """Spread the bases along the order's part of the centre line. Free ones stand at its slots too.

    The cost has sharp minima only next to the slots, and changes slowly in the middle of the aisle.
    """
    first, end = orders.starts[order], orders.starts[order + 1]
    nearest, deepest = np.float32(np.inf), np.float32(0)
    for line in range(first, end):
        x = aisle.x[_column(aisle, orders, line, places)]
        nearest, deepest = min(nearest, x), max(deepest, x)
    high = min(max(float(deepest), aisle.min_base_x), aisle.max_base_x)
    low = min(max(float(nearest) - aisle.pull, aisle.min_base_x), high)
    at_slots = min(end - first, _AT_SLOTS) if aisle.max_base_y else 0
    store(space.bases, 0, spread(low, (high - low) / (LANES - 1 - at_slots)))
    store(space.bases, 1, spread(0, 0))
    for step in range(at_slots):
        column = _column(aisle, orders, first + step, places)
        space.bases[0, LANES - 1 - step], space.bases[1, LANES - 1 - step] = aisle.x[column], aisle.y[column]


@bare_inlined
def _cheapest_lane(costs: Singles) -> int:
    best, lowest = 0, costs[0, 0]
    for lane in range(1, LANES):
        best, lowest = lane if costs[0, lane] < lowest else best, min(lowest, costs[0, lane])
    return best


@bare_inlined
def _between_lanes(costs: Singles, best: int) -> float:
    """The lowest point of the parabola through the cheapest of evenly spaced bases and its neighbours."""
    middle = min(max(best, 1), LANES - 2)
    before, here, after = costs[0, middle - 1], costs[0, middle], costs[0, middle + 1]
    slope, bend = (after - before) / 2, before + after - 2 * here
    return float(here - slope * slope / (2 * bend) if abs(slope) < bend else costs[0, best])


@bare_inlined
def _order_cost(aisle: Aisle, orders: Orders, order: int, places: Ints, space: Workspace) -> float:
    """Walking and the base move."""
    if orders.one_tour[order]:
        return _one_tour(aisle, orders, order, places, space)
    count = _sort_stops(aisle, orders, order, places, space)
    _first_bases(aisle, orders, order, places, space)
    lowest, best_x, best_y, spacing = np.inf, np.float32(0), np.float32(0), aisle.spacing
    for _ in range(orders.looks):
        x = least(greatest(load(space.bases, 0), aisle.min_base_x), aisle.max_base_x)
        y = least(greatest(load(space.bases, 1), -aisle.max_base_y), aisle.max_base_y)
        store(space.bases, 0, x)
        store(space.bases, 1, y)
        walking = _walking(aisle, orders, order, places, space, count)
        store(space.table, 0, walking + (hypot(x, y) if aisle.max_base_y else x) * aisle.base_move_rate)
        best = _cheapest_lane(space.table)
        if not aisle.max_base_y:
            return min(_between_lanes(space.table, best), float(space.table[0, best]))
        if space.table[0, best] < lowest:
            lowest, best_x, best_y = float(space.table[0, best]), space.bases[0, best], space.bases[1, best]
        store(space.bases, 0, load(_AROUND, 0) * spacing + best_x)
        store(space.bases, 1, load(_AROUND, 1) * spacing + best_y)
        spacing *= 0.4
    return lowest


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
    store(space.bases, 0, spread(low, step))
    store(space.bases, 1, spread(0, 0))
    for order in range(len(weights)):
        count = _sort_stops(aisle, orders, order, places, space)
        store(space.table, 0, _walking(aisle, orders, order, places, space, count))
        for lane in range(LANES):
            sums[lane] += weights[order] * space.table[0, lane]
