import socket
import threading
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error

from tests.browser import LAN_HOST
from tests.proxy import proxied
from tests.support import ok, stops_of
from tests.web.handheld.terminal import Terminal, picked, stock_zone, terminal_key
from upick.cli.running import serving


class Service(ExitStack):
    """One that can really go away. A browser's pretence of being offline lapses during a failed reload."""

    port = 0

    def start(self, settings, database):
        listener = socket.create_server(("127.0.0.1", self.port))
        self.port = listener.getsockname()[1]
        self.enter_context(serving(settings, database, threading.Event(), listener))


@pytest.fixture
def service(settings, database):
    with Service() as service:
        service.start(settings, database)
        yield service


def test_over_plain_http_an_offline_spell_and_a_reload_lose_nothing(
    api, terminal, key, service, settings, database
):
    route = stock_zone(api)
    first, second, third = stops_of(route)
    page, terminal.address = terminal.page, f"http://{LAN_HOST}:{service.port}/handheld"
    terminal.start_picking(key)
    assert not page.evaluate("isSecureContext")
    service.close()
    terminal.scan(first["slot"])
    terminal.shows("1 to send", "Slots may be out of date")

    warnings = []
    page.on("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    with pytest.raises(Error, match="ERR_CONNECTION_REFUSED"):
        page.reload()
    assert warnings == ["beforeunload"]
    page.wait_for_url("chrome-error://**")
    page.go_back()
    terminal.is_at(second)
    terminal.scan(second["slot"])

    reopened = Terminal(page.context.new_page(), terminal.address)
    page.close()
    reopened.open()
    reopened.is_at(third)
    reopened.scan(third["slot"])
    reopened.tap("Next order")
    reopened.shows("Waiting for Wi-Fi", "3 to send")
    assert picked(api, route) == [None] * 3
    service.start(settings, database)
    reopened.comes_to_show("No orders are waiting")
    assert picked(api, route) == [stop["quantity"] for stop in stops_of(route)]


def test_in_a_secure_context_a_reload_works_offline(api, terminal, key, service):
    first, second, _ = stops_of(stock_zone(api))
    terminal.address = f"http://127.0.0.1:{service.port}/handheld"
    terminal.start_picking(key)
    terminal.page.evaluate("navigator.serviceWorker.ready.then(() => true)")
    service.close()
    terminal.scan(first["slot"])
    terminal.page.reload()
    terminal.is_at(second)
    terminal.shows("1 to send")


def test_two_tabs_keep_each_others_confirmations(api, terminal, key):
    route = stock_zone(api)
    terminal.start_picking(key)
    other = Terminal(terminal.page.context.new_page(), terminal.address)
    other.open()
    terminal.lose_wifi()
    for tab, stop in zip((terminal, other, terminal), stops_of(route), strict=True):
        tab.is_at(stop)
        tab.scan(stop["slot"])
    other.shows("3 to send")
    terminal.regain_wifi()
    terminal.has_sent_all()
    assert picked(api, route) == [stop["quantity"] for stop in stops_of(route)]


def test_confirmations_outlast_an_ended_session_and_a_wifi_portal(api, terminal):
    route, revoked = stock_zone(api), terminal_key(api)
    first, second, _ = stops_of(route)
    terminal.start_picking(revoked["key"])
    terminal.page.route("**/routes/**", lambda asked: asked.fulfill(status=200, body="<h1>Guest Wi-Fi</h1>"))
    terminal.scan(first["slot"])
    terminal.shows("1 to send")
    ok(api.delete(f"/keys/{revoked['key_id']}"))
    terminal.page.unroute("**/routes/**")
    terminal.comes_to_show("Sign in", "1 confirmation kept")
    terminal.page.get_by_label("Key").fill(terminal_key(api)["key"])
    terminal.tap("Sign in")
    terminal.is_at(second)
    terminal.has_sent_all()
    assert picked(api, route) == [first["quantity"], None, None]


def test_a_refused_confirmation_is_shown_until_reported_and_then_kept(api, terminal, key):
    route = stock_zone(api, {"PUMP": 2})
    terminal.start_picking(key)
    terminal.lose_wifi()
    terminal.scan("PUMP")
    ok(api.put(f"/routes/{route['route_id']}/stops/{stops_of(route)[0]['stop_id']}", json={"picked": 1}))
    terminal.regain_wifi()
    terminal.shows("Not recorded")
    terminal.page.reload()
    terminal.shows("Not recorded", "2 × PUMP from R-04-2", "is done")
    terminal.taps("I have reported it", "Menu", "Not recorded (1)")
    terminal.shows("2 × PUMP from R-04-2")


def test_what_was_picked_offline_for_a_cancelled_order_is_put_back_unless_it_was_undone(api, terminal, key):
    route = stock_zone(api)
    first, second, _ = stops_of(route)
    terminal.start_picking(key)
    terminal.lose_wifi()
    terminal.scan(first["slot"])
    terminal.scan(second["slot"])
    terminal.tap("Undo last")
    ok(api.delete(f"/routes/{route['route_id']}"))
    terminal.regain_wifi()
    terminal.has_sent_all()
    terminal.shows("Put these back", f"{first['quantity']} → {first['slot']}")
    assert second["slot"] not in terminal.page.inner_text("#screen")
    terminal.tap("Put back")
    terminal.shows("Order cancelled")


def test_a_pick_made_offline_from_a_slot_that_had_moved_is_questioned(api, terminal, key):
    stock_zone(api, {"PUMP": 2})
    terminal.start_picking(key)
    terminal.lose_wifi()
    ok(api.put("/zones/A/items", json={"items": [{"sku": "PUMP", "slot": "L-08-1"}]}))
    terminal.scan("R-04-2")
    terminal.tap("Next order")
    terminal.regain_wifi()
    terminal.shows("Check what you took from R-04-2")


def test_under_a_path_prefix_it_works_and_opens_offline(api, terminal, key, url):
    route = stock_zone(api)
    with proxied(url) as public:
        terminal.address = f"{public}/handheld"
        terminal.start_picking(key)
        terminal.scan(stops_of(route)[0]["slot"])
        terminal.has_sent_all()
        assert terminal.page.evaluate("navigator.serviceWorker.ready.then(w => w.scope)") == terminal.address
        terminal.taps("Menu", "Hand this order back")
        terminal.shows("Ready")
    terminal.page.reload()
    terminal.shows("Ready", "Offline")
    assert picked(api, route) == [stops_of(route)[0]["quantity"], None, None]
