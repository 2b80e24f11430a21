"""Put a tour's stops in their best sequence.

The stops lie on a convex curve round the base, so a shortest tour visits them in ring order. All that is
left to choose is its door: the gap between two successive stops where it calls at the base.
"""

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.jit import bare_part, kernel
from upick.engine.routing.ring.parking import best_base
from upick.engine.routing.ring.walk import BASE, TIE, Found, Point, Ring, distance, walk_cost


@bare_part
def detour(ring: Ring, before: int, after: int, base: Point) -> float:
    """How much longer it is to go from one stop to another by way of the base."""
    x, y = ring.x, ring.y
    by_base = distance(x[before] - base[0], y[before] - base[1])
    by_base += distance(x[after] - base[0], y[after] - base[1])
    return by_base - distance(x[before] - x[after], y[before] - y[after])


@kernel
def open_doors(ring: Ring, walk: Ints, base: Point) -> Ints:
    """Rotate each tour, whose stops must follow the ring, so that it starts at its cheapest door."""
    turned = np.empty(len(walk), np.int64)
    turned[0], start = BASE, 1
    for end in range(1, len(walk)):
        if walk[end] == BASE:
            cheapest, first, before = np.inf, start, walk[end - 1]
            for step in range(start, end):
                extra = detour(ring, before, walk[step], base)
                if extra < cheapest - TIE:
                    cheapest, first = extra, step
                before = walk[step]
            for step in range(start, end):
                turned[step] = walk[first]
                first = first + 1 if first + 1 < end else start
            turned[end], start = BASE, end + 1
    return turned


@kernel
def settle(ring: Ring, walk: Ints, base: Point) -> Found:
    """Choose the doors and the base in turn, until the base stays put. Neither step adds to the cost."""
    for _ in range(20):
        walk = open_doors(ring, walk, base)
        before, base = base, best_base(ring, walk, base)
        if distance(base[0] - before[0], base[1] - before[1]) < 1e-6:
            break
    return walk, base, walk_cost(ring, walk, base)


@kernel
def one_tour(ring: Ring) -> tuple[Ints, Point]:
    """The optimum for an order that fits one tour, found by giving each door its own best base.

    Joining two tours never lengthens the walk, so one tour is enough.
    """
    count = len(ring.x)
    walk = np.empty(count + 2, np.int64)
    walk[0] = walk[count + 1] = BASE
    legs = np.empty(4, np.int64)
    legs[0] = legs[3] = BASE
    cheapest, best, base = np.inf, (0.0, 0.0), (0.0, 0.0)
    for stop in range(count):
        walk[stop + 1] = legs[1] = stop
        legs[2] = stop + 1 if stop + 1 < count else 0
        base = best_base(ring, legs, base)
        cost = detour(ring, legs[1], legs[2], base) + distance(base[0], base[1]) * ring.base_move_rate
        if cost < cheapest - TIE:
            cheapest, best = cost, base
    return open_doors(ring, walk, best), best
