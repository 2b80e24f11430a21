"""Tables in HTML, and in Excel 2003's XML. Many systems call either an xls file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import TextIO

from upick.errors import Problem
from upick.files.cells import BLOCK_ROWS, MAX_COLUMNS, Row, Sheet, check_width
from upick.files.options import ask

_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")
_UNSEEN = ("script", "style", "comment")
_LONGEST_TAG = 2**20


def looks_like_markup(start: str) -> bool:
    tags = r"\?xml|!doctype|!--|html|table|head|meta|body|div|style|h\d>|p>"
    return re.match(rf"(?i)\s*<({tags})", start) is not None


def markup_sheets(text: TextIO, named: str | None, tick: Callable[[], None]) -> Iterator[Sheet]:
    """The named table, or else all. They are called "table 1" and so on."""
    parser = _Tables()
    while chunk := text.read(2**18):
        try:
            parser.feed(chunk)
        except (AssertionError, ValueError):
            raise _damaged() from None
        if len(parser.rawdata) > _LONGEST_TAG:
            raise _damaged()
        tick()
    tables = {f"table {number}": table.rows for number, table in enumerate(parser.tables, 1)}
    if not any(tables.values()):
        detail = "The file is HTML or XML without a table. Send the table as CSV, TSV, xlsx or JSON."
        raise Problem(422, "unsupported_file", detail)
    if parser.open:
        raise _damaged()
    if named is not None and named not in tables:
        raise ask("unknown_sheet", f"The file has no table {named!r}.", "sheet", list(tables))
    for name in [named] if named else tables:
        rows = tables[name]
        blocks = [rows[first : first + BLOCK_ROWS] for first in range(0, len(rows), BLOCK_ROWS)]
        yield Sheet(iter(blocks), name if len(tables) > 1 else None)


def _damaged() -> Problem:
    return Problem(422, "bad_html", "A table in the HTML is broken or cut off. Export the file again.")


@dataclass
class _Table:
    rows: list[Row] = field(default_factory=list)
    # The pieces of text in the cell that is open, with the columns and rows that it spans.
    cell: tuple[list[str], int, int] | None = None
    # By column, the text of a cell that spans rows, and how many rows the table has when it ends.
    spanning: dict[int, tuple[str, int]] = field(default_factory=dict)

    def fill_spanned(self) -> None:
        row = self.rows[-1]
        while (above := self.spanning.get(len(row))) and len(self.rows) <= above[1]:
            row.append(above[0])

    def close_cell(self) -> None:
        if self.cell:
            (pieces, columns, rows), self.cell = self.cell, None
            text, row = re.sub(r"[ \t\r\n]+", " ", "".join(pieces)).strip(), self.rows[-1]
            if rows > 1:
                self.spanning[len(row)] = text, len(self.rows) + rows - 1
            row += [text, *[""] * (columns - 1)]
            self.fill_spanned()
            check_width(len(row))


class _Tables(HTMLParser):
    """End tags of rows and cells may be left out, and a table may stand inside another's cell."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "table":
            self.open.append(_Table())
            self.tables.append(self.open[-1])
        elif tag in _UNSEEN:
            self._unseen = True
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif self.open and tag in _ROWS + _CELLS:
            table = self.open[-1]
            table.close_cell()
            if tag in _ROWS or not table.rows:
                table.rows.append([])
                table.fill_spanned()
            if tag in _CELLS:
                numbers = {
                    name: int(text) for name, text in attrs if text and re.fullmatch("[0-9]{1,4}", text)
                }
                table.rows[-1] += [""] * (
                    min(numbers.get("ss:index", 0), MAX_COLUMNS) - 1 - len(table.rows[-1])
                )
                columns = numbers.get("colspan", 1) + numbers.get("ss:mergeacross", 0)
                table.cell = [], columns, numbers.get("rowspan", 1)

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if tag in _UNSEEN:
            self._unseen = False
        elif self.open and tag in ("table", *_ROWS, *_CELLS):
            (self.open.pop() if tag == "table" else self.open[-1]).close_cell()

    def handle_data(self, data: str) -> None:
        if self.open and (cell := self.open[-1].cell) and not self._unseen:
            cell[0].append(data)
