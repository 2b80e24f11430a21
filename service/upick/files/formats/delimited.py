"""CSV and its kin."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TextIO, cast

from upick.errors import Problem
from upick.files.cells import HEAD_ROWS, Cell, Row, Sheet

_SEPARATORS = (",", ";", "\t", "|")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_BLOCK_CHARACTERS = 2**14
_LONGEST_LINE = 2**20


def delimited_sheet(
    text: TextIO, rate: Callable[[list[Row]], tuple[int, ...]], tick: Callable[[], None]
) -> Sheet:
    """The separator is the one that the file declares, or else the one that gives the best-rated header."""
    head = [line[:_LONGEST_LINE] for line in islice(text, HEAD_ROWS)]
    text.seek(0)
    if (declared := _SEPARATOR_LINE.fullmatch(head[0])) and declared[1] not in '"\r\n':
        separator = declared[1]
        text.readline()
        return Sheet(_blocks(text, separator, _usual_width(head[1:], separator), 2, tick), first_row=2)

    def merit(separator: str) -> tuple[int, ...]:
        rows = [row for line in head for row in _split([line[: 2**16]], separator)]
        return *rate(rows), sum(len(row) > 1 for row in rows)

    separator = max(_SEPARATORS, key=merit)
    return Sheet(_blocks(text, separator, _usual_width(head, separator), 1, tick))


def _usual_width(head: list[str], separator: str) -> int:
    widths = Counter(len(row) for line in head for row in _split([line[: 2**16]], separator) if len(row) > 1)
    return max(widths, key=widths.__getitem__, default=1)


def _split(lines: Iterator[str] | list[str], separator: str, *, strict: bool = False) -> Iterator[Row]:
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)
    return cast(Iterator[Row], rows)


def _blocks(
    text: TextIO, separator: str, width: int, row: int, tick: Callable[[], None]
) -> Iterator[list[Row]]:
    while lines := text.readlines(_BLOCK_CHARACTERS):
        if len(lines[-1]) > _LONGEST_LINE:
            raise Problem(422, "bad_csv", f"Row {row + len(lines) - 1} is longer than a million characters.")
        try:
            # An open quote in the last line swallows the added one, and so shows in the count as well.
            *rows, _ = _split([*lines, "\n"], separator, strict=True)
        except csv.Error:
            rows = []
        if len(rows) != len(lines):
            rows = list(_careful_rows(lines, text, separator, width, row))
        yield rows
        row += len(rows)
        tick()


def _careful_rows(lines: list[str], rest: TextIO, separator: str, width: int, row: int) -> Iterator[Row]:
    """A cell may run over several lines only if it is well quoted, or a stray quote would swallow rows."""
    waiting, record = deque(lines), list[str]()

    def feed() -> Iterator[str]:
        while line := waiting.popleft() if waiting else rest.readline():
            record.append(line)
            yield line
        record.append("\n")
        yield "\n"

    while waiting:
        record.clear()
        try:
            cells = next(_split(feed(), separator))
        except csv.Error:
            cells = None
        if cells is None or not _well_quoted("".join(record), separator):
            if len(mended := _with_inch_marks(record[0], separator)) == width:
                cells = mended
                waiting.extendleft(reversed(record[1:]))
            elif cells is None or len(record) > 1 or 1 < len(cells) < width:
                raise _open_quote(row)
        yield cells
        row += 1


def _with_inch_marks(line: str, separator: str) -> Row:
    """The cells, if their writer did not double the quotes inside them, as in "Hose 12""."""
    mark, cells = re.escape(separator), list[Cell]()
    cell = re.compile(rf'(?: *"(.*?)" *|(?! *")([^{mark}]*)){mark}')
    line, place = line.rstrip("\r\n") + separator, 0
    while place < len(line):
        if not (found := cell.match(line, place)):
            return []
        cells.append(found[1] or found[2] or "")
        place = found.end()
    return cells


def _well_quoted(record: str, separator: str) -> bool:
    mark = re.escape(separator)
    cell = rf'(?> *"(?:[^"]++|"")*+" *|(?! *")[^{mark}\r\n]*+)'
    return re.fullmatch(rf"{cell}(?:{mark}{cell})*+[\r\n]*", record) is not None


def _open_quote(row: int) -> Problem:
    return Problem(
        422,
        "bad_csv",
        f"Row {row} opens a quote that is not closed properly, or holds an overlong cell, so the rows after "
        "it cannot be told apart. Close the quote, or export the file again.",
    )
