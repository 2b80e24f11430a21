"""A slot, and what a set of slots must be to make a floor plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from upick.engine.errors import InputError
from upick.errors import name_some

Shelf = Literal["L", "E", "R"]

MAX_SLOTS = 4000
MAX_LEVEL = 100
# Far beyond any warehouse, and narrow enough that every cost stays finite and exact to a millimetre.
_SIDES = (0.001, 1e6)
_MAX_PENALTY = 1e6


@dataclass(frozen=True, slots=True)
class Slot:
    """A place for one item, `offset` metres along its shelf. `L` and `R` run from the open end, `E` from `L`.

    A `stacked` slot rests on the stillage below it; any other stands on the floor or in a rack. `max_weight`
    limits its full contents, and `reach_penalty` is the metres of walking that each line picked there adds.
    """

    code: str
    shelf: Shelf
    offset: float
    level: int = 1
    stacked: bool = False
    size: str | None = None
    max_weight: float | None = None
    reach_penalty: float = 0.0

    @property
    def column(self) -> tuple[Shelf, float]:
        """Slots with one shelf and offset stand above each other. Offsets count to the micrometre."""
        return self.shelf, round(self.offset, 6)

    @property
    def place(self) -> tuple[Shelf, float, int]:
        return *self.column, self.level


_VALUES: dict[str, Callable[[Slot], bool]] = {
    "A code must be text that is not empty": lambda slot: isinstance(slot.code, str) and slot.code != "",
    "The shelf must be L, E or R": lambda slot: slot.shelf in ("L", "E", "R"),
    f"The level must be a whole number from 1 to {MAX_LEVEL}": lambda slot: (
        isinstance(slot.level, int | np.integer) and 1 <= slot.level <= MAX_LEVEL
    ),
    "max_weight must be a number of at least 0": lambda slot: 0 <= (slot.max_weight or 0) < math.inf,
    f"reach_penalty must be between 0 and {_MAX_PENALTY:,.0f}": lambda slot: (
        0 <= slot.reach_penalty <= _MAX_PENALTY
    ),
}


def check_slots(length: float, width: float, slots: Sequence[Slot]) -> None:
    """One error names every slot at fault, so that a floor plan need be mended only once."""
    for name, side in (("length", length), ("width", width)):
        if not _SIDES[0] <= side <= _SIDES[1]:
            detail = f"The floor plan's {name} must be between {_SIDES[0]:g} and {_SIDES[1]:,.0f} m."
            raise InputError("invalid_floor_plan", detail)
    if not slots:
        raise InputError("invalid_floor_plan", "A floor plan needs at least one slot.")
    check_slot_count(len(slots), "The floor plan has")
    _refuse({fault: [slot.code for slot in slots if not holds(slot)] for fault, holds in _VALUES.items()})
    by_place = defaultdict(list)
    for slot in slots:
        by_place[slot.place].append(slot.code)
    _refuse(
        {
            "Codes that are given to more than one slot": [
                code for code, times in Counter(slot.code for slot in slots).items() if times > 1
            ],
            "Slots that share their shelf, offset and level with another": [
                code for codes in by_place.values() if len(codes) > 1 for code in codes
            ],
            f"Slots outside the walls, as offsets run from 0 to {length:g} m on L and R, "
            f"and to {width:g} m on E": [
                slot.code
                for slot in slots
                if not 0 <= slot.column[1] <= round(width if slot.shelf == "E" else length, 6)
            ],
            "Stacked slots with nothing under them": [
                slot.code for slot in slots if slot.stacked and (*slot.column, slot.level - 1) not in by_place
            ],
        }
    )


def check_slot_count(count: int, source: str) -> None:
    if count > MAX_SLOTS:
        detail = (
            f"{source} {count:,} slots, and a zone holds at most {MAX_SLOTS:,}. Split it into several zones."
        )
        raise InputError("zone_too_large", detail)


def _refuse(faults: dict[str, list[str]]) -> None:
    if found := {fault: codes for fault, codes in faults.items() if codes}:
        detail = " ".join(f"{fault}: {name_some(codes)}." for fault, codes in found.items())
        at_fault = dict.fromkeys(code for codes in found.values() for code in codes)
        raise InputError("invalid_floor_plan", detail, slots=at_fault)
