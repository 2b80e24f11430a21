"""A zone's columns as people name them, and where the base stands in those words."""

import itertools
import math
import re
from dataclasses import dataclass

from upick.drawing.formats import metres
from upick.engine.zone import Shelf, Slot, Zone

SHELF_NAMES: dict[Shelf, str] = {"L": "Left", "E": "End", "R": "Right"}
# Nobody parks a base more exactly than this, in metres.
_NEAR = 0.45


@dataclass(frozen=True)
class Column:
    """`slots` run from the top down."""

    name: str
    offset: float
    slots: list[Slot]


def columns_by_shelf(zone: Zone) -> dict[Shelf, list[Column]]:
    """Each shelf's columns by rising offset. They go by what their codes share, such as `L-03`.

    Where that does not tell them apart, each goes by the code of its lowest slot.
    """
    stacks = [list(slots) for _, slots in itertools.groupby(zone.floor.slots, lambda slot: slot.column)]
    names = [_shared_part([slot.code for slot in slots]) for slots in stacks]
    if "" in names or len(set(names)) < len(names):
        names = [slots[-1].code for slots in stacks]
    shelves: dict[Shelf, list[Column]] = {shelf: [] for shelf in SHELF_NAMES}
    for name, slots in sorted(zip(names, stacks, strict=True), key=lambda named: named[1][0].offset):
        shelves[slots[0].shelf].append(Column(name, slots[0].column[1], slots))
    return shelves


def _shared_part(codes: list[str]) -> str:
    if len(codes) == 1:
        return codes[0]
    agreed = itertools.takewhile(lambda letters: len(set(letters)) == 1, zip(*codes, strict=False))
    shared = "".join(letters[0] for letters in agreed)
    if shared[-1:].isdigit() and not codes[0][len(shared) :][:1].isdigit():
        return shared
    return re.sub(r"[\W_]*[^\W_]*$", "", shared)


def parking_words(zone: Zone, x: float, y: float = 0) -> str:
    """Such as `level with column 3`, or `between K1-02 and K1-03, 0.7 m from the left side`."""
    shelves = columns_by_shelf(zone)
    near, far = (shelves["R"], shelves["L"]) if y < 0 else (shelves["L"], shelves["R"])
    columns = near or far
    names = [column.name if zone.floor_plan else str(n) for n, column in enumerate(columns, 1)]
    one, two = ("", "") if zone.floor_plan else ("column ", "columns ")
    distances = [abs(column.offset - x) for column in columns]
    passed = sum(column.offset < x for column in columns)
    # As on the handheld, a place in the middle half of a gap is between its two columns.
    gap = distances[passed - 1] + distances[passed] if 0 < passed < len(columns) else math.inf
    if columns and min(distances) < min(gap / 4, _NEAR if zone.floor_plan else zone.pitch / 4):
        words = f"level with {one}{names[distances.index(min(distances))]}"
    elif 0 < passed < len(columns):
        words = f"between {two}{names[passed - 1]} and {names[passed]}"
    else:
        words = f"{metres(x)} in from the open end" if x >= _NEAR else "at the open end"
    if abs(y) < _NEAR / 3:
        return f"{words}, on the centre line" if zone.max_base_y else words
    return f"{words}, {metres(zone.aisle_width / 2 - abs(y))} from the {'left' if y > 0 else 'right'} side"
