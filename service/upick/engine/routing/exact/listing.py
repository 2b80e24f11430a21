"""List the tours whose length exceeds their price by less than a limit, without looking at the others.

A tour leaves the base for some first stop, and goes on round the ring. A dynamic programme gives the least
excess with which it can end from each stop, and a walk through the tours turns back where that is too much.
"""

import math
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import bare, bare_part
from upick.engine.routing.ring.stop_sets import ROW, at, first_stop, measure
from upick.engine.routing.ring.walk import Ring

_MAX_ROOM = 48


class Lister(NamedTuple):
    """Loads in coarse units that are rounded down, and tables by how far round a tour is, or how long."""

    loads: Ints
    capacity: int
    coarse_loads: Ints
    ending: Floats
    path: Ints
    excesses: Floats


def make_lister(ring: Ring) -> Lister:
    unit, count = max(math.gcd(*ring.loads.tolist()), 1), len(ring.x)
    unit = unit if ring.capacity // unit <= _MAX_ROOM else ring.capacity // _MAX_ROOM
    ending, path = np.empty((count, ring.capacity // unit + 1)), np.empty((count + 1, 5), np.int64)
    return Lister(ring.loads, ring.capacity, ring.loads // unit, ending, path, np.empty(count + 1))


@bare_part
def _fill_endings(lister: Lister, between: Floats, to_base: Floats, prices: Floats, first: int) -> None:
    """`ending[place, room]` is the least that a tour adds from that many stops after its first."""
    count, rooms = len(to_base), lister.ending.shape[1] - lister.coarse_loads[first]
    for place in range(count - 1, -1, -1):
        stop, ending = (first + place) % count, lister.ending[place]
        for room in range(rooms):
            ending[room] = to_base[stop]
        for later in range(place + 1, count):
            other = first + later if first + later < count else first + later - count
            step, load = between[at(stop * ROW + other)] - prices[at(other)], lister.coarse_loads[at(other)]
            for room in range(rooms - load):
                ending[at(room + load)] = min(
                    ending[at(room + load)], step + lister.ending[at(later), at(room)]
                )


@bare
def list_tours(
    lister: Lister, between: Floats, to_base: Floats, prices: Floats, limit: float, tours: Ints, budget: int
) -> tuple[int, float, int]:
    """Returns how many `tours` there are, or -1 if too many; an excess that none goes below; and the steps.

    A limit under zero asks only for some of the worst: each must beat the last from the same first stop.
    """
    count, path, excesses, loads = len(to_base), lister.path, lister.excesses, lister.loads
    size, lowest, steps = 0, limit, 0
    for first in range(count):
        _fill_endings(lister, between, to_base, prices, first)
        depth, bar, steps = 0, limit, steps + count * count * (8 + lister.ending.shape[1]) // 8
        # Where the tour is, where it goes next, its stops, and the room that is left, exact and coarse.
        path[0, 0], path[0, 1], path[0, 2], path[0, 3] = first, 0, 1 << first, lister.capacity - loads[first]
        path[0, 4] = lister.ending.shape[1] - 1 - lister.coarse_loads[first]
        excesses[0], arrived = to_base[first] - prices[first] - prices[count], True
        while depth >= 0:
            stop, stops, steps = path[depth, 0], path[depth, 2], steps + 2
            excess = excesses[depth] + to_base[stop]
            if arrived and excess < bar:
                # Each set is listed once, at its cheapest door.
                if limit < 0 or first_stop(measure(stops, between, to_base, loads)[2]) == stop:
                    if size == len(tours):
                        return (size, -np.inf, steps) if limit < 0 else (-1, lowest, steps)
                    tours[size], size = stops, size + 1
                bar, steps = 1.2 * excess if limit < 0 else bar, steps + 20
                lowest = min(lowest, bar, excess)
            path[depth, 1], arrived = path[depth, 1] + 1, False
            place = path[depth, 1]
            other = first + place if first + place < count else first + place - count
            if place == count:
                depth -= 1
                if steps > budget:
                    return -1, lowest, steps
            elif loads[other] <= path[depth, 3]:
                room = path[depth, 4] - lister.coarse_loads[other]
                excess = excesses[depth] + between[at(stop * ROW + other)] - prices[other]
                if excess + lister.ending[place, room] < bar:
                    depth, arrived = depth + 1, True
                    path[depth, 0], path[depth, 1], path[depth, 2] = other, place, stops | 1 << other
                    path[depth, 3], path[depth, 4] = path[depth - 1, 3] - loads[other], room
                    excesses[depth] = excess
    return size, lowest, steps
