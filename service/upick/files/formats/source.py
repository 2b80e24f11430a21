"""From a file's bytes to the one sheet that is to be read. Its kind is told from its content."""

import io
import re
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from upick.errors import Problem, name_some
from upick.files.cells import HEAD_ROWS, Progress, Row, Sheet, check_width
from upick.files.columns.header import Roles
from upick.files.formats.delimited import delimited_sheet
from upick.files.formats.encoding import Encoding, find_encoding
from upick.files.formats.json_records import json_sheet, looks_like_json
from upick.files.formats.markup import looks_like_markup, markup_sheets
from upick.files.formats.workbook import is_workbook, workbook_sheets
from upick.files.options import ReadOptions, ask

# A path, or a binary file that can seek.
Source = str | PathLike[str] | BinaryIO

_OTHER_KINDS = {
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!\x1a": "a RAR archive",
    b"PAR1\x15": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database",
}


@contextmanager
def open_sheet(
    source: Source, roles: Roles, options: ReadOptions, known_skus: Collection[str], progress: Progress
) -> Iterator[tuple[Sheet, Encoding | None]]:
    with ExitStack() as stack:
        file = stack.enter_context(Path(source).open("rb")) if isinstance(source, str | PathLike) else source
        size = file.seek(0, io.SEEK_END)
        file.seek(max(size - 4, 0))
        unterminated = not file.read().rstrip(b"\0").endswith((b"\n", b"\r"))
        file.seek(0)
        start = file.read(4096)
        if is_workbook(start):
            yield _best_sheet(workbook_sheets(file, options, progress), roles), None
            return
        for mark, kind in _OTHER_KINDS.items():
            if start.startswith(mark):
                raise _unsupported(kind)
        encoding = find_encoding(file, options.encoding, known_skus)
        file.seek(0)
        name = "utf-8-sig" if encoding.name == "utf-8" else encoding.name
        text = io.TextIOWrapper(file, name, errors="replace", newline="")
        stack.callback(text.detach)
        opening = text.read(4096)
        text.seek(0)
        _check_is_table(opening)
        if looks_like_markup(opening):
            yield (
                _best_sheet(markup_sheets(text, options.sheet, lambda: progress(file.tell() / size)), roles),
                encoding,
            )
        elif looks_like_json(opening):
            yield json_sheet(text.read(), roles.named.get("sku"), progress), encoding
        else:
            sheet = delimited_sheet(text, roles.rate, lambda: progress(file.tell() / size))
            yield replace(sheet, unterminated=unterminated), encoding


def take_head(blocks: Iterator[list[Row]]) -> list[Row]:
    """The first blocks, as far as is needed to find the header and see what is below it."""
    head: list[Row] = []
    while len(head) < HEAD_ROWS and (block := next(blocks, None)) is not None:
        check_width(max(map(len, block), default=0))
        head += block
    return head


def empty_file() -> Problem:
    return Problem(422, "empty_file", "The file is empty. Check that the export worked.")


def _unsupported(kind: str) -> Problem:
    return Problem(422, "unsupported_file", f"The file is {kind}. Send the table as CSV, TSV, xlsx or JSON.")


def _check_is_table(opening: str) -> None:
    if not opening:
        raise empty_file()
    if re.match(r"(?i)\s*MIME-Version:", opening):
        raise _unsupported("a web archive, whatever its name says")
    if re.match(r'\s*(//.*|/\*.*|```.*)\s*[\[{]\s*["{]', opening):
        raise Problem(422, "bad_json", "Line 1 is a comment or a code fence, which JSON does not allow.")
    if len(re.findall("[\x01-\x08\x0e-\x1a]", opening)) > len(opening) / 25:
        raise _unsupported("not text")


def _best_sheet(sheets: Iterator[Sheet], roles: Roles) -> Sheet:
    """The only sheet with the columns needed. Failing any, the closest, so that its refusal can name them."""
    best: tuple[tuple[int, ...], Sheet] | None = None
    fitting = []
    for sheet in sheets:
        head = take_head(sheet.blocks)
        place, merit = roles.find_header(head)
        has_rows = any(cell != "" for row in head[place + 1 :] for cell in row)
        if has_rows and merit[0] == len(roles.required) and merit[1] > 1:
            fitting.append(str(sheet.name))
        if best is None or (has_rows, *merit) > best[0]:
            best = (has_rows, *merit), replace(sheet, blocks=chain([head], sheet.blocks))
    if len(fitting) > 1:
        raise ask(
            "ambiguous_sheet", f"Several sheets hold such a table: {name_some(fitting)}.", "sheet", fitting
        )
    if best is None:
        raise empty_file()
    return best[1]
