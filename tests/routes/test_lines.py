"""Partial orders, lines that name their slot or weight, and where the base may stand."""

import pytest

from tests.routes.steps import SLOTS, by_sku, change, finish, poll_done, read, stocked_zone, take
from tests.support import at_once, make_zone, ok, refused, send_order, stops_of


@pytest.fixture(autouse=True)
def zone(api):
    stocked_zone(api)
    change(api, {"sku": "homeless"}, {"sku": "anvil", "slot": "L-01-1", "unit_weight": 16})


def send_lines(api, *lines, order_id="SO-1", **options):
    named = [dict(zip(("sku", "quantity", "slot", "unit_weight"), line, strict=False)) for line in lines]
    return api.post("/route", json={"zone": "A", "order_id": order_id, "lines": named} | options)


def items(api):
    return {item["sku"]: item["slot"] for item in ok(api.get("/zones/A/items"))["items"]}


def test_a_partial_order_routes_what_it_can_and_all_of_it_is_demand(api):
    order = {"a": 1, "homeless": 2, "new": 3, "anvil": 1}
    route = ok(send_order(api, order, partial=True), 201)
    assert list(by_sku(route)) == ["a"]
    assert route["unrouted"] == [
        {"sku": "anvil", "quantity": 1, "reason": "too_heavy"},
        {"sku": "homeless", "quantity": 2, "reason": "unslotted"},
        {"sku": "new", "quantity": 3, "reason": "unslotted"},
    ]
    assert items(api)["new"] is None
    assert ok(send_order(api, order, partial=True), 200) == route == read(api, route)
    refused(send_order(api, order | {"new": 4}, partial=True), 409, "order_differs")
    assert "new" in api.get("/zones/A/unslotted-demand").text


def test_an_order_with_nothing_to_pick_is_done_at_once_and_only_once(api):
    answers = at_once(lambda _: send_order(api, {"new": 1, "newer": 1}, partial=True), range(4))
    assert sorted(answer.status_code for answer in answers) == [200, 200, 200, 201]
    (done,), _ = poll_done(api)
    assert (done["tours"], done["cost"]["total"], done["finished_at"]) == ([], 0, done["created_at"])
    assert [answer.json() for answer in answers] == [done] * 4
    assert take(api) is None


def test_a_refused_order_and_a_dry_run_add_no_item(api):
    assert ok(send_order(api, {"new": 1}, partial=True, dry_run=True))["unrouted"]
    refused(send_lines(api, ("new", 1, "L-01-2"), ("homeless", 1)), 422, "unpickable_skus", "partial")
    assert "new" not in items(api)


def test_an_order_can_be_replaced_by_one_with_nothing_to_pick(api):
    ok(send_order(api, {"a": 1}, priority=3))
    replaced = ok(send_order(api, {"new": 1}, partial=True, replace=True))
    assert (replaced["status"], replaced["priority"]) == ("done", 3)
    assert poll_done(api)[0] == [replaced]


def test_lines_add_up_by_sku_and_slot_and_the_sku_need_not_be_known(api):
    lines = [
        ("x", 2, "L-01-2", 0.5),
        ("x", 3, "R-01-2", 2),
        ("x", 4, "L-01-2"),
        ("a", 1),
        ("a", 2, SLOTS["a"]),
    ]
    route = ok(send_lines(api, *lines), 201)
    assert {(s["sku"], s["slot"], s["quantity"], s["unit_weight"]) for s in stops_of(route)} == {
        ("x", "L-01-2", 6, 0.5),
        ("x", "R-01-2", 3, 2),
        ("a", SLOTS["a"], 3, 1),
    }
    assert ok(send_lines(api, *reversed(lines)), 200) == route
    assert [(line["slot"], line["picked"]) for line in finish(api, route)["lines"]] == [
        (SLOTS["a"], 3),
        ("L-01-2", 6),
        ("R-01-2", 3),
    ]


def test_only_a_stop_in_the_items_own_slot_follows_it(api):
    lines = [("a", 1, SLOTS["a"], 0.2), ("a", 2, "R-01-2")]
    route = ok(send_lines(api, *lines))
    change(api, {"sku": "a", "slot": "L-02-2", "unit_weight": 3})
    moved = ok(send_lines(api, *lines), 200)
    assert {(stop["slot"], stop["unit_weight"]) for stop in stops_of(moved)} == {
        ("L-02-2", 0.2),
        ("R-01-2", 3),
    }
    assert moved["lines"] == route["lines"]


def test_bad_lines_are_refused_by_name(api):
    refused(send_lines(api, ("x", 1, "Z-9")), 422, "unknown_slot", "Z-9")
    refused(send_lines(api, ("x", 1, "L-01-2", 1), ("x", 1, "L-01-2", 2)), 422, "conflicting_lines", "'x'")
    refused(send_lines(api, ("x", 1, "L-01-2", 16)), 422, "unpickable_skus", "15 kg")
    refused(send_lines(api, *[("x", 10**9)] * 3, partial=True), 422, "order_too_large", "'x'")
    (left,) = ok(send_lines(api, ("x", 1, "Z-9"), partial=True))["unrouted"]
    assert (left["reason"], left["slot"]) == ("unknown_slot", "Z-9")


def test_stops_and_exchanges_follow_a_renaming_of_the_slots(api):
    route = ok(send_lines(api, ("a", 1), ("x", 1, "R-01-2")))
    ok(api.post("/zones/A/exchanges", json={"slot": "R-01-2"}))
    plan = ok(api.get("/zones/A/floor-plan"))
    plan["slots"] = [slot | {"code": f"K{slot['code']}"} for slot in plan["slots"]]
    ok(api.put("/zones/A", json={"floor_plan": plan}))
    assert [(s["slot"], s["moved_from"], s["unavailable"]) for s in stops_of(read(api, route))] == [
        (f"K{SLOTS['a']}", None, None),
        ("KR-01-2", None, "empty"),
    ]


def test_a_free_base_leaves_the_centre_line_and_stays_there_once_picking_has_begun(api):
    make_zone(api, base_placement="anywhere")
    assert ok(send_order(api, {"a": 1}, dry_run=True, base_y=-2))["base"]["y"] == -2
    route = ok(send_order(api, {"a": 1, "b": 1}, prove=True))
    assert route["base"]["y"] > 4
    assert route["proven_optimal"]
    take(api)
    change(api, {"sku": "a", "slot": "R-01-2"})
    assert read(api, route)["base"] == route["base"]
    make_zone(api, base_placement="centre_line")
    assert read(api, route)["base"] == route["base"] | {"y": 0}
