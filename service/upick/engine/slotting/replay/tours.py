"""Share an order's stops among tours, for sixteen positions of the base at once."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from upick.engine.arrays import Ints
from upick.engine.jit import bare_inlined
from upick.engine.lanes import LANES, Lanes, Singles, least, load, spread, store
from upick.engine.slotting.replay.aisle import Aisle

MAX_EXACT_STOPS = 10
# Bounds the work where every tour holds dozens of stops.
_MAX_FIRST_CUTS = 8


class Workspace(NamedTuple):
    """One thread's working space.

    `stops` lists columns in ring order, each with one of the `loads` and a row of `to_base`.
    `bases` holds the x and the y of the sixteen bases.
    """

    stops: Ints
    loads: Ints
    load_at: Ints
    bits: Ints
    loaded: Ints
    reach: Ints
    bases: Singles
    to_base: Singles
    table: Singles
    minima: Singles
    paths: Singles


def new_workspace(slot_count: int) -> Workspace:
    rows = max(2 * slot_count, 1 << MAX_EXACT_STOPS)
    stops, loads, load_at, bits, loaded, reach = np.zeros((6, rows), dtype=np.int64)
    to_base, table, minima = np.zeros((3, rows, LANES), dtype=np.float32)
    bases, paths = np.zeros((2, LANES), dtype=np.float32), np.zeros(rows, dtype=np.float32)
    return Workspace(stops, loads, load_at, bits, loaded, reach, bases, to_base, table, minima, paths)


@bare_inlined
def _apart(aisle: Aisle, space: Workspace, stop: int, other: int) -> np.float32:
    first, second = space.stops[np.uint64(stop)], space.stops[np.uint64(other)]
    return np.float32(aisle.legs[np.uint64(first), np.uint64(second), 0])


@bare_inlined
def cut_ring(aisle: Aisle, space: Workspace, count: int) -> Lanes:
    """The least walking in tours that are stretches of the ring: the polygon, and a detour at each cut.

    Gap g lies before stop g, and the ring is laid out twice. A tour that ends at gap g starts at `reach[g]`
    or later, so one of the gaps of the narrowest such window is cut.
    """
    polygon, previous = np.float32(0), count - 1
    last = to_previous = load(space.to_base, previous)
    for gap in range(count):
        to_stop, leg = (
            last if gap == count - 1 else load(space.to_base, gap),
            _apart(aisle, space, previous, gap),
        )
        store(space.to_base, gap, to_previous + to_stop - leg)
        store(space.to_base, gap + count, to_previous + to_stop - leg)
        space.loaded[gap] = space.loaded[gap + count] = space.loads[gap]
        polygon, previous, to_previous = polygon + leg, gap, to_stop
    start, carried, narrowest = 0, 0, count
    for gap in range(1, 2 * count):
        carried += space.loaded[gap - 1]
        while carried > aisle.capacity:
            carried, start = carried - space.loaded[np.uint64(start)], start + 1
        space.reach[gap] = start
        if gap >= count and gap - start < narrowest - space.reach[np.uint64(narrowest)]:
            narrowest = gap
    detours, window = spread(np.inf, 0), min(narrowest - space.reach[narrowest], count)
    for gap in range(narrowest - window, narrowest, 1 + (window - 1) // _MAX_FIRST_CUTS):
        detours = least(detours, _cut_from(space, gap if gap < count else gap - count, count))
    return detours + polygon


@bare_inlined
def _cut_from(space: Workspace, first: int, count: int) -> Lanes:
    """The least detours once round from a cut at `first`.

    Each gap needs the minimum over a sliding window. `minima` holds it for the older gaps, from each of them
    up to `divide`, and `newer` for the rest; so every gap is read twice, however wide the window.
    """
    detours = newer = spread(0, 0)
    store(space.table, first, detours)
    store(space.minima, first, detours)
    divide = first + 1
    for gap in range(first + 1, first + count + 1):
        start = max(space.reach[np.uint64(gap)], first)
        if start >= divide:
            divide, newer = gap, spread(np.inf, 0)
            for older in range(gap - 1, start - 1, -1):
                newer = least(newer, load(space.table, older))
                store(space.minima, older, newer)
        detours = least(load(space.minima, start), newer) + load(space.to_base, gap)
        store(space.table, gap, detours)
        newer = detours if gap == divide else least(newer, detours)
    return detours


@bare_inlined
def best_tours(aisle: Aisle, space: Workspace, count: int) -> Lanes:
    """The least walking in any tours. Sets of stops are bit masks, and `table` gets the best for each.

    A set that fits is best walked in one tour: that of the set without its first stop, with one more leg in
    `paths` and one more gap for the base in `minima`. Any other set is split in two in every way. Of the
    sets with stop 0, only the whole order is ever left over by a split.
    """
    everything, last = (1 << count) - 1, 0
    space.loaded[0] = 0
    store(space.table, 0, spread(0, 0))
    for stops in range(1, everything + 1):
        first, rest, last = trailing_zeros(stops), stops & (stops - 1), last + (stops >> last + 1)
        space.loaded[stops] = space.loaded[np.uint64(rest)] + space.loads[first]
        walking = spread(np.inf, 0)
        if space.loaded[stops] <= aisle.capacity:
            to_first, path, detour = load(space.to_base, first), np.float32(0), walking
            if rest:
                leg = _apart(aisle, space, first, trailing_zeros(rest))
                via_base = to_first + load(space.to_base, trailing_zeros(rest)) - leg
                path, detour = space.paths[rest] + leg, least(load(space.minima, rest), via_base)
            space.paths[stops] = path
            store(space.minima, stops, detour)
            closed = detour + _apart(aisle, space, first, last)
            walking = least(closed, to_first + load(space.to_base, last)) + path
        elif first or stops == everything:
            others = rest
            while others:
                walking = least(walking, load(space.table, stops ^ others) + load(space.table, others))
                others = (others - 1) & rest
        store(space.table, stops, walking)
    return load(space.table, everything)
