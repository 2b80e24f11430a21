"""Which shape of U suits the demand, for the same number of slots."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from upick.engine.demand import Demand
from upick.engine.demand.cutting import hold_out
from upick.engine.errors import InputError
from upick.engine.slotting.judging.estimate import common_orders, interval, order_costs
from upick.engine.slotting.judging.plan import Interval
from upick.engine.slotting.model import NO_RULES, Item, Progress, Rules
from upick.engine.slotting.planning import check_search, optimized_layout, require
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.stock import read_stock
from upick.engine.zone import Zone

# Where more shapes fit, this many are spread over their range, and then a few more around the best.
_SPREAD_SHAPES = 10
_NEARBY_SHAPES = 4
# The shapes share the effort of one plan, and none gets more than this share.
_MOST_PER_SHAPE = 0.2
_ROUNDING = 1e-6


@dataclass(frozen=True, slots=True)
class Shape:
    """A zone with its own optimised slotting, and the mean cost of the recent orders in it."""

    zone: Zone
    assignment: dict[str, str]
    cost: float
    interval: Interval | None
    is_current: bool


def rank_shapes(
    zone: Zone,
    items: Iterable[Item],
    demand: Demand,
    max_length: float | None = None,
    max_width: float | None = None,
    *,
    rules: Rules = NO_RULES,
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress | None = None,
) -> tuple[Shape, ...]:
    """The shapes whose aisle is within these metres, best first.

    Pins and blocked slots belong to one shape, and are left out; the rules on levels hold. A fixed base keeps
    its share of the aisle's depth.
    """
    check_search(seed, effort)
    check_has_shapes(zone)
    fitting = _fitting_shapes(zone, max_length, max_width)
    loose = (replace(item, slot=None, pinned=False) for item in items)
    stock = read_stock(zone, loose, demand, replace(rules, blocked_slots=()))
    history, shapes = hold_out(stock.demand), dict[Zone, Shape]()
    most = min(len(fitting), _SPREAD_SHAPES + 1 + _NEARBY_SHAPES)

    def judge(shape: Zone) -> None:
        shaped, searching = (
            replace(stock, zone=shape),
            part_of(progress, len(shapes) / most, (len(shapes) + 1) / most),
        )
        layout = optimized_layout(shaped, history, seed, effort * min(1 / most, _MOST_PER_SHAPE), searching)
        if not (orders := common_orders(shaped, history.recent, [layout])):
            raise InputError(
                "no_history", "Shapes are judged on recent orders for the items, and there are none."
            )
        costs = order_costs(shaped, orders, layout)
        assignment = shaped.assignment(layout)
        shapes[shape] = Shape(
            shape, assignment, float(costs.mean()), interval(shaped, costs, history), shape == zone
        )

    for shape in dict.fromkeys(
        (*_spread(fitting, _SPREAD_SHAPES), *(each for each in fitting if each == zone))
    ):
        judge(shape)
    best = min(shapes, key=lambda shape: shapes[shape].cost)
    reach = len(fitting) / _SPREAD_SHAPES + 1
    nearby = [s for s in fitting if s not in shapes and abs(s.side_columns - best.side_columns) < reach]
    for shape in _spread(nearby, _NEARBY_SHAPES):
        judge(shape)
    part_of(progress, 0, 1)(1.0)
    return tuple(sorted(shapes.values(), key=lambda shape: shape.cost))


def check_has_shapes(zone: Zone) -> None:
    if zone.floor_plan:
        raise InputError(
            "shapes_need_columns",
            "Shapes can be ranked only for a zone that is given by side_columns and end_columns. "
            "A floor plan does not say how else its racks and stacks could stand.",
        )


def _spread(shapes: Sequence[Zone], count: int) -> list[Zone]:
    return [shapes[round(place)] for place in np.linspace(0, len(shapes) - 1, min(count, len(shapes)))]


def _fitting_shapes(zone: Zone, max_length: float | None, max_width: float | None) -> list[Zone]:
    length, width = (np.inf if limit is None else limit + _ROUNDING for limit in (max_length, max_width))
    require(length > _ROUNDING and width > _ROUNDING, "max_length and max_width must be above 0.")
    columns = zone.slot_count // 2
    shapes = (_reshape(zone, side, columns - 2 * side) for side in range(1, (columns + 1) // 2))
    if fitting := [shape for shape in shapes if shape.aisle_length <= length and shape.aisle_width <= width]:
        return fitting
    raise InputError(
        "no_shape_fits",
        f"No shape with {zone.slot_count} slots fits max_length and max_width. The present aisle is "
        f"{zone.aisle_length:g} m long and {zone.aisle_width:g} m wide.",
    )


def _reshape(zone: Zone, side_columns: int, end_columns: int) -> Zone:
    base_x = zone.fixed_base_x
    if base_x and side_columns != zone.side_columns:
        base_x = min(base_x / max(zone.max_base_x, base_x), 1) * (side_columns - 1) * zone.pitch
    return replace(zone, side_columns=side_columns, end_columns=end_columns, fixed_base_x=base_x)
