"""Which order a picker gets, and mending a count."""

import pytest

from tests.support import make_zone, ok, send_order, stops_of
from tests.web.handheld.terminal import ITEMS, picked, read, stock_zone


def test_a_rush_order_comes_first_and_is_picked_through_a_spell_offline(api, terminal, key):
    stock_zone(api)
    rush = ok(send_order(api, {"PUMP": 1}, "SO-2", priority=5, due_at="2099-01-04T12:00:00Z"))
    terminal.start(key)
    terminal.shows("Order SO-2", "Rush order · Due")
    terminal.lose_wifi()
    terminal.tap("Base is parked")
    terminal.scan("PUMP")
    terminal.tap("Next order")
    ok(send_order(api, {"SEAL": 1}, "SO-3", priority=1))
    terminal.regain_wifi()
    terminal.shows("Order SO-3", "Rush order")
    assert picked(api, rush) == [1]


def test_an_order_is_set_aside_offline_and_taken_again_by_its_number(api, terminal, key):
    route = stock_zone(api)
    first = stops_of(route)[0]
    terminal.start_picking(key)
    terminal.lose_wifi()
    terminal.scan(first["slot"])
    terminal.taps("Menu", "Set aside", "Way is blocked")
    terminal.regain_wifi()
    terminal.shows("No orders are waiting")
    assert read(api, route)["set_aside_reason"] == "Way is blocked"

    terminal.scan("SO-9")
    terminal.shows("This zone has no order SO-9")
    terminal.scan("]C0SO-1")
    terminal.shows("Order SO-1", "1 stop is done already")
    assert read(api, route)["terminal"] == "T1"


def test_an_order_number_is_typed_where_there_is_no_scanner(api, terminal, key):
    stock_zone(api, {"PUMP": 1})
    for order_id in ("SO-2", "SO-3"):
        ok(send_order(api, {"SEAL": 1}, order_id))
    terminal.start_picking(key)
    terminal.taps("Picked 1", "Take a break", "Type an order number")
    terminal.page.get_by_label("Order number").fill("SO-3")
    terminal.tap("Confirm")
    terminal.shows("Order SO-3")


@pytest.mark.parametrize("is_offline", [False, True])
def test_the_last_stop_is_corrected_even_from_within_the_next_order(api, terminal, key, is_offline):
    route = stock_zone(api, {"SEAL": 5})
    ok(send_order(api, {"PUMP": 1}, "SO-2"))
    terminal.start_picking(key)
    if is_offline:
        terminal.lose_wifi()
    terminal.scan("SEAL")
    terminal.taps("Correct", "3", "Confirm", "Not found")
    terminal.shows("Order picked short", "Only 3 of 5")
    terminal.regain_wifi()
    terminal.has_sent_all()
    assert picked(api, route) == [3]

    terminal.tap("Next order")
    terminal.shows("Order SO-2")
    terminal.taps("Menu", "Correct: Order SO-1", "5", "Confirm")
    terminal.has_sent_all()
    terminal.shows("Park the base")
    assert (picked(api, route), read(api, route)["corrections"]) == ([5], 2)


def is_held_back(request):
    return "wait=" in request.url


def test_an_order_comes_without_another_poll_but_not_during_a_break(api, terminal, key):
    make_zone(api, ITEMS)
    with terminal.page.expect_request(is_held_back):
        terminal.start(key)
    with terminal.page.expect_event("requestfailed", is_held_back):
        terminal.tap("Take a break")
    with terminal.page.expect_request(is_held_back) as asked:
        terminal.tap("Next order")
    ok(send_order(api, {"PUMP": 1}))
    assert asked.value.response().json()["order_id"] == "SO-1"
    terminal.shows("Order SO-1")


def test_where_a_proxy_allows_no_waiting_the_page_polls(api, terminal, key):
    make_zone(api, ITEMS)
    terminal.page.route(lambda url: "wait=" in url, lambda asked: asked.fulfill(status=504))
    with terminal.page.expect_response(is_held_back):
        terminal.start(key)
    route = ok(send_order(api, {"PUMP": 1}))
    terminal.comes_to_show("Order SO-1")
    ok(api.delete(f"/routes/{route['route_id']}"))
    terminal.comes_to_show("Order cancelled")
