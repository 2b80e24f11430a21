"""Workbooks: xlsx, and also xls, xlsb and ods."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count, islice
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
from upick.files.formats import xls_cells
from upick.files.formats.xlsx_cells import LostCells, as_shown, find_lost_cells
from upick.files.options import ReadOptions, ask

_ZIP = b"PK\x03\x04"
_ODS_ERROR = b'calcext:value-type="error"'
_WORKBOOK_PART = re.compile(r"(?i)workbook\.(xml|bin)$|^content\.xml$")
# A damaged archive can fail in any of these ways.
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    LookupError,
    OverflowError,
    xls_cells.Unreadable,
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
        workbook = CalamineWorkbook.from_filelike(_with_errors_shown(file) if packed else file)
        for name in _sheet_names(workbook, options.sheet):
            lost = find_lost_cells(file, name) if packed else xls_cells.find_lost_cells(file, name)
            plain = cache(partial(_without_formats if packed else xls_cells.plain_rows, file, name))
            yield Sheet(_blocks(workbook.get_sheet_by_name(name), lost, plain, progress), name)
    except PasswordError:
        raise Problem(422, "bad_workbook", "The workbook has a password. Save it without one.") from None
    except BaseException as error:
        if not _is_damage(error):
            raise
        raise damaged_workbook(error) from None


def damaged_workbook(cause: object) -> Problem:
    detail = f"The workbook cannot be read ({cause}). It may be cut off: save it again, as xlsx or CSV."
    return Problem(422, "bad_workbook", detail)


def _is_damage(error: BaseException) -> bool:
    # A panic in the library's Rust arrives as a class that cannot be imported, and is no Exception.
    return isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException"


def _repacked(file: BinaryIO, change: Callable[[str, bytes], bytes | None]) -> BinaryIO:
    copy = io.BytesIO()
    with zipfile.ZipFile(file) as archive, zipfile.ZipFile(copy, "w") as changed:
        for part in archive.namelist():
            if (content := change(part, archive.read(part))) is not None:
                changed.writestr(part, content)
    copy.seek(0)
    return copy


def _with_errors_shown(file: BinaryIO) -> BinaryIO:
    """In an ods file, an error's value is blank. Without that value, the library reads the text shown."""
    with zipfile.ZipFile(file) as archive:
        has_errors = "content.xml" in archive.namelist() and _ODS_ERROR in archive.read("content.xml")
    file.seek(0)
    if not has_errors:
        return file
    return _repacked(file, lambda _, content: content.replace(b'office:string-value="" ' + _ODS_ERROR, b""))


def _without_formats(file: BinaryIO, name: str) -> list[Row]:
    """The sheet from its first cell on, with numbers where it shows dates and durations."""
    copy = _repacked(file, lambda part, content: None if part.lower().startswith("xl/styles.") else content)
    sheet = CalamineWorkbook.from_filelike(copy).get_sheet_by_name(name)
    return [list(row) for row in sheet.to_python(skip_empty_area=False)]


def _rows(sheet: CalamineSheet, left: int, plain: Callable[[], list[Row]]) -> Iterator[Row]:
    """The library gives up on a row in which a number is too large for its date or duration format."""
    rows = sheet.iter_rows()
    for number in count():
        try:
            row = next(rows, None)
        except BaseException as error:
            if not _is_damage(error):
                raise
            try:
                row = plain()[number][left:]
            except BaseException as second:
                raise (
                    damaged_workbook(f"row {number + 1}: {error}") if _is_damage(second) else second
                ) from None
        if row is None:
            return
        yield row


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


def _blocks(
    sheet: CalamineSheet, lost: LostCells, plain: Callable[[], list[Row]], progress: Progress
) -> Iterator[list[Row]]:
    if sheet.start is None or sheet.end is None:
        return
    rows, left, done = _rows(sheet, sheet.start[1], plain), sheet.start[1], 0
    while block := list(islice(rows, BLOCK_ROWS)):
        for column, by_row in lost.items():
            for number, row in enumerate(block, done):
                if number in by_row and 0 <= column - left < len(row):
                    row[column - left] = as_shown(row[column - left], by_row[number])
        yield block
        done += len(block)
        progress(done / (sheet.end[0] + 1))
