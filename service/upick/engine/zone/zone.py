"""A zone: its floor plan, its base and its picker."""

from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from upick.engine.arrays import Floats
from upick.engine.errors import InputError
from upick.engine.zone.base import BaseArea, BasePlacement
from upick.engine.zone.floor_plan import FloorPlan
from upick.engine.zone.paper import paper_floor_plan
from upick.errors import name_some

# Lets a base typed as 12.6 stand where 7 × 1.8 m is 12.599999999999998.
_ROUNDING = 1e-6
# Far beyond any warehouse, and narrow enough that every cost stays finite and exact to a millimetre.
_RANGES = {
    "stillage_width": (0.01, 100),
    "gap": (0, 100),
    "carry_capacity": (0.001, 1e6),
    "base_speed_factor": (0.001, 1e9),
    "lower_row_penalty": (0, 1e6),
    "base_clearance": (0.01, 100),
}


@dataclass(frozen=True)
class Zone:
    """A picking zone, in metres and kilograms.

    Give either `side_columns` and `end_columns`, for the paper's U of stillages stacked two high, or a
    `floor_plan`. Either way, `floor` is the zone's floor plan.
    """

    side_columns: int = 0
    end_columns: int = 0
    stillage_width: float = 1.3
    gap: float = 0.5
    carry_capacity: float = 15.0
    base_speed_factor: float = 3.0
    lower_row_penalty: float = 5.0
    units_per_stillage: int = 50
    fixed_base_x: float | None = None
    floor_plan: FloorPlan | None = None
    base_placement: BasePlacement = "centre_line"
    base_clearance: float = 0.65

    def __post_init__(self) -> None:
        if self.floor_plan and (self.side_columns or self.end_columns):
            raise InputError("invalid_zone", "Give side_columns and end_columns, or a floor_plan, not both.")
        for name in (*(() if self.floor_plan else ("side_columns", "end_columns")), "units_per_stillage"):
            if not (isinstance(getattr(self, name), int | np.integer) and getattr(self, name) >= 1):
                raise InputError("invalid_zone", f"{name} must be a whole number of at least 1.")
        for name, (least, most) in _RANGES.items():
            if not least <= getattr(self, name) <= most:
                raise InputError("invalid_zone", f"{name} must be between {least:g} and {most:,.0f}.")
        if self.base_placement not in get_args(BasePlacement):
            raise InputError("invalid_zone", "base_placement must be centre_line or anywhere.")
        _ = self.floor  # Refuses a U with too many slots.
        if self.fixed_base_x is not None:
            self.check_base_x(self.fixed_base_x, "fixed_base_x")

    @cached_property
    def floor(self) -> FloorPlan:
        return self.floor_plan or paper_floor_plan(
            self.side_columns, self.end_columns, self.stillage_width, self.gap
        )

    @property
    def slot_count(self) -> int:
        return len(self.floor.slots)

    @property
    def pitch(self) -> float:
        """The distance between neighbouring columns of the paper's U."""
        return self.stillage_width + self.gap

    @property
    def aisle_width(self) -> float:
        return self.floor.width

    @property
    def aisle_length(self) -> float:
        """The paper measures from the outer edge of the first stillage, and x from its middle."""
        return self.floor_plan.length if self.floor_plan else self.side_columns * self.pitch - self.gap

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The slots' codes, in ring order."""
        return tuple(slot.code for slot in self.floor.slots)

    @cached_property
    def slot_numbers(self) -> dict[str, int]:
        return {label: slot for slot, label in enumerate(self.labels)}

    @property
    def slot_x(self) -> Floats:
        return self.floor.x

    @property
    def slot_y(self) -> Floats:
        return self.floor.y

    def slot_number(self, label: str) -> int:
        """The place of a slot in the ring."""
        if label not in self.slot_numbers:
            raise InputError("unknown_slot", f"There is no slot {label!r}. {self.describe_slots()}")
        return self.slot_numbers[label]

    def describe_slots(self) -> str:
        if self.floor_plan:
            return f"The floor plan has the slots {name_some(sorted(self.labels), 3)}."
        return (
            f"Slots are written like L-01-2: shelf L or R with columns 01 to {self.side_columns:02}, "
            f"or E with 01 to {self.end_columns:02}, and level 1 or 2."
        )

    @property
    def max_base_x(self) -> float:
        """In the paper's U, the base goes as deep as the last side column."""
        if self.floor_plan:
            return max(self.floor_plan.length - self.base_clearance, 0.0)
        return (self.side_columns - 1) * self.pitch

    @property
    def max_base_y(self) -> float:
        """How far the base may leave the centre line, to either side."""
        is_free = self.base_placement == "anywhere" and self.fixed_base_x is None
        return max(self.floor.width / 2 - self.base_clearance, 0.0) if is_free else 0.0

    def base_area(self, x: float | None = None, y: float | None = None) -> BaseArea:
        """Where the base may stand. `x` and `y` park it there for one order, and either may be left free."""
        if x is not None:
            self.check_base_x(x)
        if self.fixed_base_x is not None:
            if abs(y or 0) > _ROUNDING or (x is not None and abs(x - self.fixed_base_x) > _ROUNDING):
                detail = (
                    f"This zone's base is fixed at {self.fixed_base_x:g} m on the centre line. "
                    "Leave base_x and base_y out, or clear fixed_base_x."
                )
                raise InputError("base_is_fixed", detail)
            x = self.fixed_base_x
        aside = float(self.max_base_y)
        if y is not None and not abs(y) <= aside + _ROUNDING:
            limits = (
                f"between {-aside:g} and {aside:g} m"
                if aside
                else "0 while the base keeps to the centre line"
            )
            raise InputError("base_outside_zone", f"base_y must be {limits}, not {y:g}.")
        along = (0.0, float(self.max_base_x)) if x is None else (float(x), float(x))
        across = (0.0 - aside, aside) if y is None else (float(y), float(y))
        return BaseArea(*along, *across)

    def check_base_x(self, x: float, field: str = "base_x") -> None:
        if not 0 <= x <= self.max_base_x + _ROUNDING:
            raise InputError(
                "base_outside_zone", f"{field} must be between 0 and {self.max_base_x:g} m, not {x:g}."
            )
