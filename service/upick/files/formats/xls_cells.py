"""What `xlsx_cells` finds, for the old xls format. It takes a second library."""

import io
import re
from typing import Any, BinaryIO

import xlrd

from upick.files.cells import Row
from upick.files.formats.xlsx_cells import ERROR, LostCells


class Unreadable(Exception):
    pass


def find_lost_cells(file: BinaryIO, sheet_name: str) -> LostCells:
    try:
        book, sheet = _open(file, sheet_name)
    except Unreadable:
        return {}
    formats = {
        key: len(kind.format_str)
        for key, kind in book.format_map.items()
        if re.fullmatch("0{2,40}", kind.format_str or "")
    }
    digits = {
        number: formats[style.format_key]
        for number, style in enumerate(book.xf_list)
        if style.format_key in formats
    }
    cells: LostCells = {}
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                cells.setdefault(column, {})[row] = ERROR
            elif (
                digits
                and kind == xlrd.XL_CELL_NUMBER
                and (shown := digits.get(sheet.cell_xf_index(row, column)))
            ):
                cells.setdefault(column, {})[row] = shown
    return cells


def plain_rows(file: BinaryIO, sheet_name: str) -> list[Row]:
    """The sheet from its first cell on, with numbers where it shows dates and durations."""
    _, sheet = _open(file, sheet_name)
    return [sheet.row_values(row) for row in range(sheet.nrows)]


def _open(file: BinaryIO, sheet_name: str) -> tuple[Any, Any]:
    file.seek(0)
    try:
        book = xlrd.open_workbook(
            file_contents=file.read(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        return book, book.sheet_by_name(sheet_name)
    except MemoryError:
        raise
    except Exception as error:  # It meets damage with any error, down to failed assertions.
        raise Unreadable(error) from None
