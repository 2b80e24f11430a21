"""Keep every tour that the runs of a search have come across, once."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import bare, bare_inlined
from upick.engine.routing.ring.stop_sets import MAX_STOPS, at, first_stop
from upick.engine.routing.ring.walk import Point, Ring, distance

MAX_POOLED_STOPS = 2 * MAX_STOPS
# A tour's stops are two sets: the `early` ones of the ring, and the `late` ones, counted from `MAX_STOPS`.
POOLED = np.dtype(
    [(name, "i8") for name in ("early", "late", "first", "load")] + [("length", "f8"), ("excess", "f8")]
)
Records = NDArray[np.void]
Record = Any


class Pool(NamedTuple):
    """`places` is a hash table of where each tour is, counted from one. Its length is a power of two."""

    tours: Records
    places: Ints


def make_pool(room: int) -> Pool:
    return Pool(np.empty(room, POOLED), np.zeros(2 << (room - 1).bit_length(), np.int64))


@bare_inlined
def next_stop(early: int, late: int) -> tuple[int, int, int]:
    """The first stop of the two sets, and what is left of them."""
    if early:
        return first_stop(early), early & (early - 1), late
    return MAX_STOPS + first_stop(late), early, late & (late - 1)


@bare_inlined
def address(places: Ints, records: Records, early: int, late: int) -> int:
    """The entry of a hash table that leads to the record of these stops, or the free one that should."""
    entry = (early * 0x2545F4914F6CDD1D + late * 0x1E3779B97F4A7C15 >> 40) & (len(places) - 1)
    while places[at(entry)]:
        record = records[at(places[at(entry)] - 1)]
        if record["early"] == early and record["late"] == late:
            break
        entry = (entry + 1) & (len(places) - 1)
    return entry


@bare
def add_tours(pool: Pool, count: int, seen: Ints, stops: Ints) -> int:
    """Add the tours seen by a search of `stops` to the `count` that the pool has. Returns the new count."""
    for place in range(len(seen)):
        tour, early, late = seen[place], 0, 0
        while tour:
            stop, tour = stops[at(first_stop(tour))], tour & (tour - 1)
            early |= 1 << stop if stop < MAX_STOPS else 0
            late |= 0 if stop < MAX_STOPS else 1 << stop - MAX_STOPS
        if early | late and count < len(pool.tours):
            entry = address(pool.places, pool.tours, early, late)
            if not pool.places[entry]:
                pool.tours[count]["early"], pool.tours[count]["late"] = early, late
                pool.places[entry] = count = count + 1
    return count


@bare
def measure_tours(ring: Ring, tours: Records, base: Point, to_base: Floats) -> None:
    x, y = ring.x, ring.y
    for stop in range(len(x)):
        to_base[stop] = distance(x[stop] - base[0], y[stop] - base[1])
    for place in range(len(tours)):
        tour = tours[place]
        first, early, late = next_stop(tour["early"], tour["late"])
        before, perimeter, detour, load = first, 0.0, np.inf, 0
        while True:
            stop, early, late = next_stop(early, late) if early | late else (first, early, late)
            edge = distance(x[at(stop)] - x[at(before)], y[at(stop)] - y[at(before)])
            detour = min(detour, to_base[at(before)] + to_base[at(stop)] - edge)
            before, perimeter, load = stop, perimeter + edge, load + ring.loads[at(stop)]
            if stop == first:
                break
        tour["first"], tour["load"], tour["length"] = first, load, perimeter + detour
