"""What an xlsx sheet shows and the workbook library drops, looked up in the sheet's own XML.

The number 17 in the format 0000 is the SKU 0017. An error such as #N/A is not a blank.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import IO, BinaryIO
from xml.etree import ElementTree

from upick.files.cells import Cell

# By column and row, both from 0: the number of digits shown, or `ERROR`.
LostCells = dict[int, dict[int, int]]

ERROR = -1
_STYLES, _WORKBOOK, _LINKS = "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_CELL = rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^<>]*? '
_STYLED_CELL = re.compile(_CELL + rb's="(\d{1,9})"[^<>]*><(?:\w+:)?[vf][ >]')
_ERROR_CELL = re.compile(_CELL + rb't="e"[^<>]*(?<!/)>')


def find_lost_cells(file: BinaryIO, sheet_name: str) -> LostCells:
    cells: LostCells = {}
    with zipfile.ZipFile(file) as archive:
        try:
            digits_by_style = _padding_styles(archive) if _STYLES in archive.namelist() else {}
            sheet = archive.open(_sheet_part(archive, sheet_name))
        except (KeyError, ElementTree.ParseError):
            return cells
        for rows in _whole_rows(sheet):
            for letters, row, style in _STYLED_CELL.findall(rows) if digits_by_style else ():
                if digits := digits_by_style.get(int(style)):
                    cells.setdefault(_column(letters), {})[int(row) - 1] = digits
            for letters, row in _ERROR_CELL.findall(rows) if b't="e"' in rows else ():
                cells.setdefault(_column(letters), {})[int(row) - 1] = ERROR
    return cells


def as_shown(cell: Cell, lost: int) -> Cell:
    if lost == ERROR:
        return "#N/A"
    is_count = isinstance(cell, int | float) and 0 <= cell < 1e15 and cell % 1 == 0
    return f"{cell:0{lost}.0f}" if is_count else cell


def _whole_rows(sheet: IO[bytes]) -> Iterator[bytes]:
    with sheet:
        rest = b""
        while chunk := sheet.read(2**20):
            whole, _, rest = (rest[-(2**20) :] + chunk).rpartition(b"row>")
            yield whole


def _parse(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(part))


def _padding_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    styles = _parse(archive, _STYLES)
    formats = {
        entry.get("numFmtId"): len(code)
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        if re.fullmatch("0{2,40}", code := entry.get("formatCode", ""))
    }
    used = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {number: formats[format_id] for number, format_id in enumerate(used) if format_id in formats}


def _sheet_part(archive: zipfile.ZipFile, name: str) -> str:
    links = {
        sheet.get("name"): value
        for sheet in _parse(archive, _WORKBOOK).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    targets = {link.get("Id"): link.get("Target", "") for link in _parse(archive, _LINKS)}
    return posixpath.normpath(posixpath.join("/xl", targets[links[name]])).lstrip("/")


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
