"""However a table is saved, it gives the same orders, or a refusal that names the cause."""

import gzip
import json
import random
import unicodedata
from datetime import date, datetime, time

import pytest

from tests.files.reading import (
    history,
    item_list,
    old_workbook,
    open_document,
    orders,
    refusal,
    skipped,
    workbook,
)

CSV = "order,sku,qty\nSO-1,0017,3\nSO-1,17,2\nSO-2,Größe 5,1\n"
ROWS = [["order", "sku", "qty"], ["SO-1", "0017", 3], ["SO-1", 17, 2], ["SO-2", "Größe 5", 1]]
LINES = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
NESTED = [
    {"id": "SO-1", "taxes": [{"rate": 7}, {"rate": 19}], "lines": [{"id": 8, "sku": "0017", "qty": 3}]},
    {"id": "SO-1", "lines": [{"id": 9, "sku": 17, "qty": 2, "parts": [{"sku": "x"}, {"sku": "y"}]}]},
    {"id": "SO-2", "lines": [{"sku": "Größe 5", "qty": 1.0}]},
]
ORDERS = {"SO-1": {"0017": 3, "17": 2}, "SO-2": {"Größe 5": 1}}

SAME = {
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CSV.encode(name) for name in ("cp1252", "cp850")},
    **{f"separator {mark!r}": CSV.replace(",", mark) for mark in (";", "\t", "|", ", ", " ; ")},
    **{f"line end {end!r}": CSV.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n , ,\n")},
    "declared separator": "sep=^\n" + CSV.replace(",", "^"),
    "no last line end": CSV.strip(),
    "titles": "Picks, by order\nPrinted: today; by: me\n\n" + CSV,
    "decomposed accents": unicodedata.normalize("NFD", CSV),
    "NUL padding": CSV.replace("0017", "0017\0\0") + "\0\0\0\x1a",
    "protected zeros": CSV.replace("0017", '="0017"').replace(",17", ",'17"),
    "quoted and padded": CSV.replace("0017", ' " 0017" '),
    "separator after the rows only": CSV.replace("3\n", "3,\n"),
    "cell of several lines": CSV.replace("qty", "qty,note").replace("3\n", '3,"a,b,\n""c"",d" \n'),
    "inch marks": CSV.replace("qty", "qty,note").replace("3\n", '3,12" pipe\n'),
    "joined exports": CSV.replace("SO-2", "\ufefforder,sku,qty\nSO-2"),
    "total": CSV + "Total,34,6\n",
    "SAP list": "-----\n" + "".join(f"|{line.replace(',', ' |')}|\n|-----|\n" for line in CSV.splitlines()),
    "xlsx": workbook(lines=ROWS),
    "xlsx with other sheets": workbook(notes=[["Read me"]], hidden=ROWS[:2], empty=[], lines=ROWS),
    "xlsx that only shows zeros": workbook(
        [("C3", "0000")], lines=[[], *([None, *row] for row in (ROWS[0], ["SO-1", 17, 3], *ROWS[2:]))]
    ),
    "xls": old_workbook(ROWS),
    "xls that only shows zeros": old_workbook([ROWS[0], ["SO-1", 17, 3], *ROWS[2:]], [((1, 1), "0000")]),
    "HTML": (
        "<html><style>td {}</style><table><tr><td>Picks</table><table><tr><th>order<th>sku<th>qty"
        "<tr><td rowspan=2>SO-1<td><b>0017</b><td>3<tr><td>17<td>2"
        "<tr><td>SO-2</td><td>Gr&ouml;ße\n  5&nbsp;</td><td>1</td></tr></table>"
    ),
    "Excel 2003 XML": '<?xml version="1.0"?><Workbook><Worksheet><Table>'
    + "".join(f"<Row>{''.join(f'<Cell><Data>{c}</Data></Cell>' for c in row)}</Row>" for row in ROWS)
    + "</Table></Worksheet></Workbook>",
    "JSON": json.dumps(LINES),
    "JSON in UTF-16": json.dumps(LINES, indent=1).encode("utf-16"),
    "JSON Lines": "\n".join(map(json.dumps, LINES)),
    "JSON wrapper": json.dumps({"count": 3, "d": {"results": LINES}}),
    "JSON orders": json.dumps({"orders": NESTED}),
    "JSON arrays": json.dumps(ROWS),
    "JSON columns": json.dumps({name: [line[name] for line in LINES] for name in ROWS[0]}),
    "JSON split": json.dumps({"columns": ROWS[0], "index": [0, 1, 2], "data": ROWS[1:]}),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_way_of_saving_gives_the_same_orders(content):
    assert orders(content) == ORDERS


REFUSED = {
    "nothing": ("", "empty_file"),
    "blank lines": ("\ufeff\n ,,\n", "empty_file"),
    "empty array": ("[]", "empty_file"),
    "only a header": ("order,sku\n", "nothing_usable", "no rows"),
    "no header": ("1,A,2\n1,B,3\n", "missing_column", "header"),
    "open quote": (CSV.replace("0017", '"0017'), "bad_csv", "Row 2"),
    "open quote at the end": (CSV + 'SO-3,"A', "bad_csv", "Row 5"),
    "two stray quotes": (CSV.replace(",17", ',"17').replace("Grö", '"Grö'), "bad_csv", "Row 3"),
    "stray quote in a long file": (CSV.replace("0017", '"0017') + "1,A,1\n" * 30_000, "bad_csv", "Row 2"),
    "columns that move": (CSV + "sku,order,qty\nA,SO-3,1\n", "several_tables", "Row 5"),
    "mixed encodings": (CSV.encode() + "SO-3,Käse,1".encode("cp1252"), "bad_encoding", "Line 5"),
    "half a character": (CSV.encode("utf-16")[:-1], "bad_encoding", "cut off"),
    "cut JSON": (json.dumps(LINES)[:-1], "bad_json", "cut off"),
    "deep JSON": ("[" * 100_000, "bad_json", "nested"),
    "two lists of SKUs": (json.dumps({"sold": LINES, "returned": LINES}), "ambiguous_json", "'returned'"),
    "cut workbook": (workbook(lines=ROWS)[:-100], "bad_workbook", "cut off"),
    "gzip": (gzip.compress(CSV.encode()), "unsupported_file", "gzip"),
    "HTML without a table": ("<html><p>Please sign in", "unsupported_file", "HTML"),
    "cut HTML": (SAME["HTML"][:-30], "bad_html", "cut off"),
    "noise": (random.Random(0).randbytes(5000), "unsupported_file", "not text"),
    "too wide": ("," * 3000, "too_many_columns"),
}


@pytest.mark.parametrize("case", REFUSED.values(), ids=REFUSED)
def test_a_broken_file_is_refused_with_its_cause(case):
    refusal(*case)


def test_rows_are_numbered_as_a_spreadsheet_shows_them_however_long_the_file():
    rows = [["Title"], [], ["order", "sku", "qty", "note"], *[[1, "A", 1, "a\nb"]] * 3000, [2, "A", 0, ""]]
    text = "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)
    for content in (text, workbook(lines=rows)):
        shares = []
        read = history(content, progress=shares.append)
        assert (skipped(read.report), read.quantities.tolist()) == ([(3004, "not_positive")], [3000])
        assert shares == sorted(shares)
        assert shares[0] < shares[-1] == 1


def test_shifted_and_cut_off_rows_are_skipped_and_not_misread():
    report = history("order,sku,qty\n1,A,1\n1,M8,20,5\n2,B,1\n3,C").report
    assert skipped(report) == [(3, "extra_cells"), (5, "cut_off")]


def test_of_several_fitting_sheets_the_caller_names_one():
    content = workbook(March=ROWS, April=ROWS[:2])
    assert refusal(content, "ambiguous_sheet") == {"option": "sheet", "choices": ["March", "April"]}
    assert orders(content, sheet="april") == {"SO-1": {"0017": 3}}
    refusal(content, "unknown_sheet", "'May'", sheet="May")


def test_a_workbooks_numbers_and_dates_need_no_spelling():
    rows = [
        [4500012345, 4006381333931, 1.125e3, date(2024, 3, 4), time(8, 26)],
        [1, 1.2e17, 1],
        ["#REF!", 1, 1],
    ]
    read = history(workbook(lines=[["order", "sku", "qty", "date", "time"], *rows]))
    assert (read.order_ids, read.demand.order(0)) == (["4500012345"], {"4006381333931": 1125})
    assert read.report.first_date == datetime.fromisoformat("2024-03-04T08:26Z")
    assert skipped(read.report) == [(3, "rounded_number"), (4, "error_cell")]


@pytest.mark.parametrize("save", [old_workbook, open_document])
def test_an_error_in_an_xls_or_ods_file_does_not_join_the_order_above(save):
    read = history(save([*ROWS[:2], ["#N/A", "B", 1]]))
    assert (read.skus, skipped(read.report)) == (("0017",), [(3, "error_cell")])


@pytest.mark.parametrize("number", [1e13, -1e12])
def test_a_number_too_large_for_its_duration_format_costs_nothing(number):
    rows = [[*ROWS[0], "took"], [*ROWS[1], number], *ROWS[2:]]
    assert orders(workbook([("E3", "[h]:mm:ss")], lines=[[], *([None, *row] for row in rows)])) == ORDERS
    assert orders(old_workbook(rows, [((1, 3), "[h]:mm:ss")])) == ORDERS


def test_a_nested_order_without_a_number_does_not_join_the_one_before():
    read = history(json.dumps([NESTED[0], {"lines": [{"sku": "B", "qty": 1}]}]))
    assert (read.skus, skipped(read.report)) == (("0017",), [(2, "no_order")])


def test_a_key_that_only_late_records_have_is_read():
    items = item_list(json.dumps([*({"sku": n} for n in range(1000)), {"sku": "A", "weight": 2}])).items
    assert items[-1] == {"sku": "A", "unit_weight": 2}


def names_in(page, *names, **options):
    text = "sku;name\n" + "".join(f"{number};{name}\n" for number, name in enumerate(names))
    return tuple(item["name"] for item in item_list(text.encode(page), **options).items)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ("Crème fraîche", "Bœuf à 5 €", "Müsli 12 m²")),
        ("cp1252", ("Rohr Ø8 – 90°", "Tesa® „groß“")),
        ("cp1252", ("Käse", "Crème")),
        ("cp1250", ("Śruba łącząca", "Nakrętka")),
        ("cp1250", ("Šroub křížový", "Těsnění černé")),
        ("cp1254", ("Şeker", "Yoğurt", "Fındık")),
        ("cp1251", ("Болт с шестигранной головкой", "Гайка оцинкованная", "Шайба плоская", "Винт")),
    ],
)
def test_a_code_page_is_told_by_the_words_that_it_gives(page, names):
    assert names_in(page, *names) == names


def test_a_code_page_that_cannot_be_told_is_asked_for_only_where_it_matters():
    content = "order,sku,note\n1,Болт,x\n".encode("cp1251")
    assert "cp1251" in refusal(content, "ambiguous_encoding", "encoding")["choices"]
    assert orders(content, encoding="cp1251") == orders(content, known_skus=["Болт"]) == {"1": {"Болт": 1}}
    assert orders(content, columns={"sku": "note"}) == {"1": {"x": 1}}
    refusal(content, "unknown_encoding", encoding="base64")
