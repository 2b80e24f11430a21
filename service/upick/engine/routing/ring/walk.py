"""What every routing kernel works on.

A walk lists stops by their place in the ring, with BASE at its start and after each tour:
`[BASE, 0, 1, BASE, 2, BASE]`.
"""

import math
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import inlined, kernel
from upick.engine.zone.base import BaseArea

BASE = -1
# Costs that differ by less are equal, so that rounding never decides between two routes.
TIE = 1e-9

Point = tuple[float, float]
# A walk, its base, and what the two cost.
Found = tuple[Ints, Point, float]


class Ring(NamedTuple):
    """The stops of an order in ring order, and the rules for the picker and the base."""

    x: Floats
    y: Floats
    loads: Ints
    capacity: int
    area: BaseArea
    base_move_rate: float


def split_walk(walk: Ints) -> list[list[int]]:
    """The stops of each tour."""
    tours: list[list[int]] = []
    for stop in walk.tolist()[:-1]:
        if stop == BASE:
            tours.append([])
        else:
            tours[-1].append(stop)
    return tours


@inlined
def distance(dx: float, dy: float) -> float:
    return math.sqrt(dx * dx + dy * dy)


@kernel
def tour_lengths(x: Floats, y: Floats, walk: Ints, base: Point) -> Floats:
    lengths = np.empty(len(walk))
    tours, length, at_x, at_y = 0, 0.0, base[0], base[1]
    for step in range(1, len(walk)):
        stop = walk[step]
        to_x, to_y = base if stop == BASE else (x[stop], y[stop])
        length += distance(to_x - at_x, to_y - at_y)
        at_x, at_y = to_x, to_y
        if stop == BASE:
            lengths[tours] = length
            tours, length = tours + 1, 0.0
    return lengths[:tours]


@kernel
def walk_cost(ring: Ring, walk: Ints, base: Point) -> float:
    """The part of the cost that routing decides: walking and the base move."""
    cost = distance(base[0], base[1]) * ring.base_move_rate
    for length in tour_lengths(ring.x, ring.y, walk, base):
        cost += length
    return cost


@kernel
def unroll(ring: Ring, base: Point) -> tuple[Floats, Floats, Ints]:
    """Go round the ring twice, so that a tour may pass its open end.

    Returns for each place the distance to the base, the distance walked along the ring so far, and the
    first later place that does not fit into a tour that starts here.
    """
    x, y, loads, count = ring.x, ring.y, ring.loads, len(ring.x)
    to_base, along, beyond = np.empty(2 * count), np.empty(2 * count), np.empty(2 * count, np.int64)
    walked, load, end = 0.0, 0, 0
    for place in range(2 * count):
        stop = place if place < count else place - count
        to_base[place], along[place] = distance(x[stop] - base[0], y[stop] - base[1]), walked
        following = stop + 1 if stop + 1 < count else 0
        walked += distance(x[following] - x[stop], y[following] - y[stop])
        while end < 2 * count and load + loads[end if end < count else end - count] <= ring.capacity:
            load += loads[end if end < count else end - count]
            end += 1
        beyond[place] = end
        load -= loads[stop]
    return to_base, along, beyond


@kernel
def walk_round(count: int, first: int, tour_ends: Ints) -> Ints:
    """Walk once round from `first`. A tour that starts at a place ends before `tour_ends[place]`."""
    walk = np.empty(2 * count + 1, np.int64)
    walk[0], size, end = BASE, 1, tour_ends[first]
    for place in range(first, first + count):
        if place == end:
            walk[size], size, end = BASE, size + 1, tour_ends[place]
        walk[size], size = place if place < count else place - count, size + 1
    walk[size] = BASE
    return walk[: size + 1]
