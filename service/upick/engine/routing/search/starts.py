"""The routes that runs start from. The cost has several minima over the base, hence their spread."""

import math
from collections.abc import Iterator
from itertools import cycle

from upick.engine.routing.ring.cutting import best_cut, cut_ring
from upick.engine.routing.ring.walk import Found, Ring, unroll, walk_round
from upick.engine.zone.base import BaseArea

# Steps of this share of the ring spread places evenly, however many are taken.
GOLDEN_SHARE = 0.618034
# Where further runs start, as shares of the base area's length and width from the first.
_SHIFTS = ((0.15, 0.15), (-0.35, -0.15), (0.35, -0.15), (-0.15, 0.15))
_OVERLOAD = 1.35
# Where bases are tried across the area, as shares of its width.
_SIDES = (0.06, 0.5, 0.94)


def sweeps(ring: Ring, start: Found) -> Iterator[Found]:
    """Sweeps from one first stop after another. Runs from the best cuts alone would agree too soon."""
    area, stops, (walk, (x, y), _) = ring.area, len(ring.x), start
    _to_base, _along, beyond = unroll(ring, (x, y))
    for turn, (along, across) in enumerate(cycle(_SHIFTS), 2):
        first = (int(walk[1]) + int(turn * GOLDEN_SHARE * stops)) % stops
        base = area.nearest(x + along * (area.max_x - area.min_x), y + across * (area.max_y - area.min_y))
        yield walk_round(stops, first, beyond), base, math.inf


def overloaded(ring: Ring, start: Found) -> Found:
    """A run from tours that carry too much works its way back to a tight packing."""
    roomy = ring._replace(capacity=int(_OVERLOAD * ring.capacity))
    return cut_ring(roomy, start[1])[0], start[1], math.inf


def sides(ring: Ring) -> Iterator[Found]:
    """A base that may leave the centre line often has a minimum near each wall, and one between them."""
    area = ring.area
    for share in _SIDES if area.min_y < area.max_y else ():
        y = area.min_y + share * (area.max_y - area.min_y)
        yield best_cut(ring._replace(area=BaseArea(area.min_x, area.max_x, y, y)), 6)
