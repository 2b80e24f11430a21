"""Quantities, dates and weights."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.files.reading import history, item_list, orders, refusal, skipped, workbook


def quantities(*cells):
    return "order;sku;qty\n" + "".join(f"1;P{row};{cell}\n" for row, cell in enumerate(cells))


def dates(*cells, header="date"):
    return f"order;sku;{header}\n" + "".join(f"{row};A;{cell}\n" for row, cell in enumerate(cells))


def times(content, **options):
    return [f"{datetime.fromtimestamp(time, UTC):%F %T}" for time in history(content, **options).times]


def weights(content, **options):
    return [item.get("unit_weight") for item in item_list(content, **options).items]


@pytest.mark.parametrize(
    "cell",
    [
        "1250",
        "1250.000",
        "1.250,00",
        "1,250.0",
        "1\xa0250",
        "1'250",
        "1.25E+03",
        "+1250 ST",
        "１２５０",
        "001250",
    ],
)
def test_a_quantity_is_read_in_any_clear_spelling(cell):
    assert history(quantities(cell)).quantities.tolist() == [1250]


def test_rows_without_a_whole_positive_quantity_are_skipped_by_reason():
    read = history(quantities(1, "-2", "2-", "(2)", "0", "2.5", "NaN", "3 kg", "1e99", "1-2", ""))
    assert read.report.skipped == {"not_positive": 4, "not_whole": 1, "bad_quantity": 4, "no_quantity": 1}
    assert read.quantities.tolist() == [1]


def test_a_number_that_nothing_settles_is_a_question():
    content = quantities("3", "2,000")
    assert refusal(content, "ambiguous_number", "'2,000'", "row 3")["option"] == "decimal"
    assert history(content, decimal="point").quantities.tolist() == [3, 2000]
    assert history(content, decimal="comma").quantities.tolist() == [3, 2]
    refusal(quantities("2,000", "1.5", "1,5"), "ambiguous_number", "both")


def test_other_amounts_settle_a_number_but_line_numbers_do_not():
    assert history(quantities("2.000", "1.250,000")).quantities.tolist() == [2000, 1250]
    assert orders("order;sku;qty;Preis\n1;A;2.000;3,50 €") == {"1": {"A": 2000}}
    refusal("order;sku;qty;Position\n1;A;2.000;1.1", "ambiguous_number")


def test_a_ledger_of_negative_sales_is_asked_about_and_then_read():
    assert refusal(quantities(-2, "3-"), "negative_quantities")["option"] == "quantity_sign"
    ledger = quantities(5, *[-2] * 30)
    refusal(ledger, "negative_quantities", "Most")
    assert history(ledger, quantity_sign="negative").quantities.tolist() == [2] * 30
    assert history(ledger, quantity_sign="positive").quantities.tolist() == [5]


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-14 20:26", "2024-03-14T20:26:00.123Z", "2024/3/14 20:26:00", "2024-03-14 21:26:00 +0100"),
        *("2024-03-14T15:26-05:00", "2024-03-14 21:26 CET", "14.03.2024 20:26", "14.3.24, 20.26 Uhr"),
        *("3/14/2024 8:26 PM", "14/03/24 20:26", "14-Mar-2024 20:26", "14. MÄRZ 2024 20:26", "14MAR24 20:26"),
        *("Thursday, March 14th, 2024 at 8:26 p.m.", "Thu, 14 Mar 2024 20:26:00 GMT", "20240314202600"),
        *("20240314T202600Z", "45365.851388889", "45365,851388889", "1710447960", "/Date(1710447960000)/"),
    ],
)
def test_a_date_is_read_in_any_usual_spelling(cell):
    assert times(dates(cell)) == ["2024-03-14 20:26:00"]


@pytest.mark.parametrize("clock", ["00:26:00", "002600", "12:26 AM", "0.018055556"])
def test_a_time_may_have_a_column_of_its_own(clock):
    content = dates(f"20240314;05:00;{clock}", header="Creation Date;Confirmation Time;Creation Time")
    assert times(content, timezone="Europe/Berlin") == ["2024-03-13 23:26:00"]


def test_many_local_times_agree_with_the_standard_library_across_clock_changes():
    start = datetime(2024, 1, 1, tzinfo=ZoneInfo("Australia/Lord_Howe"))
    moments = [start + timedelta(seconds=601 * step) for step in range(60_000)]
    content = dates(*(f"{moment.month}/{moment.day}/{moment:%Y %I:%M:%S %p}" for moment in moments))
    read = history(content, timezone="Australia/Lord_Howe")
    assert read.times.tolist() == sorted(moment.timestamp() for moment in moments)


@pytest.mark.parametrize("cell", ["03/04/2024", "03.04.2024", "3-4-2024"])
def test_dates_that_fit_both_orders_are_a_question(cell):
    assert refusal(dates(cell), "ambiguous_date", cell, "row 2")["choices"] == ["dmy", "mdy"]
    assert times(dates(cell), date_order="mdy") == ["2024-03-04 00:00:00"]


def test_one_date_anywhere_settles_the_order_and_may_not_be_contradicted():
    content = dates(*["03/04/2024"] * 2000, "13/04/2024")
    assert times(content)[0] == "2024-04-03 00:00:00"
    refusal(content, "wrong_date_order", "13/04/2024", date_order="mdy")
    refusal(content + "x;A;04/13/2024", "ambiguous_date", "mix")
    assert times(dates("04/04/2024")) == ["2024-04-04 00:00:00"]


@pytest.mark.parametrize("cells", [("24-03-14",), ("24/03/14", "24/03/21")])
def test_a_short_year_may_come_first(cells):
    assert refusal(dates(*cells), "ambiguous_date")["choices"] == ["dmy", "ymd"]
    assert times(dates(*cells), date_order="ymd")[0] == "2024-03-14 00:00:00"


def test_dates_that_a_spreadsheet_has_half_converted_are_a_question():
    content = workbook(lines=[["order", "sku", "date"], [1, "A", date(2024, 12, 3)], [2, "A", "13/03/2024"]])
    refusal(content, "ambiguous_date", "swapped")


def test_a_missing_date_is_the_neighbours_and_an_impossible_one_is_skipped():
    content = dates("00000000", "20240301", "20240230", "20240314", "", "soon")
    assert times(content) == ["2024-03-01 00:00:00"] * 2 + ["2024-03-14 00:00:00"] * 2
    report = history(content).report
    assert skipped(report) == [(4, "bad_date"), (7, "bad_date")]
    assert "without a date" in report.notes[-1]


def test_an_order_number_that_comes_back_on_another_day_is_noted():
    (note,) = history("order,sku,qty,date\n1,A,1,2024-03-01\n1,B,1,2024-03-02").report.notes
    assert "several days" in note


@pytest.mark.parametrize(
    "content",
    [
        "sku;weight\nA;13,75",
        "sku;Gewicht [g]\nA;13750",
        "sku;weight_g\nA;13 750",
        "sku;weightGrams\nA;13750",
        "sku;Nettogewicht in g/Stk\nA;13750",
        "sku;Weight (g)\nA;13.75 KG",
        "sku;weight (lbs)\nA;30.313561",
        "sku;NTGEW;GEWEI\nA;13750;G",
        "sku;weight;unit\nA;13750;g",
        "sku;weight;unit\nA;13.75;box",
        "sku;weight\n;[g]\nA;13750",
        "Variant SKU;Variant Grams;Variant Weight Unit\nA;13750;lb",
    ],
)
def test_a_weight_is_converted_from_the_unit_that_the_file_states(content):
    assert weights(content) == [pytest.approx(13.75)]


def test_a_weight_whose_unit_is_in_doubt_is_a_question():
    content = "sku;weight\nA;300 g\nB;100"
    refusal(content, "ambiguous_unit", "'100'", "weight_unit", read=item_list)
    assert weights(content, weight_unit="g") == [0.3, 0.1]
    refusal("sku;weight (kg/100 pcs)\nA;3", "ambiguous_unit", read=item_list)
