"""Counts that come from a terminal which has been out of reach, after much has changed."""

import pytest

from tests.shift.picker import path_of
from tests.support import make_zone, ok, refused, send_order, send_site_order, stops_of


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


def test_the_id_of_a_stop_that_has_left_for_another_zone_goes_to_no_other_stop(api, trip):
    first, _, last = stops_of(trip)
    ok(api.put("/sites/Hall/items", json={"items": [{"sku": last["sku"], "zone": "B", "slot": "L-01-2"}]}))
    ok(count(api, trip, first, "T1", 1, rest_later=True))
    refused(count(api, trip, last, "T1", 2), 404, "unknown_stop")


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
