"""Files whose rows are not order lines under a header."""

import pytest

from tests.files.reading import history, item_list, orders, refusal, skipped, workbook
from upick.errors import Problem

BASKETS = [["bolt", "nut", "washer"], ["nut", "cap"], ["cap"], ["washer", "bolt"]]
ITEMS = ["bolt", "nut", "washer", "cap"]


def text(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def padded(rows):
    return [[*row, *[""] * (3 - len(row))] for row in rows]


def flags(yes, no):
    return [[yes if item in basket else no for item in ITEMS] for basket in BASKETS]


def numbered(rows, first=1):
    return [[number, *row] for number, row in enumerate(rows, first)]


SAME = {
    "baskets": text(BASKETS),
    "padded baskets": text(padded(BASKETS), ";"),
    "baskets from pandas": text([[0, 1, 2], *padded(BASKETS)]),
    "numbered baskets": text(numbered(BASKETS)),
    "named baskets": text([f"T{number}", *row] for number, *row in numbered(BASKETS)),
    "baskets in one cell": text([f'"{",".join(basket)}"'] for basket in BASKETS),
    "baskets in a workbook": workbook(baskets=BASKETS),
    "ones and zeros": text([["", *ITEMS], *numbered(flags(1, 0), 0)]),
    "under a title": text([["Sales"], [], ITEMS, *flags(1, 0)]),
    "true and false": text([ITEMS, *flags(True, False)]),
    "yes and no": text([["Transaction", *ITEMS], *numbered(flags("yes", "no"))]),
    "crosses": text([["order", *ITEMS], *numbered(flags("x", ""))]),
    "items across": text([["Order", "Item", "Item 2", "Item 3"], *numbered(padded(BASKETS))]),
    "items across, counted": text(
        [["Item(s)", "Item 1", "Item 2", "Item 3"], *([len(b), *b] for b in BASKETS)]
    ),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_every_layout_gives_the_same_orders_unasked(content):
    assert list(orders(content).values()) == [dict.fromkeys(basket, 1) for basket in BASKETS]


def test_baskets_of_numbers_between_spaces():
    assert [set(order) for order in orders("7 8 9 \n8 3 \n9 \n").values()] == [
        {"7", "8", "9"},
        {"8", "3"},
        {"9"},
    ]


def test_baskets_are_the_same_orders_only_in_the_same_file():
    assert list(orders(text(BASKETS))) == list(orders(text(BASKETS)))
    assert set(orders(text(BASKETS))).isdisjoint(orders(text(BASKETS[::-1])))


def test_counts_dates_and_row_numbers_stay_with_their_items():
    read = history("order,date,SKU 1,Qty 1,SKU 2,Qty 2\n7,2026-03-14,A,2,B,0\n8,2026-03-15,C,4,,\n")
    assert (read.quantities.tolist(), skipped(read.report)) == ([2, 4], [(2, "not_positive")])
    assert (read.report.rows, read.report.last_date.day) == (2, 15)
    assert orders("order,bolt,nut,cap\n7,3,0,0\n8,0,2,5\n") == {"7": {"bolt": 3}, "8": {"nut": 2, "cap": 5}}


def test_a_second_number_of_an_item_is_not_a_second_item():
    assert orders("order,Item,Item 2\n1,A,x\n1,B,y\n2,A,x\n") == {"1": {"A": 1, "B": 1}, "2": {"A": 1}}
    assert refusal("order,Item,Item 2\n1,A,x\n2,B,y\n", "ambiguous_layout")["choices"] == [
        "items_across",
        "lines",
    ]


def test_a_list_in_a_cell_is_a_question():
    content = 'Order ID,Products,Qty\n1,"a, b","2, 3"\n2,"[\'b\', \'c\']",5\n3,a,4\n'
    assert refusal(content, "ambiguous_layout", "'a, b'") == {
        "option": "list_separator",
        "choices": ["comma", "none"],
    }
    assert orders(content, list_separator="comma") == {
        "1": {"a": 2, "b": 3},
        "2": {"b": 1, "c": 1},
        "3": {"a": 4},
    }
    assert orders(content, list_separator="none")["3"] == {"a": 4}
    assert len(orders('order,item\n1,"Bolt, M8"\n1,"Nut, M8"\n')["1"]) == 2


@pytest.mark.parametrize("named", [{}, {"order": "9001", "sku": "77"}])
def test_a_data_cell_is_never_taken_or_offered_as_a_columns_name(named):
    asked = refusal("9001,77,4\n9001,78,1\n9002,77,2\n", "missing_column", "no header", columns=named)
    assert (asked["option"], asked["choices"][0]) == ("layout", "no_header")


def test_without_a_header_few_columns_are_taken_in_turn_and_more_are_asked_about():
    read = history("2026-03-14,9001,77,4\n2026-03-14,9001,78,1\n", layout="no_header")
    assert (read.demand.order(0), read.report.preview[0]["row"], read.report.first_date.day) == (
        {"77": 4, "78": 1},
        1,
        14,
    )
    assert refusal("1,x,A,2\n", "missing_column", layout="no_header")["choices"][0] == "column 1"
    assert item_list("A,2\nB,3\n", layout="no_header", columns={"weight": "column 2"}).items[0] == {
        "sku": "A",
        "unit_weight": 2,
    }


@pytest.mark.parametrize(
    "content",
    [
        "1,bolt,4,x\n1,nut,1,\n2,cap,2,\n2,nut,1,y\n3,cap,,\n",
        "SO-1,Item,4\nSO-2,nut,1\nSO-3,cap,2\n",
        "a,b,c\nb,c,d\nc,a,d\n",
        "tilaus,tuote,a,b,c\nT1,P1,0,1,0\nT1,P2,1,0,0\nT2,P1,0,0,1\n",
    ],
)
def test_a_layout_that_is_not_sure_is_a_question(content):
    with pytest.raises(Problem) as caught:
        history(content)
    assert caught.value.extra["option"] == "layout"


@pytest.mark.parametrize(
    "title",
    ["Items\n", "Transactions\n", "Shop 12,,\n,,\n", "Till export\nPrinted: today\n", "Sold in our shop\n"],
)
def test_a_title_above_baskets_is_no_order(title):
    assert [set(order) for order in orders(title + text(BASKETS)).values()] == list(map(set, BASKETS))
    assert "as a title" in history(title + text(BASKETS)).report.notes[0]


def test_a_title_above_numbered_items_is_no_order():
    assert history("Retail\n1 2 3\n2 4\n4\n3 1\n").skus == ("1", "2", "3", "4")


@pytest.mark.parametrize("item", ["cap", "spring", "hose clip"])
def test_a_first_basket_of_one_item_is_an_order(item):
    assert next(iter(orders(f"{item}\n{text(BASKETS)}").values())) == {item: 1}


@pytest.mark.parametrize("form", ["{1}× {0}", "{1} x {0}", "{0} x {1}", "{0} (x{1})"])
def test_a_list_may_state_its_quantities(form):
    cap, belt = form.format("cap", 1), form.format("red belt", 2)
    content = f'Order #,Product(s),Items sold\n7,"{cap}, {belt}",3\n8,{belt},2\n'
    assert refusal(content, "ambiguous_layout")["option"] == "list_separator"
    assert orders(content, list_separator="comma") == {"7": {"cap": 1, "red belt": 2}, "8": {"red belt": 2}}


def test_a_screws_length_is_no_quantity():
    content = 'order,sku\n7,"M8 x 40, M6 x 20"\n'
    assert orders(content, list_separator="comma") == {"7": {"M8 x 40": 1, "M6 x 20": 1}}
