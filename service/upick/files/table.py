"""A file's table, held column by column.

A column keeps each distinct cell once. A million lines name few SKUs and fewer quantities, so the work of
understanding a cell is done for the distinct ones, and spread over the rows by NumPy.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from operator import itemgetter
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from upick.errors import Problem
from upick.files.cells import Cell, Progress, Row, Sheet, shown, text_of, texts_of
from upick.files.encoding import Encoding
from upick.files.header import Roles, assign_roles, labels_of
from upick.files.options import ReadOptions
from upick.files.source import Source, empty_file, open_sheet, take_head

Codes = NDArray[np.int32]
Mask = NDArray[np.bool_]
Value = TypeVar("Value", bound=Cell, covariant=True)

MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
TOTAL = re.compile(
    r"(?i)\W*((grand |sub-?)?totals?|sum|(gesamt|zwischen|end)?summe|gesamt(ergebnis)?|insgesamt|ergebnis)\W*"
)


@dataclass(frozen=True)
class Column(Generic[Value]):
    """Row `k` holds `cells[codes[k]]`."""

    name: str
    cells: Sequence[Value]
    codes: Codes

    def __getitem__(self, row: int) -> Value:
        return self.cells[int(self.codes[row])]

    def spread(self, values: Iterable[object], dtype: type) -> NDArray[Any]:
        """One value a row, from one value a distinct cell."""
        return np.fromiter(values, dtype, len(self.cells))[self.codes]

    def where(self, test: Callable[[Value], object]) -> Mask:
        return self.spread(map(bool, map(test, self.cells)), bool)

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))

    def as_text(self) -> "Column[str]":
        """Cells that differ only in padding or type become one."""
        texts = texts_of(self.cells)
        if texts == self.cells:
            return Column(self.name, texts, self.codes)
        numbers = _numbering()
        codes = self.spread(map(numbers.__getitem__, texts), np.int32)
        return Column(self.name, list(numbers), codes)


@dataclass(frozen=True)
class Table:
    """The rows below the header, of which the first has the number `first_row` in the file."""

    columns: dict[str, Column[Cell]]
    labels: list[str]
    sample: list[Row]
    size: int
    first_row: int
    flat: bool
    sheet: str | None
    encoding: str | None
    # Rows that are not to be trusted, whatever their cells hold, by reason.
    faults: dict[str, list[int]]
    notes: list[str]

    def cite(self, column: Column[Cell], code: int) -> str:
        """A distinct cell and where it first stands, for a message."""
        row = self.first_row + column.first_row(code)
        return f"{shown(column.cells[code])!r} (row {row}, column {column.name!r})"


def read_table(
    source: Source, roles: Roles, options: ReadOptions, known_skus: Collection[str], progress: Progress | None
) -> Table:
    with open_sheet(source, roles, options, known_skus, progress or (lambda _: None)) as (sheet, encoding):
        return _read(sheet, encoding, roles)


def _numbering() -> defaultdict[Any, int]:
    return defaultdict(count().__next__)


def _read(sheet: Sheet, encoding: Encoding | None, roles: Roles) -> Table:
    head = take_head(sheet.blocks)
    if max(map(len, head), default=0) > MAX_COLUMNS:
        raise Problem(422, "too_many_columns", f"The file has more than {MAX_COLUMNS:,} columns.")
    place, _ = roles.find_header(head)
    if not head or not any(map(text_of, head[place])):
        raise empty_file()
    labels, body = labels_of(head[place]), head[place + 1 :]
    sample = [row for row in body if any(map(text_of, row))]
    places = assign_roles(roles, labels, sample)
    shape = _Shape(len(labels), sample)
    numberings = {role: _numbering() for role in places}
    parts: dict[str, list[Codes]] = {role: [] for role in places}
    for block in chain([body], sheet.blocks):
        shape.square(block)
        for role, numbers in numberings.items():
            cells = map(itemgetter(places[role]), block)
            parts[role].append(np.fromiter(map(numbers.__getitem__, cells), np.int32, len(block)))
    columns: dict[str, Column[Cell]] = {
        role: Column(labels[places[role]], list(numberings.pop(role)), np.concatenate(parts.pop(role)))
        for role in places
    }
    return Table(
        columns=columns,
        labels=labels,
        sample=sample,
        size=shape.rows,
        first_row=sheet.first_row + place + 1,
        flat=sheet.flat,
        sheet=sheet.name,
        encoding=encoding.name if encoding else None,
        faults=shape.faults(),
        notes=_check_encoding(encoding, columns.values()) if encoding else [],
    )


def _check_encoding(encoding: Encoding, columns: Iterable[Column[Cell]]) -> list[str]:
    """A code page matters only where a cell that is used goes beyond ASCII."""
    if not (encoding.guessed or encoding.doubt):
        return []
    cells = (str(cell) for column in columns for cell in (*column.cells, column.name))
    if encoding.doubt and encoding.name == "utf-8":
        cells = (cell for cell in cells if "\ufffd" in cell)
    if (foreign := next((cell for cell in cells if not cell.isascii()), None)) is None:
        return []
    if encoding.doubt:
        raise encoding.doubt
    return [f"The text was read as {encoding.name}, which gives {shown(foreign)!r}. If wrong, set encoding."]


class _Shape:
    """Pads short rows, and finds those whose cells may stand in the wrong columns."""

    def __init__(self, width: int, sample: list[Row]) -> None:
        self.rows = 0
        self._width = width
        self._usual = max(width, Counter(map(len, sample)).most_common(1)[0][0]) if sample else width
        self._ends_blank = any(len(row) == self._usual and not text_of(row[width - 1]) for row in sample)
        self._short = 0
        self._shifted: list[int] = []
        self._tail: list[tuple[int, Row]] = []

    def square(self, block: list[Row]) -> None:
        ending = block[-5:]
        self._tail = [*self._tail, *enumerate(ending, self.rows + len(block) - len(ending))][-5:]
        if set(map(len, block)) != {self._width}:
            for place, row in enumerate(block):
                if len(row) < self._width:
                    self._short += len(row) > 1
                    block[place] = [*row, *[""] * (self._width - len(row))]
                elif any(map(text_of, row[self._width :])) or (len(row) > self._usual and self._ends_blank):
                    self._shifted.append(self.rows + place)
        self.rows += len(block)
        if self.rows > MAX_ROWS:
            raise Problem(413, "too_many_rows", f"The file has more than {MAX_ROWS:,} rows. Split it.")

    def faults(self) -> dict[str, list[int]]:
        """A last row that starts with "Total" is one. If it is the only short row, the file is cut off."""
        faults = {"extra_cells": self._shifted}
        for number, row in [(number, row) for number, row in self._tail if any(map(text_of, row))][-1:]:
            if TOTAL.fullmatch(next(filter(None, map(text_of, row)))) and not all(map(text_of, row)):
                faults["total_row"] = [number]
            elif self._short == 1 and 1 < len(row) < self._width and number > 1:
                faults["cut_off"] = [number]
        return faults
