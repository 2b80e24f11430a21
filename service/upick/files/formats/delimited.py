"""CSV and its kin."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import TextIO, cast

from upick.errors import Problem
from upick.files.cells import HEAD_ROWS, Row, Sheet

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
        return Sheet(_blocks(text, separator, 2, tick), first_row=2)

    def merit(separator: str) -> tuple[int, ...]:
        rows = [row for line in head for row in _split([line[: 2**16]], separator)]
        return *rate(rows), sum(len(row) > 1 for row in rows)

    return Sheet(_blocks(text, max(_SEPARATORS, key=merit), 1, tick))


def _split(lines: Iterator[str] | list[str], separator: str) -> Iterator[Row]:
    return cast(Iterator[Row], csv.reader(lines, delimiter=separator, skipinitialspace=separator != " "))


def _blocks(text: TextIO, separator: str, row: int, tick: Callable[[], None]) -> Iterator[list[Row]]:
    while lines := text.readlines(_BLOCK_CHARACTERS):
        if len(lines[-1]) > _LONGEST_LINE:
            raise Problem(422, "bad_csv", f"Row {row + len(lines) - 1} is longer than a million characters.")
        try:
            # An open quote in the last line swallows the added one, and so shows in the count as well.
            *rows, _ = _split([*lines, "\n"], separator)
        except csv.Error:
            rows = []
        if len(rows) != len(lines):
            rows = list(_careful_rows(lines, text, separator, row))
        yield rows
        row += len(rows)
        tick()


def _careful_rows(lines: list[str], rest: TextIO, separator: str, row: int) -> Iterator[Row]:
    """A cell may run over several lines only if it is well quoted, or a stray quote would swallow rows."""
    record: list[str] = []

    def feed() -> Iterator[str]:
        for line in chain(lines, iter(rest.readline, ""), ["\n"]):
            record.append(line)
            yield line

    reader, taken = _split(feed(), separator), 0
    while taken < len(lines):
        try:
            cells = next(reader)
        except csv.Error:
            raise _open_quote(row) from None
        if len(record) > 1 and not _well_quoted("".join(record), separator):
            raise _open_quote(row)
        yield cells
        taken, row = taken + len(record), row + 1
        record.clear()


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
