"""Route one order."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.cost import base_move_rate
from upick.engine.errors import InputError
from upick.engine.routing.model import Line, Route
from upick.engine.routing.order import Pick, read_order
from upick.engine.routing.pricing import price_picks
from upick.engine.routing.ring_cut import best_cut
from upick.engine.routing.scale import Scale, scale_for
from upick.engine.routing.splitting import full_carries
from upick.engine.routing.sweep import sweep, sweep_at
from upick.engine.routing.walk import BASE, Ring, walk_cost
from upick.engine.zone import Zone


def route_order(
    zone: Zone,
    lines: Iterable[Line],
    *,
    method: Literal["best", "sweep"] = "best",
    base_x: float | None = None,
) -> Route:
    """Choose the base and the tours for an order; `base_x` parks the base there instead.

    Lines of one SKU add up, and their sequence never changes the answer. A line is picked in one visit
    unless it is heavier than the carrying capacity. Raises `InputError` for an order that cannot be picked.
    """
    if method not in ("best", "sweep"):
        raise InputError("unknown_method", f"method must be 'best' or 'sweep', not {method!r}.")
    base_range = _base_range(zone, base_x)
    scale = scale_for(zone.carry_capacity)
    picks = full_carries(scale, read_order(zone, scale, lines))
    ring = _ring(zone, scale, picks, base_range)
    walk, base_x = sweep(ring)
    if method == "best":
        cut, cut_x = best_cut(ring, 16)
        if walk_cost(ring, cut, cut_x) < walk_cost(ring, walk, base_x):
            walk, base_x = cut, cut_x
    tours, cost = price_picks(zone, scale, base_x, _tours(picks, walk))
    return Route(base_x, tours, cost, False, sweep_at(ring, 0.0)[1] + cost.replenishment)


def _base_range(zone: Zone, base_x: float | None) -> tuple[float, float]:
    fixed = zone.fixed_base_x
    if base_x is not None:
        zone.check_base_x(base_x)
        if fixed is not None and abs(base_x - fixed) > 1e-6:
            detail = f"This zone's base is fixed at {fixed:g} m. Leave base_x out, or clear fixed_base_x."
            raise InputError("base_is_fixed", detail)
    parked = base_x if fixed is None else fixed
    return (0.0, float(zone.max_base_x)) if parked is None else (float(parked), float(parked))


def _ring(zone: Zone, scale: Scale, picks: list[Pick], base_range: tuple[float, float]) -> Ring:
    slots = np.array([pick.slot for pick in picks], np.int64)
    loads = np.array([pick.load for pick in picks], np.int64)
    return Ring(
        zone.slot_x[slots], zone.slot_y[slots], loads, scale.capacity, *base_range, base_move_rate(zone)
    )


def _tours(picks: list[Pick], walk: Ints) -> list[list[Pick]]:
    tours: list[list[Pick]] = []
    for stop in walk.tolist()[:-1]:
        if stop == BASE:
            tours.append([])
        else:
            tours[-1].append(picks[stop])
    return tours
