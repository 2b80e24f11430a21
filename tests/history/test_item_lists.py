import pytest

from tests.support import make_zone, ok, refused


@pytest.fixture(autouse=True)
def zone(api):
    make_zone(api, [{"sku": "A", "slot": "L-01-2", "unit_weight": 2, "name": "Axle", "pinned": True}])


def send(api, text, **options):
    return api.post("/zones/A/items/import", content=text, params=options)


def items(api, *fields):
    return {item["sku"]: [item[name] for name in fields] for item in ok(api.get("/zones/A/items"))["items"]}


def test_an_item_list_adds_and_updates_and_blank_cells_change_nothing(api):
    text = "Artikelnummer;Bezeichnung;Gewicht;Lagerplatz\nA;;13,75 kg;\n0017;Öse;400 g;r-02-1"
    dry = ok(send(api, text, dry_run=True))
    assert items(api, "unit_weight") == {"A": [2]}
    assert dry == ok(send(api, text)) | {"import_id": None, "dry_run": True}
    assert (dry["items"], dry["created_items"], dry["changed_items"]) == (2, 1, 1)
    assert items(api, "name", "unit_weight", "slot", "pinned") == {
        "0017": ["Öse", 0.4, "R-02-1", False],
        "A": ["Axle", 13.75, "L-01-2", True],
    }


def test_an_item_without_a_slot_in_the_file_gives_way_to_one_that_has_its_slot(api):
    ok(send(api, "sku,slot\nA,\nB,L-01-2"))
    assert items(api, "slot") == {"A": [None], "B": ["L-01-2"]}


@pytest.mark.parametrize(
    ("rows", "status", "named"),
    [("C,L-02-2\nB,X-77", 422, "row 3"), ("B,L-02-2\nC,L-02-2", 409, "rows 2, 3"), ("B,L-01-2", 409, "'A'")],
)
def test_the_zones_rules_refuse_the_whole_list(api, rows, status, named):
    refused(send(api, f"sku,slot\n{rows}"), status, None, named)
    assert items(api, "slot") == {"A": ["L-01-2"]}


def test_a_column_of_foreign_bins_can_be_left_unused(api):
    assert refused(send(api, "sku,location\nB,A1119504"), 422)["option"] == "slot_column"
    assert ok(send(api, "sku,location\nB,A1119504", slot_column="none"))["columns"] == {"sku": "sku"}


def test_undoing_puts_back_what_has_not_changed_since(api):
    report = ok(send(api, "sku,name,weight,slot\nA,Arm,3,L-02-2\nB,Bolt,4,L-01-2"))
    ok(api.put("/zones/A/items", json={"items": [{"sku": "A", "unit_weight": 5}]}))
    assert ok(api.delete(f"/imports/{report['import_id']}"))["items"] == 2
    assert items(api, "name", "unit_weight", "slot") == {"A": ["Axle", 5, "L-01-2"], "B": ["Bolt", 4, None]}


def test_an_undo_that_would_share_a_slot_is_refused(api):
    report = ok(send(api, "sku,slot\nA,L-02-2"))
    ok(api.put("/zones/A/items", json={"items": [{"sku": "B", "slot": "L-01-2"}]}))
    refused(api.delete(f"/imports/{report['import_id']}"), 409, "slot_taken")
    assert len(ok(api.get("/zones/A/imports"))["imports"]) == 1


def test_further_barcodes_are_stored_and_one_that_another_item_has_gets_a_note(api):
    ok(send(api, "sku,ean\nB,11\nB,12\n"))
    assert items(api, "barcode", "barcodes")["B"] == ["11", ["12"]]
    assert "12 is on C and B" in ok(send(api, "sku,ean\nC,12\n"))["notes"][-1]
