"""The shelves from the front, in rows, so that every label of a large zone can be read."""

from collections.abc import Mapping

from markupsafe import Markup

from upick.drawing.cells import EMPTY, Cell, draw_cell
from upick.drawing.svg import picture, tag
from upick.engine.zone import Zone

_COLUMNS_A_ROW = 10
_STEP, _LEVEL, _ROW = 104, 32, 92


def shelves_svg(zone: Zone, cells: Mapping[str, Cell], *, title: str = "The shelves") -> Markup:
    parts, top = [], 0
    shelves = (("Left", zone.side_columns), ("End", zone.end_columns), ("Right", zone.side_columns))
    for name, columns in shelves:
        parts.append(tag("text", f"{name} shelf", class_="heading", x=2, y=top + 20))
        for column in range(columns):
            row, place = divmod(column, _COLUMNS_A_ROW)
            x, y, stack = place * _STEP + 2, top + 46 + row * _ROW, f"{name[0]}-{column + 1:02}"
            parts.append(tag("text", stack, class_="axis", x=x + _STEP / 2 - 2, y=y - 6))
            for slot, down in ((f"{stack}-2", 0), (f"{stack}-1", _LEVEL)):
                parts.append(draw_cell(slot, cells.get(slot, EMPTY), x, y + down, _STEP - 4, _LEVEL - 1))
        top += 30 + _ROW * -(-columns // _COLUMNS_A_ROW)
    return picture(parts, _COLUMNS_A_ROW * _STEP, top, title, "shelves")
