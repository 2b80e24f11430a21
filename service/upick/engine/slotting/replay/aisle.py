"""A zone's distances, in the form that replaying an order needs."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import kernel
from upick.engine.routing.ring.parking import best_base
from upick.engine.routing.ring.walk import BASE, Ring, distance, walk_cost
from upick.engine.routing.scale import scale_for
from upick.engine.slotting.replay.lanes import Singles
from upick.engine.zone import BaseArea, Zone, base_move_rate


class Aisle(NamedTuple):
    """Columns in ring order. `legs[a, b]` holds their distance, and the least detour to the base.

    No base is best further than `pull` in front of an order's first stop.
    """

    x: Singles
    y: Singles
    legs: Singles
    capacity: int
    min_base_x: float
    max_base_x: float
    base_move_rate: float
    pull: float


@lru_cache(maxsize=4)
def measure_aisle(zone: Zone) -> Aisle:
    x, y, rate = zone.slot_x[::2].copy(), zone.slot_y[::2].copy(), base_move_rate(zone)
    fixed = zone.fixed_base_x
    low, high = (0.0, float(zone.max_base_x)) if fixed is None else (float(fixed), float(fixed))
    # The base has at least two legs, and settles where their slopes add up to the cost of moving it.
    pull = zone.aisle_width / 2 * rate / math.sqrt(4 - rate**2) if rate < 2 else math.inf
    legs = np.empty((len(x), len(x), 2), dtype=np.float32)
    pair = Ring(np.empty(2), np.empty(2), np.zeros(2, dtype=np.int64), 0, BaseArea(low, high, 0.0, 0.0), rate)
    _measure_legs(x, y, pair, np.array([BASE, 0, 1, BASE], dtype=np.int64), legs)
    capacity = scale_for(zone.carry_capacity).capacity
    return Aisle(x.astype(np.float32), y.astype(np.float32), legs, capacity, low, high, rate, pull)


@kernel
def _measure_legs(x: Floats, y: Floats, pair: Ring, walk: Ints, legs: Singles) -> None:
    """The tour of two columns from its best base is their distance twice, and the detour."""
    for a in range(len(x)):
        base = (0.0, 0.0)
        for b in range(a + 1):
            pair.x[0], pair.y[0], pair.x[1], pair.y[1] = x[a], y[a], x[b], y[b]
            base = best_base(pair, walk, base)
            legs[a, b, 0] = legs[b, a, 0] = apart = distance(x[a] - x[b], y[a] - y[b])
            legs[a, b, 1] = legs[b, a, 1] = walk_cost(pair, walk, base) - 2 * apart
