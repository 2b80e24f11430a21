"""Dates and times as people write them.

A file has many dates but few shapes of date, such as `99.99.9999 99:99`. So a pattern is matched once a
shape, and NumPy reads the digits of all the cells that have it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from upick.files.cells import Cell, Whole, texts_of
from upick.files.options import DateOrder
from upick.files.table import Codes, Column, Mask, Table
from upick.files.values.date_order import Days, settle_order
from upick.files.values.date_shapes import MONTHS, SERIAL, UNIX, ZONES, match_date, match_time, shapes_of

DAY = 86_400
# In place of a time: the cell is blank, or cannot be read. Both lie after every real time.
MISSING, UNREADABLE = 2**62, 2**62 + 1
_LOCAL = 2**30
_CELLS_AT_ONCE = 2**14
_NOTHING = re.compile(r"(?i)[0\-./: T]*|null|none|nat|nan|n/?a|false|0001-01-01.*|1753-01-01.*|1900-01-01.*")
_SERIAL_EPOCH_DAYS = 25_569
_YEARS = range(1970, 2200)


@dataclass
class _Parts:
    """For each distinct cell: its day, its time of day, and its offset from UTC or else `_LOCAL`."""

    days: Days
    seconds: Codes
    offsets: Codes


def read_times(
    table: Table, dates: Column[Cell], times: Column[Cell] | None, order: DateOrder | None, timezone: str
) -> Whole:
    """Each row's time in seconds since 1970, or MISSING, or UNREADABLE."""
    texts = texts_of(dates.cells)
    parts = _read_parts(texts)
    days = parts.days[settle_order(table, dates, parts.days, order)]
    failed = np.flatnonzero(days < 0)
    marks = [MISSING if is_no_date(texts[code]) else UNREADABLE for code in failed]
    local, offsets = days * np.int64(DAY) + parts.seconds, parts.offsets
    del parts, days
    if times is None:
        local -= _offsets_in(timezone, local, offsets)
        local[failed] = marks
        return local[dates.codes]
    local[failed] = marks
    local = local[dates.codes]
    dated = local < MISSING
    known = local[dated]
    known += np.where(known % DAY == 0, _times_of_day(times)[times.codes[dated]], 0)
    local[dated] = known - _offsets_in(timezone, known, offsets[dates.codes[dated]])
    return local


def is_no_date(text: str) -> bool:
    """Whether the text is one of the ways to write a blank date."""
    return _NOTHING.fullmatch(text) is not None


def holds_dates(column: Column[Cell]) -> bool:
    """Whether a column called Time holds whole dates, rather than times of day."""
    texts = [text for text in texts_of(column.cells[:100]) if text]
    dated = sum(bool(match_date(shape) or UNIX.fullmatch(shape)) for shape in shapes_of(texts))
    return 2 * dated > len(texts)


def as_moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


class _Digits:
    """Cells of one shape, as a matrix of their characters."""

    def __init__(self, texts: list[str]) -> None:
        self._signs = np.frombuffer("".join(texts).encode("latin-1", "replace"), np.uint8).reshape(
            len(texts), -1
        )

    def read(self, match: re.Match[str], group: str, most: int = 18) -> Whole:
        start, end = match.span(group) if group in match.re.groupindex else (0, 0)
        value = np.zeros(len(self._signs), np.int64)
        for place in range(start, min(end, start + most)):
            value = 10 * value + self._signs[:, place] - ord("0")
        return value

    def fraction_of_day(self, match: re.Match[str]) -> Whole:
        seconds: NDArray[np.float64] = (
            self.read(match, "fraction", 12) / 10 ** min(len(match["fraction"] or ""), 12) * DAY
        )
        return np.rint(seconds).astype(np.int64)

    def clock(self, match: re.Match[str]) -> tuple[Whole, Mask]:
        """Seconds since midnight, and whether they make a time of day."""
        hours, minutes, seconds = (self.read(match, group) for group in ("hour", "minute", "second"))
        valid = (minutes < 60) & (seconds <= 60) & ((hours < 24) | ((hours == 24) & (minutes + seconds == 0)))
        if half := match.groupdict().get("half"):
            hours = np.where(hours <= 12, hours % 12 + 12 * (half == "p"), hours)
        return 3600 * hours + 60 * minutes + seconds, valid


def _by_shape(texts: list[str]) -> Iterator[tuple[str, Whole, list[str]]]:
    """Each shape with its cells' places and texts, a few thousand cells at a time to save memory."""
    for first in range(0, len(texts), _CELLS_AT_ONCE):
        some = texts[first : first + _CELLS_AT_ONCE]
        groups = defaultdict(list)
        for place, shape in enumerate(shapes_of(some)):
            groups[shape].append(place)
        for shape, places in groups.items():
            yield shape, first + np.array(places), list(map(some.__getitem__, places))


def _fill(size: int, value: int) -> Codes:
    return np.full(size, value, np.int32)


def _read_parts(texts: list[str]) -> _Parts:
    size = len(texts)
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    parts = _Parts({order: _fill(size, -1) for order in orders}, _fill(size, 0), _fill(size, _LOCAL))
    for shape, places, alike in _by_shape(texts):
        if not (match := match_date(shape) or SERIAL.fullmatch(shape) or UNIX.fullmatch(shape)):
            continue
        digits = _Digits(alike)
        if match.re is SERIAL:
            days = dict.fromkeys(orders, digits.read(match, "days") - _SERIAL_EPOCH_DAYS)
            parts.seconds[places] = digits.fraction_of_day(match)
        elif match.re is UNIX:
            whole_days, parts.seconds[places] = np.divmod(digits.read(match, "seconds"), DAY)
            days, parts.offsets[places] = dict.fromkeys(orders, whole_days), 0
        else:
            parts.seconds[places], valid = digits.clock(match)
            parts.offsets[places] = _offsets(digits, match)
            days = {order: np.where(valid, found, -1) for order, found in _days(digits, match).items()}
        for order, found in days.items():
            parts.days[order][places] = found
    return parts


def _offsets(digits: _Digits, match: re.Match[str]) -> Whole | int:
    groups = match.groupdict()
    if groups.get("sign"):
        offsets = 3600 * digits.read(match, "zone_hours") + 60 * digits.read(match, "zone_minutes")
        return offsets if match["sign"] == "+" else -offsets
    return 3600 * ZONES[match["zone"]] if groups.get("zone") else _LOCAL


def _days(digits: _Digits, match: re.Match[str]) -> dict[DateOrder, Whole]:
    groups = match.groupdict()
    if "first" not in groups:
        year, day = digits.read(match, "year"), digits.read(match, "day")
        month = np.full_like(day, MONTHS[match["name"]]) if "name" in groups else digits.read(match, "month")
        return dict.fromkeys(("dmy", "mdy", "ymd"), _day_numbers(year, month, day))
    first, second, third = (digits.read(match, group) for group in ("first", "middle", "year"))
    days: dict[DateOrder, Whole] = {
        "dmy": _day_numbers(third, second, first),
        "mdy": _day_numbers(third, first, second),
    }
    if len(match["first"]) == len(match["year"]) == 2 and match["mark"] != ".":
        days["ymd"] = _day_numbers(first, second, third)
    return days


def _day_numbers(year: Whole, month: Whole, day: Whole) -> Whole:
    year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    start, end = (edge.astype("datetime64[D]").astype(np.int64) for edge in (months, months + 1))
    valid = (year >= _YEARS.start) & (year < _YEARS.stop) & (month >= 1) & (month <= 12)
    return np.where(valid & (day >= 1) & (start + day <= end), start + day - 1, -1)


def _times_of_day(column: Column[Cell]) -> Whole:
    """Seconds since midnight. The day is what counts, so a time that cannot be read is taken as midnight."""
    texts = [
        text.zfill(6) if text.isdecimal() and len(text) == 5 else text for text in texts_of(column.cells)
    ]
    seconds = np.zeros(len(texts), np.int64)
    for shape, codes, alike in _by_shape(texts):
        if match := match_time(shape):
            digits = _Digits(alike)
            if "fraction" in match.re.groupindex:
                seconds[codes] = digits.fraction_of_day(match)
            else:
                found, valid = digits.clock(match)
                seconds[codes] = found * valid
    return seconds


def _offsets_in(timezone: str, local: Whole, written: Codes) -> Codes:
    """The offsets that are written, or else the zone's. Its clocks change on a quarter of an hour."""
    quarters = (local // 900).astype(np.int32)
    distinct = np.unique(quarters)
    zone, epoch = ZoneInfo(timezone), as_moment(0).replace(tzinfo=None)
    found = (zone.utcoffset(epoch + timedelta(seconds=900 * quarter)) for quarter in distinct.tolist())
    seconds = np.array([(offset or timedelta()).total_seconds() for offset in found], np.int32)
    return np.where(written == _LOCAL, seconds[np.searchsorted(distinct, quarters)], written)
