"""Route one order."""

from collections.abc import Iterable
from typing import Literal

from upick.engine.errors import InputError
from upick.engine.routing.best import follow, solve
from upick.engine.routing.model import Line, Route
from upick.engine.routing.order import full_carries, make_ring, read_order
from upick.engine.routing.pricing import price_picks
from upick.engine.routing.scale import scale_for
from upick.engine.routing.sweep import sweep
from upick.engine.zone import Zone


def route_order(
    zone: Zone,
    lines: Iterable[Line],
    *,
    method: Literal["best", "sweep"] = "best",
    base_x: float | None = None,
    base_y: float | None = None,
    prove: bool = False,
) -> Route:
    """Choose the base and the tours for an order; `base_x` and `base_y` park the base there instead.

    Lines of one SKU add up, and their sequence never changes the answer. A line is picked in one visit
    unless it is heavier than the carrying capacity. `prove` spends up to a few seconds on proving that a
    larger order's route is optimal. Raises `InputError` for an order that cannot be picked.
    """
    if method not in ("best", "sweep"):
        raise InputError("unknown_method", f"method must be 'best' or 'sweep', not {method!r}.")
    area, scale = zone.base_area(base_x, base_y), scale_for(zone.carry_capacity)
    picks = read_order(zone, scale, lines)
    parts = full_carries(scale, picks)
    ring = make_ring(zone, scale, parts, area)
    swept, paper_cost, sweep_cost = sweep(ring)
    if method == "sweep":
        solution = follow(parts, swept[0], swept[1], proven=False)
    else:
        whole_lines = ring if len(parts) == len(picks) else make_ring(zone, scale, picks, area)
        solution = solve(scale, picks, whole_lines, parts, ring, swept, prove=prove)
    (base_x, base_y), proven = solution.base, solution.proven
    tours, cost = price_picks(zone, scale, solution.base, solution.tours)
    at_slots = cost.replenishment + cost.reach
    return Route(base_x, tours, cost, proven, sweep_cost + at_slots, base_y, paper_cost + at_slots)
