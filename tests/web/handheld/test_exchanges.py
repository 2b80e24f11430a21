import pytest

from tests.support import make_zone, ok, stops_of
from tests.web.handheld.terminal import ITEMS, read, stock_zone


def exchanges(api, status="open"):
    return ok(api.get("/zones/A/exchanges", params={"status": status}))["exchanges"]


@pytest.mark.parametrize("is_offline", [False, True])
def test_a_picker_reports_an_empty_stillage_and_comes_back_for_the_rest(api, terminal, key, is_offline):
    route = stock_zone(api, {"0017": 5, "SEAL": 5})
    first, second = stops_of(route)
    terminal.start_picking(key)
    if is_offline:
        terminal.lose_wifi()
        terminal.scan("UPICK-EMPTY")
    else:
        terminal.tap("Empty")
    terminal.taps("2", "Picked 2")
    terminal.is_at(second)
    terminal.scan(second["slot"])
    terminal.tap("Unloaded")
    terminal.shows("Waiting for an exchange")
    terminal.regain_wifi()
    terminal.has_sent_all()
    (exchange,) = exchanges(api)
    assert (exchange["slot"], read(api, route)["status"]) == (first["slot"], "picking")

    ok(api.post(f"/exchanges/{exchange['exchange_id']}/done", json={}))
    terminal.comes_to_show("Picked 3")
    terminal.scan(first["slot"])
    terminal.shows("Order picked", "10 units")
    terminal.has_sent_all()
    assert [line["picked"] for line in read(api, route)["lines"]] == [5, 5]


def test_a_stillage_is_reported_after_its_last_unit_was_taken(api, terminal, key):
    stock_zone(api, {"PUMP": 1})
    terminal.start_picking(key)
    terminal.scan("PUMP")
    terminal.scan("UPICK-EMPTY")
    terminal.scan("r-04-2")
    terminal.has_sent_all()
    terminal.shows("Order picked")
    assert [exchange["sku"] for exchange in exchanges(api)] == ["PUMP"]


def test_a_driver_works_exchanges_through_a_spell_offline(api, terminal, key):
    make_zone(api, [*ITEMS, {"sku": "LID", "slot": "E-02-2"}])
    ok(api.put("/zones/A/counts", json={"counts": [{"sku": "PUMP", "units": 0}]}))
    for slot in ("R-04-2", "L-03-2", "E-02-1"):
        ok(api.post("/zones/A/exchanges", json={"slot": slot}))
    stock_zone(api, {"SEAL": 1})
    terminal.open(f"#key={key}")
    terminal.tap("Exchange empties")
    terminal.shows("Exchanges E-02-1")
    terminal.lose_wifi()
    terminal.choose("E-02-1")
    terminal.shows("Lift off first", "E-02-2 LID")
    terminal.scan("L-03-2")
    terminal.shows("Wrong scan")
    terminal.scan("E-02-1")
    terminal.choose("R-04-2")
    terminal.taps("Exchanged", "8", "0", "Confirm")
    terminal.choose("L-03-2")
    terminal.tap("Not needed")
    terminal.shows("No stillage is empty", "3 to send")
    terminal.regain_wifi()
    terminal.has_sent_all()
    assert {each["sku"]: each["units"] for each in exchanges(api, "done")}.items() >= {("PUMP", 80)}
    assert [len(exchanges(api, status)) for status in ("open", "done", "cancelled")] == [0, 2, 1]
