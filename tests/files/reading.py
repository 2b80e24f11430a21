"""Read small files from text, bytes or cells."""

import io
import zipfile

import openpyxl
import pytest
import xlwt

from upick.errors import Problem
from upick.files import ReadOptions, read_history, read_items


def _call(read, content, options):
    passed = {name: options.pop(name) for name in ("known_skus", "only_known", "progress") if name in options}
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return read(file, ReadOptions(**options), **passed)


def history(content, **options):
    return _call(read_history, content, options)


def item_list(content, **options):
    return _call(read_items, content, options)


def orders(content, **options):
    read = history(content, **options)
    return {order_id: read.demand.order(number) for number, order_id in enumerate(read.order_ids)}


def skipped(report):
    return [(example.row, example.reason) for example in report.examples]


def refusal(content, code, *named, read=history, **options):
    """Check that the file is refused in words that name each of `named`, and return the other fields."""
    with pytest.raises(Problem) as caught:
        read(content, **options)
    assert caught.value.code == code, caught.value.detail
    assert all(name in caught.value.detail for name in named), caught.value.detail
    return caught.value.extra


def workbook(formats=(), **sheets):
    """`formats` are pairs of a cell on the last sheet and its number format."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    for cell, code in formats:
        sheet[cell].number_format = code
    book.save(file)
    return file.getvalue()


def old_workbook(rows, formats=()):
    """An xls file. `formats` are pairs of a cell's row and column, from 0, and its number format."""
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("lines")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell == "#N/A":
                sheet.row(number).set_cell_error(column, 0x2A)
            else:
                style = xlwt.easyxf(num_format_str=dict(formats).get((number, column), "General"))
                sheet.write(number, column, cell, style)
    book.save(file)
    return file.getvalue()


def open_document(rows):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="a">{body}</table:table>'
    error = 'office:string-value="" calcext:value-type="error"'
    table = table.replace("><text:p>#N/A", f" {error}><text:p>#N/A")
    return packed(
        {
            "mimetype": b"application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": b"<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{table}</office:spreadsheet>",
        }
    )


def packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()
