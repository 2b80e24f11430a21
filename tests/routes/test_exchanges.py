from uuid import uuid4

import pytest

from tests.routes.steps import SLOTS, by_sku, change, finish, path_of, pick, read, stocked_zone, take
from tests.support import at_once, ok, refused, send_order, stops_of


@pytest.fixture(autouse=True)
def zone(api):
    stocked_zone(api)


def report(api, sku, **fields):
    return ok(api.post("/zones/A/exchanges", json={"slot": SLOTS[sku]} | fields))


def exchange(api, asked, **fields):
    return ok(api.post(f"/exchanges/{asked['exchange_id']}/done", json=fields))


def open_ones(api):
    return ok(api.get("/zones/A/exchanges?status=open"))["exchanges"]


def count(api, **units):
    ok(api.put("/zones/A/counts", json={"counts": [{"sku": sku, "units": n} for sku, n in units.items()]}))


def units_left(api):
    return {counted["sku"]: counted["units"] for counted in ok(api.get("/zones/A/counts"))["counts"]}


def test_stops_at_an_empty_stillage_come_last_until_it_is_exchanged(api):
    before = ok(send_order(api, {"a": 1, "b": 1, "c": 1}))
    sku = stops_of(before)[0]["sku"]
    asked = report(api, sku)
    after = ok(send_order(api, {"a": 1, "b": 1, "c": 1}, "SO-2"))
    for route in (before, after):
        waiting = read(api, route)
        assert stops_of(waiting)[-1].items() >= {"sku": sku, "unavailable": "empty"}.items()
        assert (waiting["base"], waiting["saved"]) == (before["base"], before["saved"])
    assert exchange(api, asked)["status"] == "done"
    for route in (before, after):
        assert [stop["unavailable"] for stop in stops_of(read(api, route))] == [None] * 3
        assert read(api, route)["cost"] == before["cost"]


def test_reports_give_one_exchange_and_a_late_replay_opens_no_other(api):
    taps = [str(uuid4()) for _ in range(3)]
    asked, *others = at_once(lambda tap: report(api, "a", report_id=tap), taps)
    assert others == [asked] * 2 == open_ones(api) * 2
    done = exchange(api, asked, units=9)
    assert exchange(api, asked, units=1) == done == report(api, "a", report_id=taps[1])
    assert report(api, "a")["exchange_id"] != asked["exchange_id"]
    assert len(ok(api.get("/zones/A/exchanges"))["exchanges"]) == 2
    refused(api.post("/zones/A/exchanges", json={"slot": "Z-9"}), 422, "unknown_slot", "Z-9")
    refused(api.delete(f"/exchanges/{asked['exchange_id']}"), 409, "exchange_done")


def test_the_picker_comes_back_for_the_rest_as_soon_as_the_stillage_is_exchanged(api):
    ok(send_order(api, {"a": 5}))
    route, asked = take(api), report(api, "a")
    split = ok(pick(api, route, "a", 2, rest_later=True))
    assert ok(pick(api, route, "a", 2, rest_later=True)) == split
    assert [(s["quantity"], s["picked"], s["waiting_for"]) for s in stops_of(split)] == [
        (2, 2, None),
        (3, None, "exchange"),
    ]
    ok(api.post(f"{path_of(route)}/set-aside"))
    assert take(api) is None
    exchange(api, asked)
    done = finish(api, take(api))
    assert (done["status"], done["short"], done["lines"][0]["picked"]) == ("done", False, 5)


def test_a_driver_gets_exchanges_as_they_hold_up_picks_with_what_stands_on_top(api):
    change(api, {"sku": "top", "slot": "R-08-2"})
    for sku, priority in (("c", 0), ("b", 0), ("d", 1)):
        ok(send_order(api, {sku: 2}, sku, priority=priority))
    ok(api.post("/zones/A/routes/take", json={"terminal": "T1", "order_id": "b"}))
    for sku in "acdb":
        report(api, sku)
    listed = open_ones(api)
    assert [(e["sku"], e["picker_waiting"], e["units_wanted"]) for e in listed] == [
        ("b", True, 2),
        ("d", False, 2),
        ("c", False, 2),
        ("a", False, 0),
    ]
    assert [e["lift_off"] for e in listed[:2]] == [[], [{"slot": "R-08-2", "sku": "top", "name": None}]]


def test_an_exchange_follows_its_stillage_and_a_mistaken_one_can_be_cancelled(api):
    asked = report(api, "a")
    change(api, {"sku": "a", "slot": SLOTS["b"]}, {"sku": "b", "slot": SLOTS["a"]})
    route = ok(send_order(api, {"a": 1, "b": 1}))
    assert {sku: stop["unavailable"] for sku, stop in by_sku(route).items()} == {"a": "empty", "b": None}
    assert open_ones(api)[0]["slot"] == SLOTS["b"]
    assert ok(api.delete(f"/exchanges/{asked['exchange_id']}"))["status"] == "cancelled"
    assert by_sku(read(api, route))["a"]["unavailable"] is None


def test_a_count_follows_picks_and_what_is_taken_back(api):
    count(api, a=10)
    route = ok(send_order(api, {"a": 4, "b": 1}))
    for _ in range(2):
        ok(pick(api, route, "a", 4))
    assert units_left(api) == {"a": 6}
    ok(pick(api, route, "a", 3))
    assert units_left(api) == {"a": 7}
    ok(api.delete(path_of(route)))
    assert (units_left(api), open_ones(api)) == ({"a": 10}, [])
    refused(
        api.put("/zones/A/counts", json={"counts": [{"sku": "who", "units": 1}]}), 422, "unknown_sku", "who"
    )


def test_an_exchange_is_asked_for_before_waiting_orders_run_the_stillage_dry(api):
    exchange(api, report(api, "a"), units=10)
    ok(send_order(api, {"a": 6}, "1"))
    assert open_ones(api) == []
    assert by_sku(ok(send_order(api, {"a": 6}, "2")))["a"]["unavailable"] is None
    (low,) = open_ones(api)
    assert low.items() >= {"cause": "low", "units_left": 10, "units_wanted": 12, "orders_waiting": 1}.items()
    count(api, a=13)
    assert open_ones(api) == []
    count(api, a=7)
    finish(api, take(api))
    (low,) = open_ones(api)
    assert report(api, "a") == low | {"cause": "empty", "units_left": 0}
    exchange(api, low)
    assert (units_left(api), open_ones(api)) == ({"a": 50}, [])
