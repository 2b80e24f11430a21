"""A zone from above, with its open end on the left. Each stack shows level 2 over level 1.

Length and width have a scale each, so that labels have room and a long zone still fits the page.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from upick.drawing.cells import EMPTY, LABEL_WIDTH, Cell, draw_cell
from upick.drawing.formats import metres
from upick.drawing.svg import picture, short, tag
from upick.engine.zone import Zone

TOUR_COLOURS = 6
_LEFT, _TOP, _RIGHT = 24, 22, 40
_BADGE = 21

Point = tuple[float, float]


@dataclass(frozen=True)
class _Sheet:
    """Where things go on the drawing. `step` and `rise` are the pixels between side and end columns."""

    zone: Zone
    step: float
    rise: float
    end_width: float
    level_height: float

    @classmethod
    def fitting(cls, zone: Zone, width: float) -> "_Sheet":
        room = width - _LEFT - _RIGHT
        step = min(116, room / (zone.side_columns + 1))
        if step > LABEL_WIDTH + 4 and zone.end_columns <= 12:
            level_height = 31 if step >= 88 else 25
            return cls(zone, step, 2 * level_height + 7, step, level_height)
        end_width = min(max(step, 34), 60)
        step = min(60, (room - end_width) / zone.side_columns)
        return cls(zone, step, min(max(step, 16), 40, max(0.4 * width / zone.end_columns, 2)), end_width, 17)

    @property
    def aisle_top(self) -> float:
        return _TOP + 2 * self.level_height + 5

    @property
    def aisle_height(self) -> float:
        return max(self.zone.end_columns * self.rise + 4, 96)

    @property
    def aisle_end(self) -> float:
        return _LEFT + self.zone.side_columns * self.step

    @property
    def middle(self) -> float:
        return self.aisle_top + self.aisle_height / 2

    def stack(self, shelf: str, column: int) -> tuple[float, float, float, float]:
        """Left, top, width and the height of one level."""
        if shelf == "E":
            top = self.middle + (column - 1 - self.zone.end_columns / 2) * self.rise
            gap = min(6, self.rise / 7)
            return self.aisle_end + 3, top + gap / 2, self.end_width - 4, (self.rise - gap) / 2
        gap = min(4, self.step / 8)
        top = _TOP if shelf == "L" else self.aisle_top + self.aisle_height + 3
        return _LEFT + (column - 1) * self.step + gap / 2, top, self.step - gap, self.level_height + 1

    def front(self, slot: str) -> Point:
        """Where the picker stands."""
        shelf, column, _ = slot.split("-")
        x, y, width, height = self.stack(shelf, int(column))
        if shelf == "E":
            return x - 16, y + height
        return x + width / 2, y + 2 * height + 16 if shelf == "L" else y - 16

    def base(self, base_x: float) -> Point:
        return _LEFT + (base_x / self.zone.pitch + 0.5) * self.step, self.middle


def shows_labels(zone: Zone, width: float = 1040) -> bool:
    """Where there is no room for them, `shelves_svg` can show them."""
    return _Sheet.fitting(zone, width).level_height >= 24


def zone_svg(
    zone: Zone,
    cells: Mapping[str, Cell] | None = None,
    *,
    title: str = "The zone from above",
    base_x: float | None = None,
    tours: Sequence[Sequence[str]] = (),
    arrows: Sequence[tuple[str, str]] = (),
    ties: Sequence[tuple[str, str, float]] = (),
    width: float = 1040,
) -> Markup:
    """Slots are named by label. A tie joins two, with a strength up to 1. `width` is the room in pixels."""
    sheet = _Sheet.fitting(zone, width)
    parts = [*_floor(sheet, captioned=not (tours or arrows or ties)), *_column_names(sheet)]
    for slot in zone.labels:
        shelf, column, level = slot.split("-")
        x, y, across, height = sheet.stack(shelf, int(column))
        cell = (cells or {}).get(slot, EMPTY)
        parts.append(
            draw_cell(slot, cell, x, y + height * (level == "1"), across, height - min(1, height / 8))
        )
    parts += (_arrow(sheet, *ends) for ends in arrows if set(ends) <= zone.slot_numbers.keys())
    for first, second, strength in ties:
        parts.append(
            tag("path", class_="tie", d=_curve(sheet, first, second)[0], stroke_width=1 + 7 * strength)
        )
    if base_x is not None:
        parts += _tours(sheet, sheet.base(base_x), tours)
        parts.append(_base(sheet, base_x))
    return picture(parts, sheet.aisle_end + sheet.end_width + _RIGHT, 2 * sheet.middle, title, "zone")


def _floor(sheet: _Sheet, *, captioned: bool) -> Iterator[Markup]:
    length, middle = sheet.aisle_end - _LEFT, sheet.middle
    yield tag(
        "rect", class_="aisle", x=_LEFT, y=sheet.aisle_top, width=length, height=sheet.aisle_height, rx=6
    )
    yield tag("line", class_="centre-line", x1=_LEFT, y1=middle, x2=sheet.aisle_end - 8, y2=middle)
    # Between narrow columns, a base at the open end would cover the words.
    words_at = middle if sheet.step > LABEL_WIDTH else (sheet.aisle_top + middle) / 2
    yield tag("text", "Open end", class_="axis", transform=f"translate(14 {short(words_at)}) rotate(-90)")
    if captioned and length > 170:
        size = f"{metres(sheet.zone.aisle_length)} long, {metres(sheet.zone.aisle_width)} wide"
        yield tag("text", size, class_="axis", x=_LEFT + length / 2, y=middle + 34)


def _every(pixels: float, needed: float) -> int:
    return next((n for n in (1, 2, 5, 10, 20, 50, 100) if n * pixels >= needed), 200)


def _column_names(sheet: _Sheet) -> Iterator[Markup]:
    every = _every(sheet.step, 38)
    for column in range(every, sheet.zone.side_columns + 1, every):
        x = _LEFT + (column - 0.5) * sheet.step
        yield tag("text", f"L-{column:02}", class_="axis", x=x, y=_TOP - 7)
        yield tag("text", f"R-{column:02}", class_="axis", x=x, y=2 * sheet.middle - _TOP + 15)
    every = _every(sheet.rise, 16)
    for column in range(every, sheet.zone.end_columns + 1, every):
        x, y, width, height = sheet.stack("E", column)
        yield tag("text", f"E-{column:02}", class_="axis start", x=x + width + 5, y=y + height + 4)


def _tours(sheet: _Sheet, base: Point, tours: Sequence[Sequence[str]]) -> list[Markup]:
    """Stops are numbered through the order. A number that would hide an earlier one is left out."""
    stacks: dict[Point, list[tuple[int, str]]] = {}
    parts, numbers = [], itertools.count(1)
    for place, slots in enumerate(tours):
        look, corners = f"tour-{place % TOUR_COLOURS}", [base]
        for slot, stop in zip(slots, numbers, strict=False):
            if slot in sheet.zone.slot_numbers:
                corners.append(sheet.front(slot))
                stacks.setdefault(corners[-1], []).append((stop, look))
        points = " ".join(f"{short(x)},{short(y)}" for x, y in corners)
        parts.append(tag("polygon", class_=f"walk {look}", points=points))
    badges: list[Point] = []
    for (x, y), stops in stacks.items():
        shown = stops[: 1 if sheet.step < 40 else 2 if sheet.step < 80 else 4]
        at_end = x == sheet.front("E-01-1")[0]
        for place, (stop, look) in enumerate(shown):
            at = x - _BADGE * place if at_end else x + _BADGE * (place - (len(shown) - 1) / 2)
            if all(math.dist((at, y), other) > _BADGE - 1 for other in badges):
                badges.append((at, y))
                number = tag("text", str(stop), x=at, y=y + 4)
                parts.append(
                    tag("g", tag("circle", cx=at, cy=y, r=_BADGE / 2), number, class_=f"stop {look}")
                )
    return parts


def _base(sheet: _Sheet, base_x: float) -> Markup:
    x, y = sheet.base(base_x)
    return tag(
        "g",
        tag("title", f"The base, {metres(base_x)} from the first column"),
        tag("rect", x=x - 23, y=y - 13, width=46, height=26, rx=6),
        tag("text", "Base", x=x, y=y + 4),
        class_="base",
    )


def _curve(sheet: _Sheet, source: str, target: str) -> tuple[str, Point]:
    """A path, and the point that it bends towards: into the aisle, so that it shows along one shelf too."""
    (x1, y1), (x2, y2) = sheet.front(source), sheet.front(target)
    bend_x = (x1 + x2) / 2 - (24 + abs(y1 - y2) / 2) * (source[0] == target[0] == "E")
    bend_y = (y1 + y2 + sheet.middle) / 3
    return f"M{short(x1)} {short(y1)}Q{short(bend_x)} {short(bend_y)} {short(x2)} {short(y2)}", (
        bend_x,
        bend_y,
    )


def _arrow(sheet: _Sheet, source: str, target: str) -> Markup:
    curve, bend = _curve(sheet, source, target)
    tip = complex(*sheet.front(target))
    back = complex(*bend) - tip or 1
    wings = (tip + back / abs(back) * complex(10, side) for side in (-4.5, 4.5))
    head = " ".join(f"{short(corner.real)},{short(corner.imag)}" for corner in (tip, *wings))
    return tag("g", tag("path", d=curve), tag("polygon", points=head), class_="arrow")
