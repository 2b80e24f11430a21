"""Dates and times as people write them.

A file has many dates but few shapes of date, such as `99.99.9999 99:99`. So a pattern is matched once a
shape, and NumPy reads the digits of all the cells that have it.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from upick.files.cells import Cell, texts_of
from upick.files.date_shapes import MONTHS, SERIAL, UNIX, ZONES, match_date, match_time, shapes_of
from upick.files.options import DateOrder, ask
from upick.files.table import Column, Mask, Table

Whole = NDArray[np.int64]

DAY = 86_400
# In place of a time: the cell is blank, or cannot be read. Both lie after every real time.
MISSING, UNREADABLE = 2**62, 2**62 + 1
_LOCAL = 2**31
_NOTHING = re.compile(r"(?i)[0\-./: T]*|null|none|nat|nan|n/?a|false|0001-01-01.*|1753-01-01.*|1900-01-01.*")
_SERIAL_EPOCH_DAYS = 25_569
_YEARS = range(1970, 2200)


@dataclass
class _Parts:
    """For each distinct cell. `days` count from 1970, under each date order; -1 where that fails."""

    days: dict[DateOrder, Whole]
    seconds: Whole
    offsets: Whole


def read_times(
    table: Table, dates: Column[Cell], times: Column[Cell] | None, order: DateOrder | None, timezone: str
) -> Whole:
    """Each row's time in seconds since 1970, or MISSING, or UNREADABLE."""
    texts = texts_of(dates.cells)
    parts = _read_parts(texts)
    days = parts.days[_settle_order(table, dates, parts.days, order)]
    failed = np.flatnonzero(days < 0)
    marks = np.zeros(len(texts), np.int64)
    marks[failed] = [MISSING if _NOTHING.fullmatch(texts[code]) else UNREADABLE for code in failed]
    local, offsets = days * DAY + parts.seconds, parts.offsets
    if times is None:
        return np.where(marks, marks, _to_utc(local, offsets, timezone))[dates.codes]
    local, offsets, marks = local[dates.codes], offsets[dates.codes], marks[dates.codes]
    local += np.where(local % DAY == 0, _times_of_day(times)[times.codes], 0)
    return np.where(marks, marks, _to_utc(local, offsets, timezone))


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


def _by_shape(texts: list[str]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for code, shape in enumerate(shapes_of(texts)):
        groups[shape].append(code)
    return groups


def _read_parts(texts: list[str]) -> _Parts:
    size = len(texts)
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    parts = _Parts(
        {order: np.full(size, -1) for order in orders}, np.zeros(size, np.int64), np.full(size, _LOCAL)
    )
    for shape, codes in _by_shape(texts).items():
        if not (match := match_date(shape) or SERIAL.fullmatch(shape) or UNIX.fullmatch(shape)):
            continue
        digits, places = _Digits([texts[code] for code in codes]), np.array(codes)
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


def _settle_order(
    table: Table, column: Column[Cell], days: dict[DateOrder, Whole], named: DateOrder | None
) -> DateOrder:
    """The order under which all the readable dates can be read, if there is only one such reading."""
    fits = {order: found >= 0 for order, found in days.items()}
    # Year first is a rival only with dashes, as in 24-03-05. With slashes it has to be asked for.
    if named != "ymd" and not any(
        "-" in str(column.cells[code])[:3] for code in np.flatnonzero(fits["ymd"])[:50]
    ):
        del fits["ymd"]
    readable = np.logical_or.reduce(list(fits.values()))
    fitting = [order for order, fit in fits.items() if (fit == readable).all()]
    if named is not None:
        if named in fitting or not fitting:
            return named
        cited = table.cite(column, int(np.argmax(readable & ~fits.get(named, ~readable))))
        raise ask(
            "wrong_date_order", f"The date {cited} does not fit date_order={named}.", "date_order", fitting
        )
    if not fitting:
        first, second = (
            table.cite(column, int(np.argmax(readable & ~fits[order]))) for order in ("mdy", "dmy")
        )
        cause = (
            f"The dates mix day-first and month-first, as in {first} and {second}. "
            "Correct them, or have those skipped that do not fit."
        )
        raise ask("ambiguous_date", cause, "date_order", list(fits))
    differing = np.logical_or.reduce([days[order] != days[fitting[0]] for order in fitting])
    if differing.any():
        code = int(np.argmax(differing))
        meanings = " or ".join(f"{np.datetime64(int(days[order][code]), 'D')} ({order})" for order in fitting)
        cause = f"The dates fit both day-first and month-first: {table.cite(column, code)} may be {meanings}."
        raise ask("ambiguous_date", cause, "date_order", fitting)
    return fitting[0]


def _times_of_day(column: Column[Cell]) -> Whole:
    """Seconds since midnight. The day is what counts, so a time that cannot be read is taken as midnight."""
    texts = [
        text.zfill(6) if text.isdecimal() and len(text) == 5 else text for text in texts_of(column.cells)
    ]
    seconds = np.zeros(len(texts), np.int64)
    for shape, codes in _by_shape(texts).items():
        if match := match_time(shape):
            digits = _Digits([texts[code] for code in codes])
            if "fraction" in match.re.groupindex:
                seconds[codes] = digits.fraction_of_day(match)
            else:
                found, valid = digits.clock(match)
                seconds[codes] = found * valid
    return seconds


def _to_utc(local: Whole, offsets: Whole, timezone: str) -> Whole:
    """Clocks change on a quarter of an hour, so the zone is asked once for each quarter that occurs."""
    unmarked = offsets == _LOCAL
    quarters, places = np.unique(local[unmarked] // 900, return_inverse=True)
    zone, epoch = ZoneInfo(timezone), as_moment(0).replace(tzinfo=None)
    found = (zone.utcoffset(epoch + timedelta(seconds=900 * quarter)) for quarter in quarters.tolist())
    offsets = offsets.copy()
    offsets[unmarked] = np.array(
        [int((offset or timedelta()).total_seconds()) for offset in found], np.int64
    )[places]
    return local - offsets
