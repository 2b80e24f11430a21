import pytest

from tests.support import make_zone, ok, send_order, stops_of
from tests.web.handheld.terminal import ITEMS, read


@pytest.fixture
def routes(api):
    """Compartments 1 to 3 hold SO-1 to SO-3, of which SO-2 is the most urgent."""
    make_zone(api, ITEMS, orders_per_base=4)
    orders = {"SO-1": {"0017": 3}, "SO-2": {"0017": 2, "SEAL": 1}, "SO-3": {"SEAL": 4}}
    sent = [ok(send_order(api, lines, name, priority=int(name == "SO-2"))) for name, lines in orders.items()]
    ok(api.post("/zones/A/batches", json={"order_ids": list(orders)}))
    return sent


def batch_of(api, routes):
    return ok(api.get(f"/batches/{read(api, routes[1])['batch_id']}"))


def counts(api, routes):
    return [{line["sku"]: line["picked"] for line in read(api, route)["lines"]} for route in routes]


def start(terminal, key):
    terminal.start(key)
    terminal.shows("Batch of 3 orders", "1 SO-1 3 units", "2 SO-2 3 units · Rush order", "3 SO-3")
    terminal.taps("Go on", "Base is parked")


@pytest.mark.parametrize("is_offline", [False, True])
def test_a_batch_is_shared_out_and_a_short_pick_falls_on_the_least_urgent_order(
    api, terminal, key, routes, is_offline
):
    start(terminal, key)
    if is_offline:
        terminal.lose_wifi()
    for stop in stops_of(batch_of(api, routes)):
        terminal.is_at(stop)
        if stop["sku"] == "SEAL":
            terminal.scan("SEAL")
        else:
            terminal.taps("Short pick", "4", "Confirm", "Damaged")

    terminal.shows("Into compartment 1 SO-1 · 1 item 2 × Hex bolt M8")
    terminal.scan("UPICK-C2")
    terminal.shows("Wrong compartment")
    terminal.taps("OK", "3")
    terminal.shows("That is compartment 3")
    terminal.scan("UPICK-C1")
    terminal.scan("UPICK-C1")
    terminal.shows("Already confirmed", "Into compartment 2", "2 × Hex bolt M8", "1 × SEAL")
    terminal.scan("SO-2")
    terminal.shows("Into compartment 3 SO-3 · 1 item 4 × SEAL")
    terminal.tap("3")
    terminal.shows("Batch picked short", "SO-1 Only 2 of 3")
    terminal.regain_wifi()
    terminal.has_sent_all()
    assert counts(api, routes) == [{"0017": 2}, {"0017": 2, "SEAL": 1}, {"SEAL": 4}]


@pytest.mark.parametrize("is_offline", [False, True])
def test_the_picker_is_told_what_to_put_back_for_a_cancelled_order(api, terminal, key, routes, is_offline):
    start(terminal, key)
    first, second = stops_of(batch_of(api, routes))
    gone, quantity = {"0017": (0, 3), "SEAL": (2, 4)}[first["sku"]]
    if is_offline:
        terminal.lose_wifi()
    terminal.scan(first["slot"])
    if not is_offline:
        terminal.has_sent_all()
    ok(api.delete(f"/routes/{routes[gone]['route_id']}"))
    terminal.regain_wifi()
    terminal.shows(f"SO-{gone + 1} in compartment {gone + 1} is no longer", f"{quantity} → {first['slot']}")
    terminal.tap("Put back")
    terminal.shows("Batch of 2 orders")
    terminal.is_at(second)
    terminal.scan(second["slot"])
    for compartment in sorted({1, 2, 3} - {gone + 1}):
        terminal.shows(f"Into compartment {compartment}")
        terminal.scan(f"UPICK-C{compartment}")
    terminal.shows("Batch picked", "Order cancelled")
    terminal.has_sent_all()
    assert batch_of(api, routes)["status"] == "done"


@pytest.mark.parametrize("change", ["priority", "cancellation"])
def test_a_short_pick_made_offline_stays_in_the_compartments_that_were_filled(
    api, terminal, key, routes, change
):
    start(terminal, key)
    terminal.lose_wifi()
    for stop in stops_of(batch_of(api, routes)):
        terminal.is_at(stop)
        if stop["sku"] == "SEAL":
            terminal.scan("SEAL")
        else:
            terminal.taps("Short pick", "3", "Confirm", "Damaged")
    terminal.shows("Into compartment 1 SO-1 · 1 item 1 × Hex bolt M8")
    terminal.taps("1", "2", "3")
    first, second = (f"/routes/{route['route_id']}" for route in routes[:2])
    ok(api.patch(first, json={"priority": 9}) if change == "priority" else api.delete(second))
    terminal.regain_wifi()
    terminal.has_sent_all()
    assert counts(api, routes) == [{"0017": 1}, {"0017": 2, "SEAL": 1}, {"SEAL": 4}]
    terminal.shows("SO-1 Only 1 of 3" if change == "priority" else "2 → L-03-2")


def test_a_batch_is_left_only_once_the_load_is_in_its_compartments(api, terminal, key, routes):
    start(terminal, key)
    first = stops_of(batch_of(api, routes))[0]
    terminal.scan(first["slot"])
    terminal.taps("Menu", "Hand this order back")
    terminal.shows("First put down")
    terminal.taps(*sorted(str(share["compartment"]) for share in first["shares"]))
    terminal.has_sent_all()
    terminal.taps("Menu", "Hand this order back")
    terminal.shows("Ready")
    assert batch_of(api, routes)["status"] == "planned"
