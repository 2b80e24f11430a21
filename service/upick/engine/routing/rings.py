"""Between an order's picks and the arrays that kernels work on."""

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.routing.order import Pick
from upick.engine.routing.scale import Scale
from upick.engine.routing.walk import BASE, Ring
from upick.engine.zone import Zone, base_move_rate

# A tour, as the place of each visited line in the order and the units taken from it.
Visits = list[tuple[int, int]]


def make_ring(zone: Zone, scale: Scale, picks: list[Pick], base_range: tuple[float, float]) -> Ring:
    slots = np.array([pick.slot for pick in picks], np.int64)
    loads = np.array([pick.load for pick in picks], np.int64)
    x, y = zone.slot_x[slots], zone.slot_y[slots]
    return Ring(x, y, loads, scale.capacity, *base_range, base_move_rate(zone))


def split_walk(walk: Ints) -> list[list[int]]:
    """The stops of each tour."""
    tours: list[list[int]] = []
    for stop in walk.tolist()[:-1]:
        if stop == BASE:
            tours.append([])
        else:
            tours[-1].append(stop)
    return tours
