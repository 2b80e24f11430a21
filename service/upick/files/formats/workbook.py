"""Workbooks: xlsx, and also xls, xlsb and ods."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from upick.errors import Problem
from upick.files.cells import BLOCK_ROWS, Progress, Row, Sheet
from upick.files.formats.xlsx_cells import LostCells, as_shown, find_lost_cells
from upick.files.options import ReadOptions, ask

_ZIP = b"PK\x03\x04"
_WORKBOOK_PART = re.compile(r"(?i)workbook\.(xml|bin)$|^content\.xml$")
# A damaged archive can fail in any of these ways.
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    LookupError,
    RuntimeError,
    ValueError,
)


def is_workbook(start: bytes) -> bool:
    return start.startswith((_ZIP, b"\xd0\xcf\x11\xe0"))


def workbook_sheets(file: BinaryIO, options: ReadOptions, progress: Progress) -> Iterator[Sheet]:
    """The named sheet, or else all that are visible."""
    try:
        file.seek(0)
        packed = file.read(len(_ZIP)) == _ZIP
        if packed:
            _check_archive(file, options.max_unpacked_bytes)
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
        for name in _sheet_names(workbook, options.sheet):
            lost = find_lost_cells(file, name) if packed else {}
            yield Sheet(_blocks(workbook.get_sheet_by_name(name), lost, progress), name)
    except PasswordError:
        raise Problem(422, "bad_workbook", "The workbook has a password. Save it without one.") from None
    except _DAMAGE as error:
        detail = f"The workbook cannot be read ({error}). It may be cut off: save it again, as xlsx or CSV."
        raise Problem(422, "bad_workbook", detail) from None


def _check_archive(file: BinaryIO, limit: int) -> None:
    with zipfile.ZipFile(file) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > limit:
            raise Problem(
                413,
                "workbook_too_large",
                f"The workbook unpacks to {size / 2**20:,.0f} MB, past the limit of {limit / 2**20:,.0f} MB. "
                "Save it as CSV, or split it.",
            )
        if not any(map(_WORKBOOK_PART.search, archive.namelist())):
            raise Problem(
                422, "unsupported_file", "This is a ZIP archive, but not a workbook. Unpack it first."
            )
        # Python stops at a part's stated size, so a part that is larger than it says fails its checksum.
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")


def _sheet_names(workbook: CalamineWorkbook, named: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if named is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    if found := [name for name in names if name.strip().casefold() == named.strip().casefold()]:
        return found[:1]
    raise ask("unknown_sheet", f"The workbook has no sheet {named!r}.", "sheet", names)


def _blocks(sheet: CalamineSheet, lost: LostCells, progress: Progress) -> Iterator[list[Row]]:
    if sheet.start is None or sheet.end is None:
        return
    rows, left, done = sheet.iter_rows(), sheet.start[1], 0
    while block := list(islice(rows, BLOCK_ROWS)):
        for column, by_row in lost.items():
            for number, row in enumerate(block, done):
                if number in by_row and 0 <= column - left < len(row):
                    row[column - left] = as_shown(row[column - left], by_row[number])
        yield block
        done += len(block)
        progress(done / (sheet.end[0] + 1))
