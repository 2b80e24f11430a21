"""The router of Glock and Grosse."""

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.jit import kernel
from upick.engine.routing.ring.parking import best_base
from upick.engine.routing.ring.walk import TIE, Found, Point, Ring, distance, unroll, walk_cost, walk_round
from upick.engine.zone.base import BaseArea


@kernel
def _sweep_at(ring: Ring, base: Point) -> tuple[Ints, float]:
    """From each first stop, go round once and return to the base whenever the next stop does not fit.

    Returns the shortest such walk and its length. Sweeps that end a tour at the same place go on alike, so
    their tours are summed once, in `onward`, and `latest` remembers how far each has been followed.
    """
    count = len(ring.x)
    to_base, along, beyond = unroll(ring, base)
    onward, latest = np.empty(2 * count + 1), np.empty(2 * count, np.int64)
    onward[2 * count] = 0.0
    for place in range(2 * count - 1, -1, -1):
        last = beyond[place] - 1
        onward[place] = to_base[place] + along[last] - along[place] + to_base[last] + onward[last + 1]
        latest[place] = beyond[place]
    shortest, best_first = np.inf, count - 1
    for first in range(count):
        final, last = first, first + count - 1
        while latest[final] <= last:
            final = latest[final]
        place = first
        while place != final:
            latest[place], place = final, latest[place]
        length = onward[first] - onward[final] + to_base[final] + along[last] - along[final] + to_base[last]
        if length < shortest - TIE:
            shortest, best_first = length, first
    return walk_round(count, best_first, beyond), shortest


@kernel
def sweep(ring: Ring) -> tuple[Found, float, float]:
    """Sweep, move the base to its best place for those tours, and repeat until it stays put.

    That is never deeper than the deepest stop, since beyond it every leg grows. No round adds to the cost.
    The paper keeps to the centre line, and a base that may leave it goes on from there. Returns the route,
    the cost on the centre line, and the walking from the origin.
    """
    area = ring.area
    y = min(max(area.min_y, 0.0), area.max_y)
    line = BaseArea(area.min_x, area.max_x, y, y)
    held = Ring(ring.x, ring.y, ring.loads, ring.capacity, line, ring.base_move_rate)
    base, on_the_line = (area.min_x, y), np.inf
    for _ in range(1000):
        walk, _length = _sweep_at(ring, base)
        before, base = base, best_base(held, walk, base)
        if distance(base[0] - before[0], base[1] - before[1]) < 1e-6:
            if held.area.max_y == area.max_y:
                break
            on_the_line, held = walk_cost(ring, walk, base), ring
    cost = walk_cost(ring, walk, base)
    return (walk, base, cost), cost if on_the_line == np.inf else on_the_line, _sweep_at(ring, (0.0, 0.0))[1]
