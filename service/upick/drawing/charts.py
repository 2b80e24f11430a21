"""Bar charts. Their axes start at zero, so a bar's length is its value.

They are laid out in percent and not scaled, so their text keeps its size on a phone.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from markupsafe import Markup

from upick.drawing.formats import exact, interval, metres
from upick.drawing.svg import tag, text_width

_TOP, _BOTTOM = 10, 190
_MOST_DATES = 12


@dataclass(frozen=True)
class Bar:
    """`value` is in metres. `note` stands after it."""

    label: str
    value: float
    interval: tuple[float, float] | None = None
    look: Literal["plain", "current", "best"] = "plain"
    note: str = ""


def _ticks(most: float) -> list[float]:
    """Round values from zero to at least `most`."""
    most = max(most, 1)
    power = 10 ** math.floor(math.log10(most / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if most / (power * factor) <= 6)
    return [step * count for count in range(math.ceil(most / step) + 1)]


def _percent(share: float) -> str:
    return f"{100 * max(share, 0):.2f}%"


def bar_chart(bars: Sequence[Bar], *, title: str) -> Markup:
    """One bar a row, with a whisker for its interval."""
    ticks = _ticks(max((bar.interval[1] if bar.interval else bar.value for bar in bars), default=0))
    places = [_percent(tick / ticks[-1]) for tick in ticks]
    grid = [tag("line", class_="grid", x1=x, y1=0, x2=x, y2="100%") for x in places]
    rows = []
    for bar in bars:
        marks = [tag("rect", y=6, width=_percent(bar.value / ticks[-1]), height=22, rx=3)]
        if bar.interval:
            low, high = (_percent(bound / ticks[-1]) for bound in bar.interval)
            ends = (tag("line", x1=x, y1=12, x2=x, y2=22) for x in (low, high))
            marks.append(tag("g", tag("line", x1=low, y1=17, x2=high, y2=17), *ends, class_="whisker"))
        spread = f", with 95% confidence {interval(bar.interval)}" if bar.interval else ""
        cells = (
            tag("span", bar.label, class_="name"),
            tag("svg", *grid, *marks, height=34, aria_hidden="true"),
            tag("span", metres(bar.value), class_="value"),
            tag("span", bar.note, class_="note"),
        )
        rows.append(
            tag("div", *cells, class_=f"bar {bar.look}", title=f"{bar.label}: {metres(bar.value)}{spread}")
        )
    names = (
        tag("text", f"{exact(t)} m", class_="axis", x=x, y=16) for t, x in zip(ticks, places, strict=True)
    )
    scale = tag("svg", *names, class_="scale", height=22, aria_hidden="true")
    return tag("div", *rows, scale, class_="drawing chart bars", role="group", aria_label=title)


def time_chart(
    values: Mapping[date, float], first: date, last: date, *, title: str, width: float = 1040
) -> Markup:
    """Metres by day, from `first` to `last`, at most `width` pixels wide. A day without a value is blank."""
    ticks, days = _ticks(max(values.values(), default=0)), (last - first).days + 1
    left = max(text_width(f"{exact(tick)} m", 11) for tick in ticks) + 14
    scale = (_BOTTOM - _TOP) / ticks[-1]
    names, parts = [], []
    for tick in ticks:
        y = _BOTTOM - tick * scale
        parts.append(tag("line", class_="grid", x1=0, y1=y, x2="100%", y2=y))
        names.append(tag("text", f"{exact(tick)} m", class_="axis end", x=left - 8, y=y + 4))
    every, across = math.ceil(days / _MOST_DATES), min(0.72 / days, 44 / width)
    for place in range(days):
        day, x = date.fromordinal(first.toordinal() + place), (place + 0.5) / days
        name, (back, between) = f"{day.day} {day:%b}", divmod(days - 1 - place, every)
        if not between:
            look = "axis minor" if back % 3 else "axis"
            parts.append(tag("text", name, class_=look, x=_percent(x), y=_BOTTOM + 18))
        if day in values:
            height = max(values[day] * scale, 1)
            box = {"x": _percent(x - across / 2), "width": _percent(across)}
            column = tag("rect", **box, y=_BOTTOM - height, height=height, rx=2)
            parts.append(tag("g", tag("title", f"{name}: {metres(values[day])}"), column, class_="bar best"))
    panes = tag("svg", *names, width=left, height=_BOTTOM + 26), tag("svg", *parts, height=_BOTTOM + 26)
    return tag("div", *panes, class_="drawing chart days", role="group", aria_label=title)
