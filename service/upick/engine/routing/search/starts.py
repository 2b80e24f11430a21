"""The routes that runs start from. The cost has several minima over the base, hence their spread."""

import math

from upick.engine.jit import kernel
from upick.engine.routing.ring.cutting import best_cut, cut_ring
from upick.engine.routing.ring.stop_sets import whole
from upick.engine.routing.ring.walk import Found, Ring, unroll, walk_round
from upick.engine.zone.base import BaseArea

# Steps of this share of the ring spread places evenly, however many are taken.
GOLDEN_SHARE = 0.618034
# Where further runs start, as shares of the base area's length and width from the first.
_SHIFTS = ((0.15, 0.15), (-0.35, -0.15), (0.35, -0.15), (-0.15, 0.15))
_OVERLOAD = 1.35
# Where bases are tried across the area, as shares of its width.
_SIDES = (0.06, 0.5, 0.94)


@kernel
def nth_sweep(ring: Ring, start: Found, number: int) -> Found:
    """Each has another first stop. Runs from the best cuts alone would agree too soon."""
    area, stops, (walk, (x, y), _) = ring.area, len(ring.x), start
    along, across = _SHIFTS[number % len(_SHIFTS)]
    first = (walk[1] + int((number + 2) * GOLDEN_SHARE * stops)) % stops
    base_x = min(max(x + along * (area.max_x - area.min_x), area.min_x), area.max_x)
    base_y = min(max(y + across * (area.max_y - area.min_y), area.min_y), area.max_y)
    return walk_round(stops, first, unroll(ring, (x, y))[2]), (base_x, base_y), math.inf


@kernel
def overloaded(ring: Ring, start: Found) -> Found:
    """A run from tours that carry too much works its way back to a tight packing."""
    roomy = Ring(ring.x, ring.y, ring.loads, int(_OVERLOAD * ring.capacity), ring.area, ring.base_move_rate)
    return cut_ring(roomy, start[1])[0], start[1], math.inf


@kernel
def sides(ring: Ring) -> list[Found]:
    """A base that may leave the centre line often has a minimum near each wall, and one between them."""
    area, cuts = ring.area, []
    for share in _SIDES:
        if area.min_y < area.max_y:
            y = area.min_y + share * (area.max_y - area.min_y)
            line = BaseArea(area.min_x, area.max_x, y, y)
            cuts.append(
                best_cut(Ring(ring.x, ring.y, ring.loads, ring.capacity, line, ring.base_move_rate), whole(6))
            )
    return cuts
