"""Route one order."""

from collections.abc import Iterable
from typing import Literal

from upick.engine.errors import InputError
from upick.engine.routing.best import follow, solve
from upick.engine.routing.model import Line, Route
from upick.engine.routing.order import read_order
from upick.engine.routing.pricing import price_picks
from upick.engine.routing.rings import make_ring
from upick.engine.routing.scale import scale_for
from upick.engine.routing.splitting import full_carries
from upick.engine.routing.sweep import sweep, sweep_at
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
    picks = read_order(zone, scale, lines)
    parts = full_carries(scale, picks)
    ring = make_ring(zone, scale, parts, base_range)
    if method == "sweep":
        solution = follow(parts, *sweep(ring), proven=False)
    else:
        whole_lines = ring if len(parts) == len(picks) else make_ring(zone, scale, picks, base_range)
        solution = solve(scale, picks, whole_lines, parts, ring)
    tours, cost = price_picks(zone, scale, solution.base_x, solution.tours)
    return Route(solution.base_x, tours, cost, solution.proven, sweep_at(ring, 0.0)[1] + cost.replenishment)


def _base_range(zone: Zone, base_x: float | None) -> tuple[float, float]:
    fixed = zone.fixed_base_x
    if base_x is not None:
        zone.check_base_x(base_x)
        if fixed is not None and abs(base_x - fixed) > 1e-6:
            detail = f"This zone's base is fixed at {fixed:g} m. Leave base_x out, or clear fixed_base_x."
            raise InputError("base_is_fixed", detail)
    parked = base_x if fixed is None else fixed
    return (0.0, float(zone.max_base_x)) if parked is None else (float(parked), float(parked))
