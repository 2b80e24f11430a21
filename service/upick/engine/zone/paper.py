"""The U of Glock and Grosse, as a floor plan."""

from functools import lru_cache

from upick.engine.zone.floor_plan import FloorPlan
from upick.engine.zone.slot import Shelf, Slot, check_slot_count

# Keeps 3 × 1.8 m from being written as 5.4000000000000004.
_DECIMALS = 12


@lru_cache(maxsize=64)
def paper_floor_plan(side_columns: int, end_columns: int, stillage_width: float, gap: float) -> FloorPlan:
    """Stillages stacked two high, with codes like `L-03-2` for shelf, column and level."""
    check_slot_count(2 * (2 * side_columns + end_columns), "side_columns and end_columns give")
    pitch = stillage_width + gap
    shelves: tuple[tuple[Shelf, int, float], ...] = (
        ("L", side_columns, 0.0),
        ("E", end_columns, gap + stillage_width / 2),
        ("R", side_columns, 0.0),
    )
    slots = [
        Slot(
            f"{shelf}-{column + 1:02}-{level}",
            shelf,
            round(first + column * pitch, _DECIMALS),
            level,
            level > 1,
        )
        for shelf, columns, first in shelves
        for column in range(columns)
        for level in (1, 2)
    ]
    length, width = (side_columns - 1) * pitch + stillage_width / 2, end_columns * pitch + gap
    return FloorPlan(round(length, _DECIMALS), round(width, _DECIMALS), slots)
