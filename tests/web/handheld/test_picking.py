import httpx
from playwright.sync_api import expect

from tests.support import make_zone, ok, send_order, stops_of
from tests.web.handheld.terminal import ITEMS, picked, read, stock_zone


def test_a_whole_order_is_picked_by_slot_label_sku_and_barcode(api, terminal, key):
    route = stock_zone(api, base_x=5.4)
    codes = {"0017": "036000291452", "nut 8/a": "nut 8/a", "SEAL": "e-02-1"}
    terminal.open()
    terminal.shows("Sign in")
    terminal.scan("not the key")
    terminal.shows("unknown")
    terminal.scan(key)
    terminal.page.get_by_label("Terminal name").fill("T1")
    terminal.tap("Pick orders")
    terminal.shows("Park the base", "Level with column 4")
    terminal.tap("Base is parked")

    terminal.scan("PUMP")
    terminal.shows("Wrong scan", "You scanned PUMP")
    load = 0
    for stop, suffix in zip(stops_of(route), ("Enter", "Tab", "Enter"), strict=True):
        terminal.is_at(stop)
        terminal.shows(f"Load {load:g} of 15 kg")
        assert terminal.page.evaluate("document.activeElement.tagName") == "BODY"
        terminal.scan(codes[stop["sku"]], suffix)
        load = stop["load"]
    terminal.shows("Order picked", "Return to base")
    terminal.tap("Next order")
    terminal.shows("No orders are waiting")
    assert picked(api, route) == [stop["quantity"] for stop in stops_of(route)]

    ok(send_order(api, {"PUMP": 1}, "SO-2", base_x=4.5))
    terminal.comes_to_show("Order SO-2", "Between columns 3 and 4")
    assert key not in terminal.page.evaluate("JSON.stringify(store.names('').map(store.get))")


def test_a_double_scan_or_tap_never_confirms_the_next_part_of_a_split_line(api, terminal, key):
    route = stock_zone(api, {"PUMP": 6})
    terminal.start_picking(key)
    terminal.scan("PUMP")
    terminal.scan("PUMP")
    terminal.scan("R-04-2")
    terminal.shows("Return to base", "12 kg", "Already confirmed")
    terminal.tap("Unloaded")
    terminal.scan("SEAL")
    terminal.drum("OK")
    assert picked(api, route) == [2, None, None]
    terminal.drum("Picked 2")
    terminal.shows("Return to base")
    terminal.has_sent_all()
    assert picked(api, route) == [2, 2, None]


def test_a_double_scan_never_confirms_the_next_item_with_the_same_barcode(api, terminal, key):
    route = stock_zone(api, {"0017": 1, "SEAL": 1}, [item | {"barcode": "SAME"} for item in ITEMS])
    terminal.start_picking(key)
    terminal.scan("SAME")
    terminal.scan("SAME")
    terminal.has_sent_all()
    assert picked(api, route) == [1, None]
    terminal.tap("Go on")
    terminal.scan("SAME")
    terminal.shows("Order picked")


def test_a_pick_is_undone_and_confirmed_short(api, terminal, key):
    route = stock_zone(api, {"0017": 12, "SEAL": 12})
    first, second = stops_of(route)
    terminal.start_picking(key)
    terminal.tap("Picked 12")
    terminal.tap("Undo last")
    terminal.is_at(first)
    terminal.has_sent_all()
    assert picked(api, route) == [None, None]

    terminal.taps("Short pick", "9", "1", "1", "Confirm", "Damaged")
    terminal.is_at(second)
    terminal.scan(second["sku"])
    terminal.shows("Order picked short", "11 of 12")
    terminal.has_sent_all()
    assert picked(api, route) == [11, 12]
    assert stops_of(read(api, route))[0]["short_reason"] == "damaged"
    expect(terminal.page.locator(".screen.done, .toast.warn")).to_have_count(0)


def test_a_moved_stillage_is_announced_and_its_old_slot_is_a_wrong_scan(api, terminal, key):
    route = stock_zone(api, {"PUMP": 1}, base_x=0)
    terminal.start_picking(key)
    ok(api.put("/zones/A/items", json={"items": [{"sku": "PUMP", "slot": "L-08-1"}]}))
    terminal.comes_to_show("Route changed", "R-04-2 → L-08-1")
    terminal.scan("PUMP")
    terminal.tap("Understood")
    terminal.shows("No longer in R-04-2")
    terminal.scan("R-04-2")
    terminal.shows("Wrong scan", "It has moved")
    assert picked(api, route) == [None]

    ok(api.put("/zones/A/items", json={"items": [{"sku": "PUMP", "slot": None}]}))
    terminal.comes_to_show("Cannot be picked just now")
    terminal.tap("Understood")
    terminal.tap("Leave it out")
    terminal.has_sent_all()
    assert picked(api, route) == [0]


def test_the_picker_is_stopped_when_the_order_is_released_taken_over_or_cancelled(api, terminal, key):
    route = stock_zone(api)
    first, address = stops_of(route)[0], f"/routes/{route['route_id']}"
    terminal.start_picking(key)
    terminal.scan(first["slot"])
    terminal.has_sent_all()
    ok(api.post(f"{address}/release"))
    terminal.comes_to_show("Order taken back", f"{first['quantity']} from {first['slot']}")
    ok(api.post("/zones/A/routes/next", json={"terminal": "T2"}))
    terminal.comes_to_show("Terminal T2 has it now")
    ok(api.delete(address))
    terminal.comes_to_show("Order cancelled")
    terminal.tap("Understood")
    terminal.shows("Ready")


def test_an_order_is_handed_back_at_the_end_of_a_shift(api, terminal, key):
    route = stock_zone(api)
    terminal.start_picking(key)
    terminal.tap("Menu")
    terminal.tap("Hand this order back")
    terminal.shows("Ready")
    assert ok(api.get(f"/routes/{route['route_id']}"))["status"] == "planned"


def test_users_text_stays_text(api, terminal):
    markup = "<img src=x onerror=alert(1)>"
    make_zone(api, [{"sku": markup, "name": f"{markup}!", "slot": "L-01-1"}], name=markup)
    ok(send_order(api, {markup: 2}, markup, markup))
    secret = ok(api.post("/keys", json={"name": "any", "role": "terminal"}))["key"]
    terminal.open(f"#key={secret}")
    terminal.page.get_by_label("Terminal name").fill(markup)
    assert secret not in terminal.page.url
    terminal.tap("Pick orders")
    terminal.tap("Base is parked")
    terminal.scan(f"{markup}?")
    terminal.shows(f"Order {markup}", f"Zone {markup} · {markup}", f"{markup}!", f"You scanned {markup}?")
    expect(terminal.page.locator("img")).to_have_count(0)


def test_the_page_needs_no_key_allows_only_its_own_code_and_is_no_part_of_the_api(api, url):
    policy = httpx.get(f"{url}/handheld?zone=A").headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    assert not [path for path in ok(api.get("/openapi.json"))["paths"] if "handheld" in path]
