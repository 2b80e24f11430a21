"""A zone from above, with its open end on the left. Each column shows its levels from the top down."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

from markupsafe import Markup

from upick.drawing.cells import EMPTY, LABEL_WIDTH, Cell, draw_cell
from upick.drawing.columns import parking_words
from upick.drawing.formats import metres
from upick.drawing.sheet import LEFT, TOP, Point, Sheet
from upick.drawing.svg import clipped, picture, short, tag, text_width
from upick.engine.zone import Zone

TOUR_COLOURS = 6
_BADGE = 21
_LONGEST_NAME = 96
# In pixels. It keeps the base off the stops' numbers.
_BASE_MARGIN = 39


def shows_labels(zone: Zone, width: float = 1040) -> bool:
    """Where there is no room for them, `shelves_svg` can show them."""
    return Sheet(zone, width).shows_labels


def zone_svg(
    zone: Zone,
    cells: Mapping[str, Cell] | None = None,
    *,
    title: str = "The zone from above",
    base_x: float | None = None,
    base_y: float = 0,
    tours: Sequence[Sequence[str]] = (),
    arrows: Sequence[tuple[str, str]] = (),
    ties: Sequence[tuple[str, str, float]] = (),
    width: float = 1040,
) -> Markup:
    """Slots are named by label. A tie joins two, with a strength up to 1. `width` is the room in pixels."""
    sheet = Sheet(zone, width)
    parts = [*_floor(sheet, captioned=not (tours or arrows or ties)), *_column_names(sheet)]
    for slot in zone.floor.slots:
        parts.append(draw_cell(slot.code, (cells or {}).get(slot.code, EMPTY), *sheet.cell(slot)))
    parts += (_arrow(sheet, *ends) for ends in arrows if set(ends) <= zone.slot_numbers.keys())
    for first, second, strength in ties:
        parts.append(
            tag("path", class_="tie", d=_curve(sheet, first, second)[0], stroke_width=1 + 7 * strength)
        )
    if base_x is not None:
        x, y = sheet.point(base_x, base_y)
        top, bottom = sheet.aisle_top + _BASE_MARGIN, sheet.aisle_top + sheet.aisle_height - _BASE_MARGIN
        base = x, min(max(y, top), bottom)
        walks, stops = _tours(sheet, base, tours)
        parts += (*walks, _base(base, parking_words(zone, base_x, base_y)), *stops)
    names = max((text_width(column.name, 11) for column in sheet.shelves["E"]), default=0)
    right = sheet.aisle_end + sheet.end_width + max(min(names, _LONGEST_NAME) + 8, 24)
    return picture(parts, right, sheet.height, title, "zone")


def _floor(sheet: Sheet, *, captioned: bool) -> Iterator[Markup]:
    length, middle = sheet.aisle_end - LEFT, sheet.point(0, 0)[1]
    yield tag(
        "rect", class_="aisle", x=LEFT, y=sheet.aisle_top, width=length, height=sheet.aisle_height, rx=6
    )
    yield tag("line", class_="centre-line", x1=LEFT, y1=middle, x2=sheet.aisle_end - 8, y2=middle)
    # Between narrow columns, a base at the open end would cover the words.
    words_at = middle if sheet.step > LABEL_WIDTH else (sheet.aisle_top + middle) / 2
    yield tag("text", "Open end", class_="axis", transform=f"translate(14 {short(words_at)}) rotate(-90)")
    if captioned and length > 170:
        size = f"{metres(sheet.zone.aisle_length)} long, {metres(sheet.zone.aisle_width)} wide"
        yield tag("text", size, class_="axis", x=LEFT + length / 2, y=middle + 34)


def _column_names(sheet: Sheet) -> Iterator[Markup]:
    """A name that would run into the one before it is left out."""
    for shelf, columns in sheet.shelves.items():
        taken = 0.0
        for column in columns:
            x, y, width, height = sheet.column(column.slots[0])
            name = clipped(column.name, _LONGEST_NAME, 11)
            at, half = (y + height / 2, 8) if shelf == "E" else (x + width / 2, text_width(name, 11) / 2 + 3)
            if at - half < taken:
                continue
            taken = at + half
            if shelf == "E":
                yield tag("text", name, class_="axis start", x=x + width + 5, y=at + 4)
            else:
                yield tag("text", name, class_="axis", x=at, y=TOP - 7 if shelf == "L" else y + height + 15)


def _tours(sheet: Sheet, base: Point, tours: Sequence[Sequence[str]]) -> tuple[list[Markup], list[Markup]]:
    """The walks, and their stops' numbers through the order. One that would hide an earlier is left out."""
    columns: dict[tuple[Point, bool], list[tuple[int, str]]] = {}
    walks, badges, numbers = [], [], itertools.count(1)
    for place, codes in enumerate(tours):
        look, corners = f"tour-{place % TOUR_COLOURS}", [base]
        for code, stop in zip(codes, numbers, strict=False):
            if code in sheet.zone.slot_numbers:
                corners.append(sheet.front(code))
                columns.setdefault((corners[-1], sheet.slot(code).shelf == "E"), []).append((stop, look))
        points = " ".join(f"{short(x)},{short(y)}" for x, y in corners)
        walks.append(tag("polygon", class_=f"walk {look}", points=points))
    taken: list[Point] = []
    for ((x, y), at_end), stops in columns.items():
        shown = stops[: 1 if sheet.step < 40 else 2 if sheet.step < 80 else 4]
        for place, (stop, look) in enumerate(shown):
            at = x - _BADGE * place if at_end else x + _BADGE * (place - (len(shown) - 1) / 2)
            if all(math.dist((at, y), other) > _BADGE - 1 for other in taken):
                taken.append((at, y))
                number = tag("text", str(stop), x=at, y=y + 4)
                circle = tag("circle", cx=at, cy=y, r=_BADGE / 2)
                badges.append(tag("g", circle, number, class_=f"stop {look}"))
    return walks, badges


def _base(at: Point, words: str) -> Markup:
    x, y = at
    return tag(
        "g",
        tag("title", f"The base, {words}"),
        tag("rect", x=x - 23, y=y - 13, width=46, height=26, rx=6),
        tag("text", "Base", x=x, y=y + 4),
        class_="base",
    )


def _curve(sheet: Sheet, source: str, target: str) -> tuple[str, Point]:
    """A path, and the point that it bends towards: into the aisle, so that it shows along one shelf too."""
    (x1, y1), (x2, y2) = sheet.front(source), sheet.front(target)
    bend_x = (x1 + x2) / 2 - (24 + abs(y1 - y2) / 2) * (
        sheet.slot(source).shelf == sheet.slot(target).shelf == "E"
    )
    bend_y = (y1 + y2 + sheet.point(0, 0)[1]) / 3
    return f"M{short(x1)} {short(y1)}Q{short(bend_x)} {short(bend_y)} {short(x2)} {short(y2)}", (
        bend_x,
        bend_y,
    )


def _arrow(sheet: Sheet, source: str, target: str) -> Markup:
    curve, bend = _curve(sheet, source, target)
    tip = complex(*sheet.front(target))
    back = complex(*bend) - tip or 1
    wings = (tip + back / abs(back) * complex(10, side) for side in (-4.5, 4.5))
    head = " ".join(f"{short(corner.real)},{short(corner.imag)}" for corner in (tip, *wings))
    return tag("g", tag("path", d=curve), tag("polygon", points=head), class_="arrow")
