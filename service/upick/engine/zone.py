"""The geometry of a zone.

Slots are numbered in ring order: up L, across E, down R, and level 2 before level 1. So slot `s` stands
in ring column `s // 2`, on the floor when `s` is odd, and slot `s ^ 1` is the other one of its stack.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upick.engine.arrays import Floats
from upick.engine.errors import InputError

MAX_SLOTS = 4000
# Lets a base typed as 12.6 stand where 7 × 1.8 m is 12.599999999999998.
_ROUNDING = 1e-6
# Far beyond any warehouse, and narrow enough that every cost stays finite and exact to a millimetre.
_RANGES = {
    "stillage_width": (0.01, 100),
    "gap": (0, 100),
    "carry_capacity": (0.001, 1e6),
    "base_speed_factor": (0.001, 1e9),
    "lower_row_penalty": (0, 1e6),
}


@dataclass(frozen=True)
class Zone:
    """A U of stillages stacked two high, in metres and kilograms."""

    side_columns: int
    end_columns: int
    stillage_width: float = 1.3
    gap: float = 0.5
    carry_capacity: float = 15.0
    base_speed_factor: float = 3.0
    lower_row_penalty: float = 5.0
    units_per_stillage: int = 50
    fixed_base_x: float | None = None

    def __post_init__(self) -> None:
        for name in ("side_columns", "end_columns", "units_per_stillage"):
            if not (isinstance(getattr(self, name), int | np.integer) and getattr(self, name) >= 1):
                raise InputError("invalid_zone", f"{name} must be a whole number of at least 1.")
        for name, (least, most) in _RANGES.items():
            if not least <= getattr(self, name) <= most:
                raise InputError("invalid_zone", f"{name} must be between {least:g} and {most:,.0f}.")
        if self.slot_count > MAX_SLOTS:
            raise InputError(
                "zone_too_large",
                f"side_columns and end_columns give {self.slot_count:,} slots, and a zone holds at most "
                f"{MAX_SLOTS:,}. Split it into several zones.",
            )
        if self.fixed_base_x is not None:
            self.check_base_x(self.fixed_base_x, "fixed_base_x")

    @property
    def slot_count(self) -> int:
        return 2 * (2 * self.side_columns + self.end_columns)

    @property
    def pitch(self) -> float:
        """The distance between neighbouring columns."""
        return self.stillage_width + self.gap

    @property
    def aisle_width(self) -> float:
        return self.end_columns * self.pitch + self.gap

    @property
    def aisle_length(self) -> float:
        return self.side_columns * self.pitch - self.gap

    @property
    def max_base_x(self) -> float:
        return (self.side_columns - 1) * self.pitch

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Slot labels, such as `L-03-2`, in ring order."""
        side, end = range(1, self.side_columns + 1), range(1, self.end_columns + 1)
        shelves = (("L", side), ("E", end), ("R", side[::-1]))
        return tuple(
            f"{shelf}-{column:02}-{level}"
            for shelf, columns in shelves
            for column in columns
            for level in (2, 1)
        )

    @cached_property
    def slot_numbers(self) -> dict[str, int]:
        return {label: slot for slot, label in enumerate(self.labels)}

    @cached_property
    def slot_x(self) -> Floats:
        side = np.arange(self.side_columns, dtype=np.float64) * self.pitch
        end = np.full(self.end_columns, self.aisle_length - self.stillage_width / 2)
        return np.repeat(np.concatenate((side, end, side[::-1])), 2)

    @cached_property
    def slot_y(self) -> Floats:
        side = np.full(self.side_columns, self.aisle_width / 2)
        end = ((self.end_columns - 1) / 2 - np.arange(self.end_columns)) * self.pitch
        return np.repeat(np.concatenate((side, end, -side)), 2)

    def slot_number(self, label: str) -> int:
        """The place of a slot in the ring."""
        if label not in self.slot_numbers:
            raise InputError("unknown_slot", f"There is no slot {label!r}. {self.describe_slots()}")
        return self.slot_numbers[label]

    def describe_slots(self) -> str:
        return (
            f"Slots are written like L-01-2: shelf L or R with columns 01 to {self.side_columns:02}, "
            f"or E with 01 to {self.end_columns:02}, and level 1 or 2."
        )

    def check_base_x(self, x: float, field: str = "base_x") -> None:
        if not 0 <= x <= self.max_base_x + _ROUNDING:
            raise InputError(
                "base_outside_zone", f"{field} must be between 0 and {self.max_base_x:g} m, not {x:g}."
            )
