"""The engine's ranking of shapes, as the API and the analysis give it."""

from collections.abc import Iterable

from upick.comparisons.schemas import RankedShape
from upick.engine.slotting import Shape


def shape_ranking(shapes: Iterable[Shape]) -> list[RankedShape]:
    return [
        RankedShape(
            side_columns=shape.zone.side_columns,
            end_columns=shape.zone.end_columns,
            aisle_length=round(shape.zone.aisle_length, 3),
            aisle_width=round(shape.zone.aisle_width, 3),
            is_current=shape.is_current,
            cost=shape.cost,
            interval=shape.interval,
            assignment=shape.assignment,
        )
        for shape in shapes
    ]
