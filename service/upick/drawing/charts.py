"""Bar charts. Their axes start at zero, so a bar's length is its value."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from markupsafe import Markup

from upick.drawing.formats import exact, interval, metres
from upick.drawing.svg import clipped, picture, tag, text_width

_ROW = 34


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


def bar_chart(bars: Sequence[Bar], *, title: str, width: float = 1040) -> Markup:
    """One bar a row, with a whisker for its interval."""
    left = min(max((text_width(bar.label, 14.5) for bar in bars), default=0), width / 3) + 16
    notes = max((text_width(bar.note, 13) for bar in bars), default=0)
    ticks = _ticks(max((bar.interval[1] if bar.interval else bar.value for bar in bars), default=0))
    end, bottom = width - notes - 92, len(bars) * _ROW + 4
    scale, parts = (end - left) / ticks[-1], []
    for tick in ticks:
        x = left + tick * scale
        parts.append(tag("line", class_="grid", x1=x, y1=0, x2=x, y2=bottom))
        parts.append(tag("text", f"{exact(tick)} m", class_="axis", x=x, y=bottom + 16))
    for row, bar in enumerate(bars):
        y = (row + 0.5) * _ROW
        spread = f", with 95% confidence {interval(bar.interval)}" if bar.interval else ""
        marks = [
            tag("title", f"{bar.label}: {metres(bar.value)}{spread}"),
            tag("text", clipped(bar.label, left - 15, 13), class_="end", x=left - 12, y=y + 4.5),
            tag("rect", x=left, y=y - 11, width=max(bar.value, 0) * scale, height=22, rx=3),
            tag("text", metres(bar.value), class_="value end", x=end + 72, y=y + 4.5),
            tag("text", bar.note, class_="note", x=end + 88, y=y + 4.5),
        ]
        if bar.interval:
            low, high = (left + max(bound, 0) * scale for bound in bar.interval)
            marks.append(tag("path", class_="whisker", d=f"M{low:.1f} {y - 5}v10m0-5H{high:.1f}m0-5v10"))
        parts.append(tag("g", *marks, class_=f"bar {bar.look}"))
    return picture(parts, width, bottom + 24, title, "chart")


def time_chart(
    values: Mapping[date, float], first: date, last: date, *, title: str, width: float = 1040
) -> Markup:
    """Metres by day, from `first` to `last`. A day without a value stays blank."""
    ticks, days = _ticks(max(values.values(), default=0)), (last - first).days + 1
    left, top, bottom = text_width(f"{exact(ticks[-1])} m", 11) + 14, 10, 190
    scale, step, parts = (bottom - top) / ticks[-1], (width - left - 16) / days, []
    for tick in ticks:
        y = bottom - tick * scale
        parts.append(tag("line", class_="grid", x1=left, y1=y, x2=width - 16, y2=y))
        parts.append(tag("text", f"{exact(tick)} m", class_="axis end", x=left - 8, y=y + 4))
    every, across = math.ceil(64 / step), min(0.72 * step, 44)
    for place in range(days):
        day, x = date.fromordinal(first.toordinal() + place), left + (place + 0.5) * step
        name = f"{day.day} {day:%b}"
        if (days - 1 - place) % every == 0:
            parts.append(tag("text", name, class_="axis", x=x, y=bottom + 18))
        if day in values:
            height = max(values[day] * scale, 1)
            column = tag("rect", x=x - across / 2, y=bottom - height, width=across, height=height, rx=2)
            parts.append(tag("g", tag("title", f"{name}: {metres(values[day])}"), column, class_="bar best"))
    return picture(parts, width, bottom + 26, title, "chart")
