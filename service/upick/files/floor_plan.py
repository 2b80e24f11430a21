"""Floor plans: one row a slot. A row that cannot be read refuses the file, since its slot would be lost."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from upick.errors import Problem
from upick.files.cells import Cell, shown, text_of
from upick.files.columns.header import Roles
from upick.files.columns.names import KILOGRAMS, plain, spaced
from upick.files.formats.source import Source
from upick.files.options import NO_COLUMN, ReadOptions
from upick.files.report import REASONS, Report
from upick.files.sieve import FURNITURE, Sieve
from upick.files.table import read_table
from upick.files.values.numbers import read_numbers
from upick.files.values.words import means

_REQUIRED = ("code", "shelf", "offset")
_OPTIONAL = ("level", "stacked", "size", "max_weight", "reach_penalty", "length", "width")
_SHELVES = {
    word: shelf
    for shelf, words in {"L": "l left links", "E": "e end back ende hinten", "R": "r right rechts"}.items()
    for word in words.split()
}
_METRES = {
    unit: Decimal(factor)
    for units, factor in {
        "m metre metres meter meters": "1",
        "cm": "0.01",
        "mm": "0.001",
        "ft feet": "0.3048",
        "in inch inches": "0.0254",
    }.items()
    for unit in units.split()
}
_FAULTS_LISTED = 10
# Far more than a zone may have slots, so that the refusal which says so comes from one place.
_MOST_ROWS = 50_000


@dataclass(frozen=True)
class FloorPlanFile:
    """A slot has the API's fields. `walls` holds `length` and `width`, as far as the file gives them."""

    slots: list[dict[str, Any]]
    rows: list[int]
    walls: dict[str, float]
    report: Report


def read_floor_plan(source: Source, options: ReadOptions | None = None) -> FloorPlanFile:
    """Read a path or a binary file."""
    options = options or ReadOptions()
    table = read_table(source, Roles(_REQUIRED, _OPTIONAL, options.columns), options, (), None)
    if table.size > _MOST_ROWS:
        raise Problem(413, "too_many_rows", f"A floor plan's file may have {_MOST_ROWS:,} rows.")
    sieve = Sieve(table, ())
    codes = table.columns["code"].as_text()
    sieve.drop_totals(codes, among=~table.columns["shelf"].filled())
    sieve.drop_damaged(codes)
    sieve.check_something_is_left()
    cells = _Cells(sieve, options)
    fields = {
        "code": cells.read("code", text_of, "a code"),
        "shelf": cells.read("shelf", lambda cell: _SHELVES.get(plain(text_of(cell))), "L, E or R"),
        "offset": cells.measures("offset", _METRES, "a length"),
        "level": cells.measures("level", {}, "a number"),
        "stacked": cells.read("stacked", _yes_or_no, "yes or no"),
        "size": cells.read("size", text_of, "text"),
        "max_weight": cells.measures("max_weight", KILOGRAMS, "a weight"),
        "reach_penalty": cells.measures("reach_penalty", _METRES, "a length"),
    }
    walls = {side: set(cells.measures(side, _METRES, "a length")) - {None} for side in ("length", "width")}
    cells.check()
    slots = [
        {name: values[place] for name, values in fields.items() if values[place] is not None}
        for place in range(len(cells.rows))
    ]
    rows = [table.row_number(row) for row in cells.rows]
    preview = [{"row": row, **slot} for row, slot, _ in zip(rows, slots, sieve.first_kept(), strict=False)]
    return FloorPlanFile(slots, rows, _one_each(walls), sieve.report(preview))


class _Cells:
    """Reads the kept rows' cells, and gathers the faults, so that a file need be mended only once."""

    def __init__(self, sieve: Sieve, options: ReadOptions) -> None:
        self._sieve, self._options = sieve, options
        self.rows: list[int] = np.flatnonzero(sieve.kept).tolist()
        left_out = (example for example in sieve.report([]).examples if example.reason not in FURNITURE)
        self._faults = [(example.row, REASONS[example.reason]) for example in left_out]

    def read(self, role: str, meaning: Callable[[Cell], object], wanted: str) -> list[Any]:
        column = self._sieve.table.columns.get(role)
        return self._spread(role, list(map(meaning, column.cells)) if column else [], wanted)

    def measures(self, role: str, units: Mapping[str, Decimal], wanted: str) -> list[Any]:
        """The unit stands in the cell or ends the header. Without one, they are metres or kilograms."""
        if role not in self._sieve.table.columns:
            return self._spread(role, [], wanted)
        column = self._sieve.in_use(self._sieve.table.columns[role])
        heading = re.findall(r"[^\W\d_]+", spaced(column.name).lower())[-1:]
        factors = {**units, "": units.get("".join(heading), Decimal(1))}
        values = [
            float(number.value * factors[number.unit]) if number and number.unit in factors else None
            for number in read_numbers(self._sieve.table, column, self._options.decimal)
        ]
        return self._spread(role, values, wanted)

    def _spread(self, role: str, values: list[Any], wanted: str) -> list[Any]:
        """One value a row, from one a distinct cell. None stands for a blank."""
        table = self._sieve.table
        if (column := table.columns.get(role)) is None:
            return [None] * len(self.rows)
        found = [values[column.codes[row]] if text_of(column[row]) else None for row in self.rows]
        for row, value in zip(self.rows, found, strict=True):
            if value is None and (role in _REQUIRED or text_of(column[row])):
                fault = f"{column.name!r} holds {shown(column[row])!r}, which is not {wanted}"
                self._faults.append((table.row_number(row), fault))
        return found

    def check(self) -> None:
        if self._faults:
            raise refuse_rows(self._faults)


def refuse_rows(faults: list[tuple[int, str]]) -> Problem:
    listed = " ".join(f"Row {row}: {fault}." for row, fault in sorted(faults)[:_FAULTS_LISTED])
    rest = f" There are {len(faults) - _FAULTS_LISTED:,} more faults." if faults[_FAULTS_LISTED:] else ""
    return Problem(422, "invalid_floor_plan", listed + rest, rows=sorted({row for row, _ in faults}))


def _yes_or_no(cell: Cell) -> bool | None:
    return True if means(cell, "yes") else False if means(cell, "no") else None


def _one_each(walls: Mapping[str, set[float]]) -> dict[str, float]:
    for side, values in walls.items():
        if len(values) > 1:
            detail = (
                f"The {side} is that of the whole zone, but the file gives {min(values):g} and "
                f"{max(values):g} m. If the column means something else, set {side}_column to 'none'."
            )
            raise Problem(422, "invalid_floor_plan", detail, option=f"{side}_column", choices=[NO_COLUMN])
    return {side: value for side, values in walls.items() for value in values}
