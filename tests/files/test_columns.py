import pytest

from tests.files.reading import history, orders, refusal, skipped

ROLES = ("order", "sku", "quantity", "date")


@pytest.mark.parametrize(
    ("used", "others"),
    [
        ("TANUM|MATNR|VSOLM|QDATU", "LGNUM|TAPOS|MEINS"),
        ("Transfer Order Number|Material|Source target qty|Creation Date", "Item|Material Description"),
        ("Transportauftragsnummer|Materialnummer|NISTM|Quittierungsdatum", "Mengeneinheit"),
        ("Warehouse Order|Product|Src Trgt Qty BUoM|Confirmation Date", "Document|Product Description"),
        ("Lagerauftrag|Produkt|Zielmenge BME|Erstellt am", "Lageraufgabe"),
        ("Auftrags-Nr.|Art.-Nr.|STÜCK|Belegdatum", "Artikel|Lieferdatum"),
        (
            "Order Reference|Order Lines/Product/Internal Reference|Order Lines/Quantity|Order Date",
            "ID|Order Lines/Product|Order Lines/ID",
        ),
        ("name|order_line/product_id/default_code|order_line/product_uom_qty|date_order", "id"),
        ("SALESORDERNUMBER|ITEMNUMBER|ORDEREDSALESQUANTITY|postingDate", "LINENUMBER|REQUESTEDSHIPPINGDATE"),
        ("ID|Item Code (Items)|Quantity (Items)|Date", "ID (Items)|Total Quantity|Item Name (Items)"),
        ("Name|Lineitem sku|Lineitem quantity|Created at", "Id|Paid at|Lineitem name|Receipt Number"),
        ("InvoiceNo|StockCode|Qty picked|Time", "Description|CustomerID|Qty returned"),
        ("Order #|Part No.|PCS|Ship date", "|ReferenceID|Expiry date"),
    ],
)
def test_the_usual_systems_need_no_column_options(used, others):
    read = history(f"{others}|{used}\n{'10|' * len(others.split('|'))}7|A|2|2024-03-14")
    assert read.report.columns == dict(zip(ROLES, used.split("|"), strict=True))
    assert read.demand.order(0) == {"A": 2}


@pytest.mark.parametrize(
    ("header", "option", "choices"),
    [
        ("order,sku,VSOLM,NISTM", "quantity_column", ["VSOLM", "NISTM"]),
        ("order,sku,qty,qty", "quantity_column", ["qty", "qty (2)"]),
        ("order,sku,Amount,note", "quantity_column", ["Amount", "none"]),
        ("Order No,Invoice No,sku,qty", "order_column", ["Order No", "Invoice No"]),
        ("order,sku,qty,Article", "sku_column", ["sku", "Article"]),
    ],
)
def test_two_likely_columns_are_a_question(header, option, choices):
    content = f"{header}\n1,2,3,4000"
    assert refusal(content, "ambiguous_column", option) == {"option": option, "choices": choices}
    role = option.removesuffix("_column")
    for choice in choices:
        assert history(content, columns={role: choice}).report.columns.get(role, "none") == choice


def test_an_id_that_numbers_the_rows_is_not_taken_for_the_order():
    content = "id,Wave,sku\n" + "".join(f"{row},{row // 3},P{row}\n" for row in range(6))
    refusal(content, "ambiguous_column", "'id'", "order_column")
    assert list(orders(content, columns={"order": "WAVE"})) == ["0", "1"]


def test_a_column_that_is_missing_or_misnamed_is_refused_with_those_that_there_are():
    content = "Title\nTilaus;Name;sku\n1;x;A"
    assert refusal(content, "missing_column", "order_column")["choices"] == ["Tilaus", "Name", "sku"]
    refusal(content, "unknown_column", "'Tilas'", "'Tilaus'", columns={"order": "Tilas"})


def test_a_till_repeats_a_row_for_each_unit_and_its_amounts_are_money():
    assert orders("Receipt,Item,Amount\n1,tea,2.50\n1,tea,2.50\n1,bun,1\n") == {"1": {"tea": 2, "bun": 1}}


def test_blank_order_cells_belong_to_the_order_above_even_if_its_first_row_is_skipped():
    read = history(
        "order,date,sku,qty\n,,X,1\n2,2024-03-02,A,-1\n,,B,2\norder,date,sku,qty\n,,C,3\n"
        "1,2024-03-01,A,1\n,,Total,6\n"
    )
    assert (read.order_ids, read.demand.order(1)) == (["1", "2"], {"B": 2, "C": 3})
    assert skipped(read.report) == [
        (2, "no_order"),
        (3, "not_positive"),
        (5, "repeated_header"),
        (8, "total_row"),
    ]
    assert read.report.notes == ["A blank order cell was taken as the order above it (row 4 and 1 more)."]


def test_skus_are_text_whatever_they_look_like():
    skus = ["0017", "17", "17.0", "NA", "null", "1E5", "a", "A", "Total", "a/b c", "螺栓"]
    assert list(orders("order,sku\n" + "".join(f"1,{sku}\n" for sku in skus))["1"]) == skus


def test_a_whole_column_of_floats_was_whole_numbers_unless_the_zone_knows_better():
    content = "order,sku\n1001.0,17.0\n,18.0\n"
    assert orders(content) == {"1001": {"17": 1, "18": 1}}
    assert orders(content, known_skus=["17.0"]) == {"1001": {"17.0": 1, "18.0": 1}}
    assert "thousands marks" in history("order;sku\n1;399.573").report.notes[0]


def test_what_a_spreadsheet_has_destroyed_is_skipped():
    read = history(f"order,sku\n1,A\n1,4.00638E+12\n#N/A,A\n1,{'x' * 201}\n")
    assert skipped(read.report) == [(3, "rounded_number"), (4, "error_cell"), (5, "too_long")]


def test_a_sku_that_has_lost_its_zeros_is_unknown_and_the_report_says_why():
    read = history("order,sku\n1,17\n1,a b\n", known_skus=["0017", "a\xa0b"], only_known=True)
    assert (read.skus, skipped(read.report)) == (("a\xa0b",), [(2, "unknown_sku")])
    assert "'0017'" in read.report.notes[0]
