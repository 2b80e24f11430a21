"""What a slot shows, and how one is drawn."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from markupsafe import Markup

from upick.drawing.formats import percent
from upick.drawing.svg import tag, two_lines

_HEAT_STEPS = 7
LABEL_WIDTH = 46


@dataclass(frozen=True)
class Cell:
    """`label` is shown where there is room, and `note` on pointing at the slot.

    `look` holds classes of the stylesheet: `filled`, `blocked`, `marked`, `heat-0` …, `tour-0` ….
    """

    label: str = ""
    note: str = ""
    look: str = "filled"
    link: str | None = None


EMPTY = Cell(note="empty", look="empty")
BLOCKED = Cell(note="blocked", look="blocked")


def heat_cells(
    assignment: Mapping[str, str],
    shares: Mapping[str, float],
    *,
    names: Mapping[str, str | None] | None = None,
    marked: Collection[str] = (),
    blocked: Collection[str] = (),
    top: float | None = None,
    bottom: float = 0,
) -> dict[str, Cell]:
    """By slot, each SKU coloured by its share of the orders. The scale runs from `bottom` to `top`.

    It is a square root, or a few fast movers would leave all else in one colour.
    """
    top = top or max((shares.get(sku, 0) for sku in assignment), default=0)
    cells = dict.fromkeys(blocked, BLOCKED)
    for sku, slot in assignment.items():
        name, share = (names or {}).get(sku), shares.get(sku, 0)
        look = f"heat-{_heat(share, bottom, top)}" if share else "filled"
        note = " · ".join(filter(None, (sku, name, f"in {percent(share)} of orders" if top else None)))
        cells[slot] = Cell(name or sku, note, f"{look} marked" if sku in marked else look)
    return cells


def _heat(share: float, bottom: float, top: float) -> int:
    span = math.sqrt(top) - math.sqrt(bottom)
    place = (math.sqrt(share) - math.sqrt(bottom)) / span if span > 0 else 1
    return min(max(int(_HEAT_STEPS * place), 0), _HEAT_STEPS - 1)


def heat_legend(top: float) -> Markup:
    steps = (tag("i", class_=f"heat-{step}") for step in range(_HEAT_STEPS))
    ramp = tag("span", *steps, class_="ramp")
    return tag("span", "Picked least", ramp, f"In {percent(top, int(top < 0.1))} of orders", class_="key")


def draw_cell(slot: str, cell: Cell, x: float, y: float, width: float, height: float) -> Markup:
    rounding = min(4, width / 5, height / 5)
    parts = [
        tag("title", f"{slot} · {cell.note or cell.label}"),
        tag("rect", x=x, y=y, width=width, height=height, rx=rounding),
    ]
    if cell.label and width >= LABEL_WIDTH and height >= 24:
        size = 12 if width >= 84 and height >= 30 else 10
        lines = two_lines(cell.label, width - 4, size)
        first = y + height / 2 + 0.35 * size - (len(lines) - 1) * 0.54 * size
        parts += (
            tag("text", line, x=x + width / 2, y=first + 1.08 * size * row, font_size=size)
            for row, line in enumerate(lines)
        )
    look = f"slot {cell.look}{' tiny' * (min(width, height) < 8)}"
    # The same links stand in a list, so the keyboard is spared a stop at every slot.
    link = {"href": cell.link, "tabindex": "-1"} if cell.link else {}
    return tag("a" if cell.link else "g", *parts, class_=look, data_slot=slot, **link)
