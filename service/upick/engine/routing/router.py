"""Route one order."""

from collections.abc import Iterable
from typing import Literal

from upick.engine.errors import InputError
from upick.engine.routing.best import follow, solve
from upick.engine.routing.model import Line, Route
from upick.engine.routing.order import full_carries, make_ring, read_order
from upick.engine.routing.pricing import price_picks
from upick.engine.routing.ring.walk import Found, Ring
from upick.engine.routing.scale import scale_for
from upick.engine.routing.sweep import sweep, sweep_at
from upick.engine.zone import BaseArea, Zone

Method = Literal["best", "sweep"]


def route_order(
    zone: Zone,
    lines: Iterable[Line],
    *,
    method: Method = "best",
    base_x: float | None = None,
    base_y: float | None = None,
    prove: bool = False,
) -> Route:
    """Choose the base and the tours for an order; `base_x` and `base_y` park the base there instead.

    Lines of one SKU add up, and their sequence never changes the answer. A line is picked in one visit
    unless it is heavier than the carrying capacity. `prove` spends up to a few seconds on proving that a
    larger order's route is optimal. Raises `InputError` for an order that cannot be picked.
    """
    return _route(zone, lines, method, zone.base_area(base_x, base_y), prove, one_slot_a_sku=True)


def route_lines(
    zone: Zone,
    lines: Iterable[Line],
    *,
    method: Method = "best",
    base_x: float | None = None,
    base_y: float | None = None,
    prove: bool = False,
) -> Route:
    """As `route_order`, but a SKU may come from several slots: lines add up by SKU and slot."""
    return _route(zone, lines, method, zone.base_area(base_x, base_y), prove, one_slot_a_sku=False)


def _route(
    zone: Zone, lines: Iterable[Line], method: Method, area: BaseArea, prove: bool, *, one_slot_a_sku: bool
) -> Route:
    if method not in ("best", "sweep"):
        raise InputError("unknown_method", f"method must be 'best' or 'sweep', not {method!r}.")
    scale = scale_for(zone.carry_capacity)
    picks = read_order(zone, scale, lines, one_slot_a_sku=one_slot_a_sku)
    parts = full_carries(scale, picks)
    ring = make_ring(zone, scale, parts, area)
    swept, paper_cost = _sweep(ring)
    if method == "sweep":
        solution = follow(parts, swept[0], swept[1], proven=False)
    else:
        whole_lines = ring if len(parts) == len(picks) else make_ring(zone, scale, picks, area)
        solution = solve(scale, picks, whole_lines, parts, ring, swept, prove=prove)
    (base_x, base_y), proven = solution.base, solution.proven
    tours, cost = price_picks(zone, scale, solution.base, solution.tours)
    at_slots = cost.replenishment + cost.reach
    sweep_cost = sweep_at(ring, (0.0, 0.0))[1] + at_slots
    return Route(base_x, tours, cost, proven, sweep_cost, base_y, paper_cost + at_slots)


def _sweep(ring: Ring) -> tuple[Found, float]:
    """The sweep's route, and its cost on the centre line. A base that may leave it goes on from there."""
    area = ring.area
    if area.min_y == area.max_y:
        swept = sweep(ring, (area.min_x, area.min_y))
        return swept, swept[2]
    centre_line = ring._replace(area=BaseArea(area.min_x, area.max_x, 0.0, 0.0))
    _walk, base, cost = sweep(centre_line, (area.min_x, 0.0))
    return sweep(ring, base), cost
