"""The best base for given tours.

Only the legs to and from the base, and the base move, depend on it. Each is the distance to a point, so
their sum is convex. It is smooth too, except at the origin, where the base move has a kink.
"""

from upick.engine.arrays import Ints
from upick.engine.jit import bare, bare_inlined, bare_part
from upick.engine.routing.ring.walk import BASE, Point, Ring, distance
from upick.engine.zone.base import BaseArea

# The cost at a base, its slope in x and y, and its curvature in xx, xy and yy.
Terrain = tuple[float, float, float, float, float, float]
LEVEL = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@bare_inlined
def add_leg(terrain: Terrain, dx: float, dy: float, weight: float) -> Terrain:
    """Add a leg, whose base lies (dx, dy) from its other end."""
    cost, slope_x, slope_y, xx, xy, yy = terrain
    length = distance(dx, dy)
    inverse = 1 / max(length, 1e-100)
    along_x, along_y, bend = dx * inverse, dy * inverse, weight * inverse
    return (
        cost + weight * length,
        slope_x + weight * along_x,
        slope_y + weight * along_y,
        xx + bend * along_y * along_y,
        xy - bend * along_x * along_y,
        yy + bend * along_x * along_x,
    )


@bare_inlined
def _within(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@bare_part
def _leave_origin(area: BaseArea, terrain: Terrain, rate: float) -> tuple[Point, float]:
    """The base move costs `rate` in every direction, so the legs must fall more steeply than that."""
    _cost, slope_x, slope_y, xx, xy, yy = terrain
    room_x, room_y = area.max_x if slope_x < 0 else 0.0, area.max_y if slope_y < 0 else -area.min_y
    dx, dy = -slope_x if room_x > 0 else 0.0, -slope_y if room_y > 0 else 0.0
    steepness = distance(dx, dy)
    if steepness <= rate:
        return (0.0, 0.0), 0.0
    fall = steepness * (steepness - rate)
    share = fall / max(xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy, 1e-100)
    share = min(share, room_x / dx if dx else share, room_y / abs(dy) if dy else share)
    return (share * dx, share * dy), share * fall


@bare_part
def newton_step(area: BaseArea, base: Point, terrain: Terrain, rate: float) -> tuple[Point, float]:
    """The step to the lowest point of the area if the curvature held, and what the slope promises for it.

    With y at its best for each x, the cost is convex in x. So if the best x for a free y leads to a y
    beyond an edge, the lowest point is on that edge.
    """
    if rate and not base[0] and not base[1]:
        return _leave_origin(area, terrain, rate)
    _cost, slope_x, slope_y, xx, xy, yy = terrain
    # Legs in one line have no curvature along it.
    least_bend = 1e-9 * (xx + yy)
    xx, yy = xx + least_bend, yy + least_bend
    back, ahead = area.min_x - base[0], area.max_x - base[0]
    dx = _within((xy * slope_y - yy * slope_x) / (xx * yy - xy * xy), back, ahead)
    dy = _within(-(slope_y + xy * dx) / yy, area.min_y - base[1], area.max_y - base[1])
    dx = _within(-(slope_x + xy * dy) / xx, back, ahead)
    return (dx, dy), -slope_x * dx - slope_y * dy


@bare_inlined
def moved(area: BaseArea, base: Point, step: Point, share: float) -> Point:
    return (
        _within(base[0] + share * step[0], area.min_x, area.max_x),
        _within(base[1] + share * step[1], area.min_y, area.max_y),
    )


@bare_part
def _survey(ring: Ring, walk: Ints, base: Point) -> Terrain:
    terrain = add_leg(LEVEL, base[0], base[1], ring.base_move_rate)
    for step in range(1, len(walk)):
        if walk[step] == BASE or walk[step - 1] == BASE:
            stop = max(walk[step], walk[step - 1])
            terrain = add_leg(terrain, base[0] - ring.x[stop], base[1] - ring.y[stop], 1.0)
    return terrain


@bare
def best_base(ring: Ring, walk: Ints, base: Point) -> Point:
    """The cheapest base for a walk, by Newton's method from `base`.

    It starts at the origin unless `base` is cheaper, and only goes down, so it never runs into the kink.
    A step that gains too little is cut back to where the tangents at its two ends meet.
    """
    area, origin = ring.area, (0.0, 0.0)
    base = moved(area, base, origin, 0.0)
    if area.min_x == area.max_x and area.min_y == area.max_y:
        return base
    here = _survey(ring, walk, base)
    if area.min_x <= 0 and area.min_y <= 0 <= area.max_y:
        at_origin = _survey(ring, walk, origin)
        if at_origin[0] <= here[0]:
            base, here = origin, at_origin
    step, promised = newton_step(area, base, here, ring.base_move_rate)
    share = 1.0
    for _ in range(300):
        target = moved(area, base, step, share)
        if share * promised <= 1e-13 * here[0]:
            return target
        there = _survey(ring, walk, target)
        if there[0] <= here[0] - 0.1 * share * promised:
            base, here, share = target, there, 1.0
            step, promised = newton_step(area, base, here, ring.base_move_rate)
        else:
            rise = there[1] * step[0] + there[2] * step[1]
            meeting = (here[0] - there[0] + share * rise) / max(promised + rise, 1e-100)
            share = _within(meeting, 0.05 * share, 0.7 * share)
    return base
