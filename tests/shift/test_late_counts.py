"""Counts that come from a terminal which has been out of reach, after much has changed."""

import pytest

from tests.conftest import ADMIN_KEY
from tests.shift.picker import path_of
from tests.support import make_zone, ok, refused, send_order, send_site_order, stops_of
from upick.client import Client


@pytest.fixture(params=["routes", "batches"])
def trip(request, api):
    """T1 has an order of three items in zone A."""
    for zone in "AB":
        ok(api.put(f"/zones/{zone}", json={"side_columns": 3, "end_columns": 2, "site": "Hall"}))
    items = [{"sku": f"a{column}", "slot": f"L-0{column}-2"} for column in (1, 2, 3)]
    ok(api.put("/zones/A/items", json={"items": items}))
    ok(send_site_order(api, {"a1": 3, "a2": 3, "a3": 3}))
    return ok(api.post(f"/zones/A/{request.param}/next", json={"terminal": "T1"}))


def count(api, trip, stop, terminal, picked, **more):
    path = f"{path_of(trip)}/stops/{stop['stop_id']}?terminal={terminal}"
    return api.put(path, json={"picked": picked} | more)


def move_to_b(api, stop):
    item = {"sku": stop["sku"], "zone": "B", "slot": stop["slot"]}
    ok(api.put("/sites/Hall/items", json={"items": [item]}))


def site_order(api):
    return ok(api.get("/sites/Hall/orders"))["orders"][0]


def left_in_b(api):
    routes = [route for route in site_order(api)["routes"] if route["zone"] == "B"]
    return sum(stop["quantity"] for r in routes if r["status"] != "cancelled" for stop in stops_of(r))


@pytest.mark.parametrize(("picked", "comes_last"), [(3, False), (3, True), (1, True), (0, False)])
def test_a_count_for_a_stop_that_has_left_is_kept_and_the_other_zone_picks_the_rest(
    api, trip, picked, comes_last
):
    *others, gone = stops_of(trip)
    move_to_b(api, gone)
    for stop in [*others, gone, gone] if comes_last else [gone, *others, gone]:
        answer = ok(count(api, trip, stop, "T1", picked if stop is gone else 3))
    order = site_order(api)
    assert (answer["status"], answer["short"], left_in_b(api)) == ("done", False, 3 - picked)
    assert {line["sku"]: line["picked"] for line in order["lines"]}[gone["sku"]] == picked
    assert (order["status"], order["short"]) == ("done" if picked == 3 else "picking", False)


def test_a_count_that_is_kept_after_its_batch_has_ended_leaves_the_other_orders_as_they_were(api):
    make_zone(
        api,
        [{"sku": "bolt", "slot": "L-01-2"}, {"sku": "nut", "slot": "L-02-2"}],
        site="Hall",
        orders_per_base=2,
    )
    make_zone(api, name="B", site="Hall")
    ok(send_site_order(api, {"bolt": 1, "nut": 2}))
    other = f"/routes/{ok(send_order(api, {'bolt': 1}, 'SO-2'))['route_id']}"
    batch = ok(api.post("/zones/A/batches/next", json={"terminal": "T1"}))
    bolt, nut = sorted(stops_of(batch), key=lambda stop: stop["sku"])
    move_to_b(api, nut)
    ok(count(api, batch, bolt, "T1", 2))
    before = ok(api.get(other))
    ok(count(api, batch, nut, "T1", 2))
    after = ok(api.get(other))
    assert (site_order(api)["status"], left_in_b(api)) == ("done", 0)
    assert [after[name] for name in ("revision", "corrections", "tours")] == [
        before["revision"],
        0,
        before["tours"],
    ]


def test_a_kept_count_that_is_undone_goes_to_the_other_zone_again(api, trip):
    gone = stops_of(trip)[0]
    move_to_b(api, gone)
    ok(count(api, trip, gone, "T1", 3))
    ok(api.delete(f"{path_of(trip)}/stops/{gone['stop_id']}"))
    assert left_in_b(api) == 3


@pytest.mark.parametrize("is_first", [False, True])
def test_of_two_pickers_who_took_the_same_units_the_later_puts_them_back(api, trip, is_first):
    gone = stops_of(trip)[0]
    move_to_b(api, gone)
    other = ok(api.post("/zones/B/routes/next", json={"terminal": "T2"}))
    counts = [(trip, gone, "T1", 2), (other, stops_of(other)[0], "T2", 3)][:: 1 if is_first else -1]
    ok(count(api, *counts[0]))
    problem = refused(count(api, *counts[1]), 422 if is_first else 404, None, "back")
    assert [(each["sku"], each["quantity"]) for each in problem["put_back"]] == [(gone["sku"], counts[1][3])]
    assert sum(line["picked"] for line in site_order(api)["lines"]) == counts[0][3]
    assert left_in_b(api) == (1 if is_first else 3)


def test_a_count_for_a_route_that_has_lost_all_its_stops_is_to_be_put_back(api, trip):
    for stop in stops_of(trip):
        move_to_b(api, stop)
    problem = refused(count(api, trip, stops_of(trip)[-1], "T1", 2), 409, "route_cancelled")
    assert [(each["order_id"], each["quantity"]) for each in problem["put_back"]] == [("SO-1", 2)]


def test_the_id_of_a_stop_that_has_left_for_another_zone_goes_to_no_other_stop(api, trip):
    first, _, last = stops_of(trip)
    move_to_b(api, last)
    ok(count(api, trip, first, "T1", 1, rest_later=True))
    stops = stops_of(ok(count(api, trip, last, "T1", 2)))
    assert [stop["sku"] for stop in stops if stop["picked"] == 2] == [last["sku"]]


def test_a_count_is_not_overwritten_after_its_terminal_has_put_the_order_away(api, trip):
    first, second, _ = stops_of(trip)
    ok(api.post(f"{path_of(trip)}/release"))
    ok(api.post("/zones/A/routes/take", json={"terminal": "T2", "order_id": "SO-1"}))
    ok(count(api, trip, first, "T2", 3))
    ok(api.post(f"{path_of(trip)}/set-aside?terminal=T2"))
    refused(count(api, trip, first, "T1", 2), 409, "route_taken_over", "T2")
    refused(api.delete(f"{path_of(trip)}/stops/{first['stop_id']}?terminal=T1"), 409, "route_taken_over")
    # Its own counts it may still change.
    ok(count(api, trip, second, "T1", 3))
    assert [stop["picked"] for stop in stops_of(ok(count(api, trip, second, "T1", 1)))] == [3, 1, None]


def test_a_late_count_for_a_stop_that_another_terminal_has_split_names_that_terminal(api, trip):
    first = stops_of(trip)[0]
    ok(api.post(f"{path_of(trip)}/release"))
    ok(api.post("/zones/A/routes/take", json={"terminal": "T2", "order_id": "SO-1"}))
    ok(count(api, trip, first, "T2", 2, rest_later=True))
    refused(count(api, trip, first, "T1", 3), 409, "route_taken_over", "T2")
    refused(count(api, trip, first, "T2", 3), 422, "over_pick")


def test_a_surplus_is_put_back_from_the_order_whose_cancellation_the_terminal_has_missed(api):
    make_zone(api, [{"sku": "bolt", "slot": "L-01-2"}], orders_per_base=3)
    heard, missed, _ = (ok(send_order(api, {"bolt": 2}, f"SO-{number}"))["route_id"] for number in range(3))
    batch = ok(api.post("/zones/A/batches/next", json={"terminal": "T1"}))
    for route_id in (heard, missed):
        ok(api.delete(f"/routes/{route_id}"))
    put_back = ok(count(api, batch, stops_of(batch)[0], "T1", 4))["put_back"]
    assert [(each["order_id"], each["quantity"]) for each in put_back] == [("SO-1", 2)]


@pytest.fixture
def batch(api):
    """Three orders of two bolts each share its first stop, and the last of them has a nut too."""
    make_zone(api, [{"sku": "bolt", "slot": "L-01-2"}, {"sku": "nut", "slot": "L-02-2"}], orders_per_base=3)
    for number in (1, 2, 3):
        ok(send_order(api, {"bolt": 2} | ({"nut": 1} if number == 3 else {}), f"SO-{number}"))
    ok(api.post("/zones/A/batches", json={"order_ids": ["SO-1", "SO-2", "SO-3"]}))
    return ok(api.post("/zones/A/batches/next", json={"terminal": "T1"}))


def send_bolts(api, batch, *units, rest="", **more):
    stop_id = next(stop["stop_id"] for stop in stops_of(batch) if stop["sku"] == "bolt")
    shares = [{"compartment": number, "picked": n} for number, n in enumerate(units, 1)]
    body = {"picked": sum(units), "shares": shares} | more
    return api.put(f"{path_of(batch)}/stops/{stop_id}{rest}?terminal=T1", json=body)


def bolts(batch):
    return [order["lines"][0]["picked"] for order in batch["orders"]]


@pytest.mark.parametrize("rest_later", [False, True])
@pytest.mark.parametrize("change", ["priority", "cancellation"])
def test_a_short_count_is_booked_to_the_compartments_that_were_filled(api, batch, change, rest_later):
    first, _, last = (f"/routes/{order['route_id']}" for order in batch["orders"])
    ok(api.patch(last, json={"priority": 9}) if change == "priority" else api.delete(first))
    answer = ok(send_bolts(api, batch, 2, 1, 0, rest_later=rest_later))
    assert bolts(answer) == [2, 1, 0]
    assert [each["quantity"] for each in answer["put_back"]] == [2] * (change == "cancellation")
    later = [s["shares"] for s in stops_of(answer) if s["picked"] is None and s["sku"] == "bolt"]
    owed = {share["compartment"]: share["quantity"] for shares in later for share in shares}
    assert owed == ({2: 1, 3: 2} if rest_later else {})
    assert ok(send_bolts(api, batch, 2, 1, 0, rest_later=rest_later)) == answer


def test_a_late_correction_reaches_the_compartment_of_a_cancelled_order(api, batch):
    ok(api.delete(f"/routes/{batch['orders'][0]['route_id']}"))
    ok(send_bolts(api, batch, 2, 2, 2))
    for _ in range(2):
        assert bolts(ok(send_bolts(api, batch, 1, 0, 1, rest="/correction", was=6))) == [1, 0, 1]
    # A new reason alone moves nothing.
    assert bolts(ok(send_bolts(api, batch, rest="/correction", picked=1, reason="damaged"))) == [1, 0, 1]


def test_correcting_a_stop_of_a_cancelled_order_alone_asks_for_shares(api, batch):
    nut = next(stop for stop in stops_of(batch) if stop["sku"] == "nut")
    ok(count(api, batch, nut, "T1", 1))
    ok(api.delete(f"/routes/{batch['orders'][2]['route_id']}"))
    answer = api.put(f"{path_of(batch)}/stops/{nut['stop_id']}/correction", json={"picked": 0})
    refused(answer, 409, "stop_not_confirmed", "send shares")


def test_a_late_count_leaves_what_another_terminal_took_for_a_cancelled_order(api, batch):
    nut = next(stop for stop in stops_of(batch) if stop["sku"] == "nut")
    ok(api.post(f"{path_of(batch)}/release"))
    ok(api.post("/zones/A/batches/next", json={"terminal": "T2"}))
    ok(count(api, batch, nut, "T2", 1))
    ok(api.delete(f"/routes/{batch['orders'][2]['route_id']}"))
    none = {"shares": [{"compartment": 3, "picked": 0}]}
    refused(count(api, batch, nut, "T1", 0, **none), 409, "route_taken_over")
    assert ok(send_bolts(api, batch, 2, 2, 2))["status"] == "done"
    refused(count(api, batch, nut, "T1", 0, **none), 409, "route_done")


def test_shares_that_cannot_be_true_are_refused(api, batch):
    refused(send_bolts(api, batch, 3, 0, 0), 422, "over_pick", "compartment 1")
    refused(send_bolts(api, batch, 0, 0, 0, 1), 422, "over_pick", "Name only the compartments")
    refused(send_bolts(api, batch, 2, 1, picked=2), 422, None, "add up to 3")
    refused(send_bolts(api, batch, 2, shares=[{"compartment": 1, "picked": 1}] * 2), 422, None, "twice")


def test_the_client_says_what_went_where(url, batch):
    stop_id = next(stop["stop_id"] for stop in stops_of(batch) if stop["sku"] == "bolt")
    with Client(url, ADMIN_KEY) as client:
        counted = client.confirm_batch_stop(batch["batch_id"], stop_id, 1, shares={3: 1})
        corrected = client.correct_batch_stop(batch["batch_id"], stop_id, 1, shares={2: 1})
    assert [bolts(answer.model_dump()) for answer in (counted, corrected)] == [[0, 0, 1], [0, 1, 0]]
