"""The shelves from the front, in rows, so that every label of a large zone can be read."""

from collections.abc import Mapping

from markupsafe import Markup

from upick.drawing.cells import EMPTY, Cell, draw_cell
from upick.drawing.columns import SHELF_NAMES, columns_by_shelf
from upick.drawing.sheet import level_rows
from upick.drawing.svg import clipped, picture, tag
from upick.engine.zone import Zone

_COLUMNS_A_ROW = 10
_STEP, _LEVEL = 104, 32


def shelves_svg(zone: Zone, cells: Mapping[str, Cell], *, title: str = "The shelves") -> Markup:
    parts, top = [], 0
    for shelf, columns in columns_by_shelf(zone).items():
        if columns:
            parts.append(tag("text", f"{SHELF_NAMES[shelf]} shelf", class_="heading", x=2, y=top + 20))
            top += 30
        for first in range(0, len(columns), _COLUMNS_A_ROW):
            row = columns[first : first + _COLUMNS_A_ROW]
            levels = level_rows(row)
            for place, column in enumerate(row):
                x, name = place * _STEP + 2, clipped(column.name, _STEP - 4, 11)
                parts.append(tag("text", name, class_="axis", x=x + _STEP / 2 - 2, y=top + 10))
                for slot in column.slots:
                    y, cell = top + 16 + levels[slot.level] * _LEVEL, cells.get(slot.code, EMPTY)
                    parts.append(draw_cell(slot.code, cell, x, y, _STEP - 4, _LEVEL - 1))
            top += 28 + len(levels) * _LEVEL
    return picture(parts, _COLUMNS_A_ROW * _STEP, top, title, "shelves")
