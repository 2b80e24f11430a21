"""Measure a zone for replay."""

import math
from functools import lru_cache

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import kernel
from upick.engine.lanes import Singles
from upick.engine.routing.ring.parking import best_base
from upick.engine.routing.ring.walk import BASE, Ring, distance, walk_cost
from upick.engine.routing.scale import scale_for
from upick.engine.slotting.replay.aisle import Aisle
from upick.engine.zone.cost import base_move_rate
from upick.engine.zone.zone import Zone


@lru_cache(maxsize=4)
def measure_aisle(zone: Zone) -> Aisle:
    floor, area, rate = zone.floor, zone.base_area(), base_move_rate(zone)
    x, y = floor.x[floor.column_starts[:-1]], floor.y[floor.column_starts[:-1]]
    legs = np.empty((len(x), len(x), 2), dtype=np.float32)
    pair = Ring(np.empty(2), np.empty(2), np.zeros(2, dtype=np.int64), 0, area, rate)
    _measure_legs(x, y, pair, np.array([BASE, 0, 1, BASE], dtype=np.int64), legs)
    return Aisle(
        x.astype(np.float32),
        y.astype(np.float32),
        legs,
        floor.columns,
        floor.column_starts,
        scale_for(zone.carry_capacity).capacity,
        area.min_x,
        area.max_x,
        area.max_y,
        rate,
        # The base has at least two legs, and settles where their slopes add up to the cost of moving it.
        pull=floor.width / 2 * rate / math.sqrt(4 - rate**2) if rate < 2 else math.inf,
        spacing=area.max_y / 2,
    )


@kernel
def _measure_legs(x: Floats, y: Floats, pair: Ring, walk: Ints, legs: Singles) -> None:
    """The tour of two columns from its best base is their distance twice, and the detour."""
    for a in range(len(x)):
        base = (pair.area.min_x, 0.0)
        for b in range(a + 1):
            pair.x[0], pair.y[0], pair.x[1], pair.y[1] = x[a], y[a], x[b], y[b]
            base = best_base(pair, walk, base)
            legs[a, b, 0] = legs[b, a, 0] = apart = distance(x[a] - x[b], y[a] - y[b])
            legs[a, b, 1] = legs[b, a, 1] = walk_cost(pair, walk, base) - 2 * apart
