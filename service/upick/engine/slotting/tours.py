"""Share an order's stops among tours, for sixteen positions of the base at once."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from upick.engine.arrays import Ints
from upick.engine.jit import bare_inlined
from upick.engine.slotting.aisle import Aisle
from upick.engine.slotting.lanes import LANES, Lanes, Singles, least, load, spread, store

MAX_EXACT_STOPS = 10
# Bounds the work where every tour holds dozens of stops.
_MAX_FIRST_CUTS = 8


class Desk(NamedTuple):
    """One thread's working space. `stops` lists places in ring order, and `to_base` has a row for each."""

    stops: Ints
    load_at: Ints
    bits: Ints
    loaded: Ints
    reach: Ints
    to_base: Singles
    table: Singles
    minima: Singles
    paths: Singles


def new_desk(slot_count: int) -> Desk:
    rows = max(2 * slot_count, 1 << MAX_EXACT_STOPS)
    stops, load_at, bits, loaded, reach = np.zeros((5, rows), dtype=np.int64)
    to_base, table, minima = np.zeros((3, rows, LANES), dtype=np.float32)
    return Desk(stops, load_at, bits, loaded, reach, to_base, table, minima, np.zeros(rows, dtype=np.float32))


@bare_inlined
def _apart(aisle: Aisle, desk: Desk, stop: int, other: int) -> np.float32:
    first, second = desk.stops[np.uint64(stop)] >> 1, desk.stops[np.uint64(other)] >> 1
    return np.float32(aisle.legs[np.uint64(first), np.uint64(second), 0])


@bare_inlined
def cut_ring(aisle: Aisle, desk: Desk, count: int) -> Lanes:
    """The least walking in tours that are stretches of the ring: the polygon, and a detour at each cut.

    Gap g lies before stop g, and the ring is laid out twice. A tour that ends at gap g starts at `reach[g]`
    or later, so one of the gaps of the narrowest such window is cut.
    """
    polygon, previous = np.float32(0), count - 1
    last = to_previous = load(desk.to_base, previous)
    for gap in range(count):
        to_stop, leg = (
            last if gap == count - 1 else load(desk.to_base, gap),
            _apart(aisle, desk, previous, gap),
        )
        store(desk.to_base, gap, to_previous + to_stop - leg)
        store(desk.to_base, gap + count, to_previous + to_stop - leg)
        desk.loaded[gap] = desk.loaded[gap + count] = desk.load_at[np.uint64(desk.stops[gap])]
        polygon, previous, to_previous = polygon + leg, gap, to_stop
    start, carried, narrowest = 0, 0, count
    for gap in range(1, 2 * count):
        carried += desk.loaded[gap - 1]
        while carried > aisle.capacity:
            carried, start = carried - desk.loaded[np.uint64(start)], start + 1
        desk.reach[gap] = start
        if gap >= count and gap - start < narrowest - desk.reach[np.uint64(narrowest)]:
            narrowest = gap
    detours, window = spread(np.inf, 0), min(narrowest - desk.reach[narrowest], count)
    for gap in range(narrowest - window, narrowest, 1 + (window - 1) // _MAX_FIRST_CUTS):
        detours = least(detours, _cut_from(desk, gap if gap < count else gap - count, count))
    return detours + polygon


@bare_inlined
def _cut_from(desk: Desk, first: int, count: int) -> Lanes:
    """The least detours once round from a cut at `first`.

    Each gap needs the minimum over a sliding window. `minima` holds it for the older gaps, from each of them
    up to `divide`, and `newer` for the rest; so every gap is read twice, however wide the window.
    """
    detours = newer = spread(0, 0)
    store(desk.table, first, detours)
    store(desk.minima, first, detours)
    divide = first + 1
    for gap in range(first + 1, first + count + 1):
        start = max(desk.reach[np.uint64(gap)], first)
        if start >= divide:
            divide, newer = gap, spread(np.inf, 0)
            for older in range(gap - 1, start - 1, -1):
                newer = least(newer, load(desk.table, older))
                store(desk.minima, older, newer)
        detours = least(load(desk.minima, start), newer) + load(desk.to_base, gap)
        store(desk.table, gap, detours)
        newer = detours if gap == divide else least(newer, detours)
    return detours


@bare_inlined
def best_tours(aisle: Aisle, desk: Desk, count: int) -> Lanes:
    """The least walking in any tours. Sets of stops are bit masks, and `table` gets the best for each.

    A set that fits is best walked in one tour: that of the set without its first stop, with one more leg in
    `paths` and one more gap for the base in `minima`. Any other set is split in two in every way. Of the
    sets with stop 0, only the whole order is ever left over by a split.
    """
    everything, last = (1 << count) - 1, 0
    desk.loaded[0] = 0
    store(desk.table, 0, spread(0, 0))
    for stops in range(1, everything + 1):
        first, rest, last = trailing_zeros(stops), stops & (stops - 1), last + (stops >> last + 1)
        desk.loaded[stops] = desk.loaded[np.uint64(rest)] + desk.load_at[np.uint64(desk.stops[first])]
        walking = spread(np.inf, 0)
        if desk.loaded[stops] <= aisle.capacity:
            to_first, path, detour = load(desk.to_base, first), np.float32(0), walking
            if rest:
                leg = _apart(aisle, desk, first, trailing_zeros(rest))
                via_base = to_first + load(desk.to_base, trailing_zeros(rest)) - leg
                path, detour = desk.paths[rest] + leg, least(load(desk.minima, rest), via_base)
            desk.paths[stops] = path
            store(desk.minima, stops, detour)
            closed = detour + _apart(aisle, desk, first, last)
            walking = least(closed, to_first + load(desk.to_base, last)) + path
        elif first or stops == everything:
            others = rest
            while others:
                walking = least(walking, load(desk.table, stops ^ others) + load(desk.table, others))
                others = (others - 1) & rest
        store(desk.table, stops, walking)
    return load(desk.table, everything)
