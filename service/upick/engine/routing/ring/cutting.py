"""The best walk whose tours are unbroken stretches of the ring."""

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.jit import kernel
from upick.engine.routing.ring.parking import best_base
from upick.engine.routing.ring.walk import Found, Point, Ring, unroll, walk_cost, walk_round

# Bounds the work where every tour holds hundreds of stops.
_MAX_FIRST_STOPS = 64
# Where bases are tried, two at each depth, as shares of the area's width.
_ACROSS = (0.05, 0.65, 0.35, 0.95)


@kernel
def cut_ring(ring: Ring, base: Point) -> tuple[Ints, float]:
    """The shortest cut of the ring into tours, and its length.

    Some tour starts within or just after any full tour, so only the stops of the one with the fewest are
    tried as the first. From there, `rest` is the least walking for the stops from `place` on. The
    ends open to a tour form a sliding window, whose cheapest is kept at the head of a queue.
    """
    count = len(ring.x)
    to_base, along, beyond = unroll(ring, base)
    narrowest = 0
    for place in range(count):
        if beyond[place] - place < beyond[narrowest] - narrowest:
            narrowest = place
    span = min(beyond[narrowest] - narrowest, count)
    queue, queued_cost = np.empty(count, np.int64), np.empty(count)
    ends, best_ends = np.empty(2 * count, np.int64), np.empty(2 * count, np.int64)
    shortest, best_first = np.inf, narrowest
    for offset in range(1, span + 1, 1 + (span - 1) // _MAX_FIRST_STOPS):
        first = (narrowest + offset) % count
        head, tail, rest = 0, 0, 0.0
        for place in range(first + count - 1, first - 1, -1):
            ending_here = along[place] + to_base[place] + rest
            while tail > head and queued_cost[tail - 1] > ending_here:
                tail -= 1
            queue[tail], queued_cost[tail], tail = place, ending_here, tail + 1
            while queue[head] >= beyond[place]:
                head += 1
            rest, ends[place] = to_base[place] - along[place] + queued_cost[head], queue[head] + 1
        if rest < shortest:
            shortest, best_first, ends, best_ends = rest, first, best_ends, ends
    return walk_round(count, best_first, best_ends), shortest


@kernel
def best_cut(ring: Ring, tries: int) -> Found:
    """Cut the ring from evenly spread bases, move each base to suit its tours, and keep the cheapest."""
    area = ring.area
    length, width = area.max_x - area.min_x, area.max_y - area.min_y
    cheapest, best_walk, best = np.inf, ring.loads, (0.0, 0.0)
    for column in range(tries if length else 1):
        for side in range(2 if width else 1):
            across = _ACROSS[2 * (column % 2) + side]
            base = area.min_x + length * (column + 0.5) / tries, area.min_y + width * across
            walk, _length = cut_ring(ring, base)
            base = best_base(ring, walk, base)
            cost = walk_cost(ring, walk, base)
            if cost < cheapest:
                cheapest, best_walk, best = cost, walk, base
    return best_walk, best, cheapest
