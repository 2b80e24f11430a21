"""Leading zeros that an xlsx cell only shows: the number 17 in the format 0000 is the SKU 0017.

The workbook library gives values without their formats, so these are looked up here.
"""

import posixpath
import re
import zipfile
from typing import BinaryIO
from xml.etree import ElementTree

# The number of digits shown, by column and row, both from 0.
PaddedCells = dict[int, dict[int, int]]

_STYLES, _WORKBOOK, _LINKS = "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_NUMBER_CELL = re.compile(
    rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^<>]*? s="(\d{1,9})"[^<>]*><(?:\w+:)?[vf][ >]'
)


def padded_cells(file: BinaryIO, sheet_name: str) -> PaddedCells:
    cells: PaddedCells = {}
    with zipfile.ZipFile(file) as archive:
        try:
            if not (digits_by_style := _padding_styles(archive)):
                return cells
            sheet = archive.open(_sheet_part(archive, sheet_name))
        except (KeyError, ElementTree.ParseError):
            return cells
        with sheet:
            rest = b""
            while chunk := sheet.read(2**20):
                whole, mark, rest = (rest + chunk).rpartition(b"row>")
                for letters, row, style in _NUMBER_CELL.findall(whole + mark):
                    if digits := digits_by_style.get(int(style)):
                        cells.setdefault(_column(letters), {})[int(row) - 1] = digits
    return cells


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
