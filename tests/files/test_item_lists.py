import pytest

from tests.files.reading import item_list, refusal
from upick.api.spreadsheet import csv_download

SHOP = "Handle,Title,Option1 Name,Variant SKU,Variant Grams,Variant Barcode,Variant Weight Unit,Status\n"


def test_an_unreadable_cell_costs_that_cell_and_not_the_item():
    read = item_list(
        "sku;kg;pcs per crate;ean\nA;0;;4.00638E+12\nB;n/a;5;\nC;2 cwt;0;#N/A\n"
        "D;3;40;\nTotal;1;40;\n\nPage 1 of 1\n"
    )
    assert read.items == [
        {"sku": "A", "unit_weight": 0},
        {"sku": "B", "units_per_stillage": 5},
        {"sku": "C"},
        {"sku": "D", "unit_weight": 3, "units_per_stillage": 40},
    ]
    assert read.report.skipped == {"total_row": 1, "footer": 1}
    for cell in ("'4.00638E+12'", "'#N/A'", "'n/a'", "'0'"):
        assert any(cell in note and "left out" in note for note in read.report.notes)


def test_the_rows_of_one_sku_fill_each_others_blanks_and_add_up_their_barcodes():
    read = item_list(SHOP + "boot,Boot,Size,a,900,'0012,kg,active\nboot,,,a,900,0013,kg,\nboot,,,,,,,\n")
    assert read.items == [
        {"sku": "a", "name": "Boot", "unit_weight": 0.9, "barcode": "0012", "barcodes": ["0013"]}
    ]


def test_conflicts_are_listed_together_with_ways_on():
    content = "sku,kg\nA,1\nA,2\nB,3\nC,4\nC,5\n"
    asked = refusal(content, "conflicting_rows", "2 SKUs", "rows 2 and 3", "rows 5 and 6", read=item_list)
    assert (asked["option"], asked["skus"]) == ("conflicts", ["A", "C"])
    weights = {
        choice: [item["unit_weight"] for item in item_list(content, conflicts=choice).items]
        for choice in asked["choices"]
    }
    assert weights == {"first": [1, 3, 4], "last": [2, 3, 5], "skip": [3]}
    assert item_list(content, conflicts="skip").report.skipped == {"conflicting_rows": 4}


def test_weights_that_nobody_could_carry_are_questioned():
    content = "sku,weight\nA,40\nB,85\nC,99\n"
    assert (
        refusal(content, "ambiguous_unit", "carry", read=item_list, carry_capacity=15)["option"]
        == "weight_unit"
    )
    assert item_list(content, carry_capacity=15, weight_unit="g").items[0]["unit_weight"] == 0.04
    assert item_list(content, carry_capacity=50).items[0]["unit_weight"] == 40
    refusal("sku,weight\nA,5\nB,850\nC,990\n", "ambiguous_unit", read=item_list)
    assert "no load is ever full" in item_list("sku,kg\nA,0\nB,0.0\n").report.notes[0]


def test_a_barcode_on_two_items_gets_a_note():
    assert "'77' is on 'A', 'B'" in item_list("sku,kg,ean\nA,1,77\nB,1,78|77\n").report.notes[0]


@pytest.mark.parametrize("rows", ['"a","Hose 12"","2"\n"b","Cap","3"\n', 'a,"Hose 12"",2\nb,Cap,3\n'])
def test_an_inch_mark_inside_quotes_swallows_nothing(rows):
    assert item_list(f"sku,name,kg\n{rows}").items[0] == {"sku": "a", "name": 'Hose 12"', "unit_weight": 2}
    assert item_list('sku,name\n"a","12""\n"b","Cap"\n').items == [
        {"sku": "a", "name": '12"'},
        {"sku": "b", "name": "Cap"},
    ]


def test_what_upick_exports_comes_back_as_it_went():
    texts = ["-12V", "+5V", "=1+1", '="17"', "@home", "a;=b", "0017", "it's", "a, b", '12"']
    exported = csv_download(
        "x.csv", [("sku", "name", "slot", "moves_from"), *((t, t, t, None) for t in texts)]
    )
    assert item_list(exported.body).items == [{"sku": text, "name": text, "slot": text} for text in texts]


def test_a_size_or_level_is_a_rule_only_where_it_is_a_slots():
    shirts = "sku,size,level,colour\nA,M,2,red\n"
    assert item_list(shirts).items == [{"sku": "A"}]
    assert item_list(shirts, slot_sizes=frozenset("M"), columns={"level": "level"}).items == [
        {"sku": "A", "size": "M", "level": 2}
    ]
    assert item_list("sku,size,level,pinned\nA,pallet,4,True\n").items == [
        {"sku": "A", "size": "pallet", "level": 4, "pinned": True}
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Référence;Désignation;Poids (g);Code-barres",
        "Código de artículo;Descripción;Peso neto (g);Código de barras",
        "Codice articolo;Descrizione;Peso (g);Codice a barre",
        "Artikelcode;Omschrijving;Gewicht (g);Streepjescode",
        "Kod towaru;Nazwa;Waga (g);Kod kreskowy",
        "Código do produto;Nome do produto;Peso líquido (g);Código de barras",
        "SKU;Title;Weight value (grams);GTIN, UPC, EAN, or ISBN",
    ],
)
def test_item_lists_in_other_languages_need_no_options(header):
    assert item_list(f"{header}\nA;Cap;80;0012\n").items == [
        {"sku": "A", "name": "Cap", "unit_weight": 0.08, "barcode": "0012"}
    ]


@pytest.mark.parametrize("cell", ["4006381333931.0", "4,006,381,333,931", "4 006 381 333 931"])
def test_a_barcode_that_was_formatted_as_a_number_keeps_its_digits(cell):
    assert item_list(f"sku;ean\nA;{cell}\n").items[0]["barcode"] == "4006381333931"


@pytest.mark.parametrize("name", ["Barcode (Barcodes)", "Packagings/Barcode"])
def test_a_barcode_in_a_row_of_its_own_belongs_to_the_item_above(name):
    read = item_list(f"Item Code,Item Name,{name}\nA,Bolt,11\n,,12\n,,13\n,Unnumbered,14\n,,15\nB,Nut,16\n")
    assert read.items == [
        {"sku": "A", "name": "Bolt", "barcode": "11", "barcodes": ["12", "13"]},
        {"sku": "B", "name": "Nut", "barcode": "16"},
    ]
    assert read.report.skipped == {"no_sku": 2}


def test_in_a_plain_list_a_barcode_without_a_sku_is_nobodys():
    assert item_list("sku,barcode\nA,11\n,12\n").items == [{"sku": "A", "barcode": "11"}]


def test_a_variation_without_a_weight_has_its_parents():
    read = item_list(
        "ID,Type,SKU,Weight (kg),Parent\n1,variable,tee,.5,\n2,variable,,3,\n3,variation,tee-s,,tee\n"
        "4,variation,tee-l,.7,tee\n5,variation,coat-s,,id:2\n6,part,button,,tee\n"
    )
    weights = {item["sku"]: item.get("unit_weight") for item in read.items}
    assert weights == {"tee": 0.5, "tee-s": 0.5, "tee-l": 0.7, "coat-s": 3, "button": None}
