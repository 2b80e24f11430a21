from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

from tests.routes.steps import (
    SLOTS,
    by_sku,
    change,
    correct,
    finish,
    path_of,
    pick,
    picked_by_sku,
    poll_done,
    read,
    stocked_zone,
    take,
)
from tests.support import at_once, make_zone, ok, refused, send_order, stops_of
from upick.engine import batching
from upick.routes.batches import compiling

ORDERS = {"1": {"a": 3, "b": 1}, "2": {"a": 2, "c": 4}, "3": {"a": 1, "d": 2}}


@pytest.fixture(autouse=True)
def zone(api):
    stocked_zone(api, orders_per_base=3)


@pytest.fixture
def routes(api):
    return {order_id: ok(send_order(api, lines, order_id)) for order_id, lines in ORDERS.items()}


def next_batch(api, terminal="T1"):
    return take(api, terminal, "batches")


def order_ids(batch):
    return [order["order_id"] for order in batch["orders"]]


def name_batch(api, ids, **fields):
    return api.post("/zones/A/batches", json={"order_ids": list(ids)} | fields)


@pytest.mark.parametrize(
    ("path", "body"),
    [("batches/next", {"terminal": "T1"}), ("batches", {"order_ids": ["1", "2"]}), ("waves", {})],
)
def test_the_solvers_are_compiled_before_any_transaction(api, routes, database, monkeypatch, path, body):
    in_use = []
    monkeypatch.setattr(batching, "warm_up", lambda: in_use.append(database._engine.pool.checkedout()))
    compiling.is_compiled.clear()
    ok(api.post(f"/zones/A/{path}", json=body))
    assert in_use == [0] and compiling.is_compiled.is_set()


def test_a_batch_costs_what_its_added_up_lines_would_and_each_order_ends_with_its_own(api):
    orders = ORDERS | {"2": {"a": 14, "c": 4}}
    for order_id, lines in orders.items():
        ok(send_order(api, lines, order_id))
    batch = next_batch(api)
    as_one = ok(send_order(api, sum(map(Counter, orders.values()), Counter()), dry_run=True))
    assert (batch["base"], batch["cost"], batch["weight"]) == (as_one["base"], as_one["cost"], 25)
    assert all(sum(share["quantity"] for share in s["shares"]) == s["quantity"] for s in stops_of(batch))
    assert next_batch(api) == batch == read(api, batch)
    assert finish(api, batch)["status"] == "done"
    done, _ = poll_done(api)
    assert {route["order_id"]: picked_by_sku(route) for route in done} == orders
    assert sum(route["cost"]["total"] for route in done) == pytest.approx(batch["cost"]["total"])
    assert next_batch(api) is None


def test_terminals_that_ask_at_once_never_share_an_order(api):
    for number in range(8):
        ok(send_order(api, {"abcd"[number % 4]: 1}, str(number)))
    given = at_once(lambda terminal: next_batch(api, terminal), "11234")
    assert given[0] == given[1]
    assert sorted(name for batch in given[1:] if batch for name in order_ids(batch)) == list("01234567")


def test_companions_are_those_that_save_most_unless_others_are_more_urgent(api):
    soon, far = ((datetime.now(UTC) + timedelta(minutes=n)).isoformat() for n in (30, 600))
    for order_id, sku in {"first": "a", "apart": "d", "beside": "b", "same": "a"}.items():
        ok(send_order(api, {sku: 1}, order_id, due_at=far if order_id in ("first", "apart") else None))
    assert order_ids(next_batch(api)) == ["first", "beside", "same"]
    ok(send_order(api, {"d": 1}, "alike"))
    ok(send_order(api, {"a": 1}, "due", due_at=soon))
    ok(send_order(api, {"d": 1}, "rush", priority=1))
    assert order_ids(next_batch(api, "T2")) == ["rush", "due", "apart"]


@pytest.mark.parametrize("naming", [{"apart"}, {"beside"}, {"first", "same"}, {"apart", "beside", "same"}])
def test_orders_that_name_their_slots_are_weighed_and_chosen_like_the_others(api, naming):
    stocked_zone(api, orders_per_base=3, base_weight_limit=6)
    orders = {"first": ("a", 1), "apart": ("d", 1), "heavy": ("a", 6), "beside": ("b", 1), "same": ("a", 1)}
    for order_id, (sku, quantity) in orders.items():
        line = {"sku": f"other {sku}", "slot": SLOTS[sku]} if order_id in naming else {"sku": sku}
        order = {"zone": "A", "order_id": order_id, "lines": [line | {"quantity": quantity}]}
        ok(api.post("/route", json=order))
    wave = ok(api.post("/zones/A/waves", json={"dry_run": True}))
    assert sorted(map(order_ids, wave["batches"]))[1] == ["first", "beside", "same"]
    assert order_ids(next_batch(api)) == ["first", "beside", "same"]


def test_a_wave_of_an_empty_queue_has_no_batches(api):
    assert ok(api.post("/zones/A/waves", json={}))["batches"] == []


def test_the_base_takes_no_more_than_its_weight_limit_but_a_heavy_order_still_goes(api, routes):
    make_zone(api, base_weight_limit=7)
    refused(name_batch(api, "12"), 422, "batch_too_heavy", "10 kg")
    assert order_ids(next_batch(api)) == ["1", "3"]
    make_zone(api, base_weight_limit=1)
    assert order_ids(next_batch(api, "T2")) == ["2"]


def test_an_order_that_waits_for_a_driver_holds_no_other_up(api, routes):
    ok(api.post("/zones/A/exchanges", json={"slot": SLOTS["c"]}))
    assert order_ids(next_batch(api)) == ["1", "3"]
    assert stops_of(next_batch(api, "T2"))[-1]["unavailable"] == "empty"


def test_a_short_pick_falls_on_the_least_urgent_and_only_a_corrected_order_is_reported_again(api, routes):
    batch = next_batch(api)
    ok(api.patch(path_of(routes["3"]), json={"priority": 1}))
    done = finish(api, ok(pick(api, batch, "a", 5, reason="damaged")))
    assert [(picked_by_sku(o)["a"], o["short"]) for o in done["orders"]] == [
        (3, False),
        (1, True),
        (1, False),
    ]
    _, cursor = poll_done(api)
    assert not ok(correct(api, batch, "a", 6))["short"]
    assert [(r["order_id"], picked_by_sku(r)) for r in poll_done(api, cursor)[0]] == [("2", ORDERS["2"])]


def test_cancelling_one_order_leaves_the_others_going_and_says_what_to_put_back(api, routes):
    batch = next_batch(api)
    ok(pick(api, batch, "a", 6))
    cancelled = ok(api.delete(path_of(routes["2"])))
    rest = read(api, batch)
    assert [(p["sku"], p["slot"], p["quantity"], p["compartment"]) for p in rest["put_back"]] == [
        ("a", SLOTS["a"], 2, 2)
    ]
    assert cancelled["put_back"] == rest["put_back"]
    assert (rest["status"], rest["base"], set(by_sku(rest))) == ("picking", batch["base"], set("abd"))
    assert ok(pick(api, batch, "a", 6)) == rest
    assert [order["status"] for order in finish(api, rest)["orders"]] == ["done", "cancelled", "done"]


def test_counts_from_a_terminal_that_has_not_heard_of_a_cancellation_are_kept(api, routes):
    batch = next_batch(api)
    ok(api.delete(path_of(routes["2"])))
    for _ in range(2):
        for sku in "abdc":
            done = ok(pick(api, batch, sku, by_sku(batch)[sku]["quantity"]))
    assert done["status"] == "done"
    assert {taken["sku"]: taken["quantity"] for taken in done["put_back"]} == ORDERS["2"]
    assert [picked_by_sku(order) for order in done["orders"]] == list(ORDERS.values())
    refused(pick(api, batch, "a", 7), 422, "over_pick")


def test_a_batch_ends_when_all_that_is_open_is_cancelled(api, routes):
    batch = next_batch(api)
    for sku in "ab":
        ok(pick(api, batch, sku, by_sku(batch)[sku]["quantity"]))
    for order_id in "23":
        ok(api.delete(path_of(routes[order_id])))
    assert [route["order_id"] for route in poll_done(api)[0]] == ["1"]
    lone = ok(send_order(api, {"a": 1}, "4"))
    batch = next_batch(api)
    ok(api.delete(path_of(lone)))
    refused(pick(api, batch, "a", 1), 409, "route_cancelled")
    assert ok(api.get("/zones/A/batches?status=cancelled"))["batches"] == [read(api, batch)]


def test_a_batch_follows_its_stillages_and_keeps_its_shares_when_a_stop_is_split(api, routes):
    batch = next_batch(api)
    change(api, {"sku": "a", "slot": "R-01-2", "unit_weight": 7})
    assert by_sku(read(api, routes["3"]))["a"]["slot"] == "R-01-2"
    moved = read(api, batch)
    assert (moved["base"], moved["revision"]) == (batch["base"], batch["revision"] + 1)
    assert max(tour["load"] for tour in moved["tours"]) <= 15
    done = finish(api, ok(pick(api, moved, "c", 1, rest_later=True)))
    assert [picked_by_sku(order) for order in done["orders"]] == list(ORDERS.values())


def test_a_released_batch_goes_on_whole_and_only_as_a_batch(api, routes):
    batch = next_batch(api)
    ok(pick(api, batch, "a", 6))
    ok(api.post(f"{path_of(batch)}/release"))
    assert take(api, "T2") is None
    refused(pick(api, read(api, routes["1"]), "b", 1), 409, "route_in_batch")
    again = next_batch(api, "T2")
    assert (again["batch_id"], by_sku(again)["a"]["picked"]) == (batch["batch_id"], 6)
    stop = f"{path_of(batch)}/stops/{by_sku(batch)['a']['stop_id']}"
    refused(api.delete(f"{stop}?terminal=T1"), 409, "route_taken_over")
    assert [picked_by_sku(order)["a"] for order in ok(api.delete(stop))["orders"]] == [0, 0, 0]


def test_a_half_picked_route_goes_on_as_a_batch_of_one(api, routes):
    route = ok(pick(api, take(api), "a", 3))
    ok(api.post(f"{path_of(route)}/release"))
    batch = next_batch(api, "T2")
    assert (order_ids(batch), by_sku(batch)["a"]["shares"][0]["picked"]) == (["1"], 3)
    assert ok(pick(api, route, "b", 1))["status"] == read(api, batch)["status"] == "done"


def test_a_named_batch_waits_in_the_queue_until_it_is_dissolved(api, routes):
    assert ok(name_batch(api, "31", dry_run=True), 200)["batch_id"] is None
    batch = ok(name_batch(api, "31"), 201)
    assert (order_ids(batch), batch["status"]) == (["3", "1"], "planned")
    assert ok(name_batch(api, "31"), 200) == batch
    refused(name_batch(api, "12"), 409, "orders_not_waiting", "'1'")
    refused(name_batch(api, "29"), 404, "unknown_order", "'9'")
    refused(name_batch(api, "22"), 422, "duplicate_order")
    refused(send_order(api, {"a": 1}, "1", replace=True), 409, "route_in_batch")
    ok(api.post(f"{path_of(batch)}/dissolve"), 204)
    refused(api.get(path_of(batch)), 404, "unknown_batch")
    assert read(api, routes["1"])["cost"] == routes["1"]["cost"]
    batch = ok(name_batch(api, "13"), 201)
    assert next_batch(api)["batch_id"] == batch["batch_id"]
    refused(api.post(f"{path_of(batch)}/dissolve"), 409, "picking_has_begun")


def test_a_wave_is_divided_as_its_dry_run_said_with_urgent_orders_together(api):
    for number, sku in enumerate("adadadadb"):
        ok(send_order(api, {sku: 1}, str(number), priority=int(number >= 6)))
    tried = ok(api.post("/zones/A/waves", json={"dry_run": True}))
    assert ok(api.get("/zones/A/batches"))["batches"] == []
    wave = ok(api.post("/zones/A/waves", json={"order_ids": list("012345678")}))
    for answer in (tried, wave):
        assert ["".join(order_ids(batch)) for batch in answer["batches"]] == ["678", "024", "135"]
    assert wave["cost"] == tried["cost"] < wave["cost_singly"]
    assert next_batch(api)["batch_id"] == wave["batches"][0]["batch_id"]


def test_the_client_works_a_batch_and_an_exchange(client, routes):
    assert (
        client.change_route(routes["2"]["route_id"], due_at=datetime(2027, 1, 4, tzinfo=UTC)).due_at.day == 4
    )
    client.dissolve_batch(client.make_batch("A", "12").batch_id)
    (batch,) = client.make_wave("A").batches
    assert client.take_route("A", "3", "T1").batch_id == batch.batch_id
    assert client.set_batch_aside(batch.batch_id, minutes=5).set_aside_until
    client.change_route(routes["1"]["route_id"], set_aside_until=None)
    first = client.next_batch("A", "T1").stops[0]
    client.put_counts("A", {first.sku: 20})
    asked = client.report_empty("A", first.slot)
    assert client.confirm_batch_stop(batch.batch_id, first.stop_id, 0, reason="empty").short
    assert client.list_exchanges("A", status="open").exchanges == [client.get_exchange(asked.exchange_id)]
    client.finish_exchange(asked.exchange_id, units=30)
    assert client.correct_batch_stop(batch.batch_id, first.stop_id, 1).short == (first.quantity > 1)
    assert client.get_counts("A") == {first.sku: 29}
    client.reopen_batch_stop(batch.batch_id, first.stop_id)
    assert client.list_batches("A", status="planned").batches == []
    assert client.release_batch(batch.batch_id) == client.get_batch(batch.batch_id)


@pytest.mark.parametrize(
    ("priority", "visit_cost", "taken"),
    [(0, 55, ["first", "near"]), (0, 75, ["first", "far", "near"]), (1, 20, ["first", "far", "near"])],
)
def test_in_a_short_queue_an_order_far_out_of_the_way_waits_unless_it_is_urgent(
    api, priority, visit_cost, taken
):
    ok(api.put("/zones/A", json={"side_columns": 30, "visit_cost": visit_cost}))
    slots = {"first": "R-01-1", "far": "R-30-1", "near": "R-02-1"}
    ok(api.put("/zones/A/items", json={"items": [{"sku": sku, "slot": slot} for sku, slot in slots.items()]}))
    for sku in slots:
        ok(send_order(api, {sku: 1}, sku, priority=priority))
    assert order_ids(next_batch(api)) == taken
    assert "far" in taken or order_ids(next_batch(api, "T2")) == ["far"]
