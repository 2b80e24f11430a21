"""A file's table, held column by column.

A column keeps each distinct cell once. A million lines name few SKUs and fewer quantities, so the work of
understanding a cell is done for the distinct ones, and spread over the rows by NumPy.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from upick.errors import Problem
from upick.files.cells import HEAD_ROWS, Cell, Progress, Row, Sheet, shown, text_of, texts_of
from upick.files.columns.header import Roles
from upick.files.columns.heading import FindHeading, Heading, filled_rows, find_heading
from upick.files.columns.roles import assign_roles, find_hints
from upick.files.formats.encoding import Encoding
from upick.files.formats.source import Source, empty_file, open_sheet, take_head
from upick.files.options import ReadOptions
from upick.files.row_faults import RowFaults

Codes = NDArray[np.int32]
Mask = NDArray[np.bool_]
Value = TypeVar("Value", bound=Cell, covariant=True)

MAX_ROWS = 10_000_000
# Dates may all differ. Past this many, they are remembered afresh, and a few repeats are the price.
_MOST_REMEMBERED = 50_000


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

    def filled(self) -> Mask:
        return self.spread(map(bool, texts_of(self.cells)), bool)

    def mentions(self: "Column[str]", *words: str) -> bool:
        """A quick look at all cells at once, which spares most files a test of each."""
        joined = "".join(self.cells).lower()
        return any(word in joined for word in words)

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
    hints: dict[str, list[Column[Cell]]]
    # Where a row of the file holds several lines: for each line, that row's place below the header.
    origins: Codes | None

    def row_number(self, row: int) -> int:
        """As a spreadsheet shows it."""
        return self.first_row + int(row if self.origins is None else self.origins[row])

    def every_row(self) -> Codes:
        return np.arange(self.size, dtype=np.int32)

    def cite(self, column: Column[Cell], code: int) -> str:
        """A distinct cell and where it first stands, for a message."""
        row = self.row_number(column.first_row(code))
        return f"{shown(column.cells[code])!r} (row {row}, column {column.name!r})"


def read_table(
    source: Source,
    roles: Roles,
    options: ReadOptions,
    known_skus: Collection[str],
    progress: Progress | None,
    find: FindHeading = find_heading,
) -> Table:
    with open_sheet(source, roles, options, known_skus, progress or (lambda _: None)) as (sheet, encoding):
        head = take_head(sheet.blocks)
        if not any(text_of(cell) for row in head for cell in row):
            raise empty_file()
        return _read(sheet, encoding, head, find(head, roles, options))


def _numbering(first: int = 0) -> defaultdict[Any, int]:
    return defaultdict(count(first).__next__)


class _Collector:
    """Gathers one column, block by block."""

    def __init__(self, place: int, *, exact: bool) -> None:
        self._cell_of, self._exact = itemgetter(place), exact
        self._cells: list[Cell] = []
        self._numbers = _numbering()
        self._codes = array("i")

    def add(self, block: list[Row]) -> None:
        self._codes.fromlist(list(map(self._numbers.__getitem__, map(self._cell_of, block))))
        if not self._exact and len(self._numbers) > _MOST_REMEMBERED:
            self._cells += self._numbers
            self._numbers = _numbering(len(self._cells))

    def column(self, name: str) -> Column[Cell]:
        self._cells += self._numbers
        return Column(name, self._cells, np.frombuffer(self._codes, np.int32))


def _read(sheet: Sheet, encoding: Encoding | None, head: list[Row], heading: Heading) -> Table:
    labels, body, unfold = heading.labels, head[heading.place + 1 :], heading.unfold
    sample = filled_rows(body)
    faults = RowFaults(heading.width, sample)
    if unfold:
        padded = (row + [""] * (heading.width - len(row)) for row in sample)
        sample = list(islice((line for n, row in enumerate(padded) for line in unfold(row, n)), HEAD_ROWS))
    places = assign_roles(heading.roles, labels, sample)
    hints = find_hints(heading.roles, labels, places)
    dates = {places.get("date"), places.get("time")}
    collectors = {
        place: _Collector(place, exact=place not in dates)
        for place in chain(places.values(), *hints.values())
    }
    origins = array("i")
    for block in chain([body], sheet.blocks):
        first = faults.rows
        faults.square(block)
        lines = block
        if unfold:
            unfolded = [unfold(row, number) for number, row in enumerate(block, first)]
            origins.extend(number for number, own in enumerate(unfolded, first) for _ in own)
            lines = list(chain.from_iterable(unfolded))
        if max(faults.rows, len(origins)) > MAX_ROWS:
            raise Problem(413, "too_many_rows", f"The file has more than {MAX_ROWS:,} rows. Split it.")
        for collector in collectors.values():
            collector.add(lines)
    gathered = {place: collectors.pop(place).column(labels[place]) for place in list(collectors)}
    columns = {role: gathered[place] for role, place in places.items()}
    faulty = {} if heading.ragged else faults.faults(sheet.unterminated)
    if unfold:
        faulty = {reason: np.flatnonzero(np.isin(origins, rows)).tolist() for reason, rows in faulty.items()}
    return Table(
        columns=columns,
        labels=labels,
        sample=sample,
        size=len(origins) if unfold else faults.rows,
        first_row=sheet.first_row + heading.place + 1,
        flat=sheet.flat,
        sheet=sheet.name,
        encoding=encoding.name if encoding else None,
        faults=faulty,
        notes=[*heading.notes, *(_check_encoding(encoding, columns.values()) if encoding else [])],
        hints={role: [gathered[place] for place in found] for role, found in hints.items()},
        origins=np.array(origins, np.int32) if unfold else None,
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
