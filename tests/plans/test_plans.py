import csv
import io

import pytest

from tests.support import (
    at_once,
    import_kits,
    live_slots,
    make_plan,
    make_zone,
    ok,
    refused,
    send_order,
    stops_of,
)
from upick.history.timeline import in_time_order

SHAPE = {"side_columns": 2, "end_columns": 2}


@pytest.fixture
def demand(api):
    make_zone(api, **SHAPE)
    return import_kits(api)


@pytest.fixture
def plan(api, run_jobs, demand):
    """A proposal that rearranges a zone that was slotted at random."""
    ok(activate(api, make_plan(api, run_jobs, policy="random", seed=1)))
    return make_plan(api, run_jobs, effort=0.05)


def activate(api, plan):
    return api.post(f"/plans/{plan['plan_id']}/activate")


def move(api, plan, step):
    return api.put(f"/plans/{plan['plan_id']}/moves/{step}")


def read(api, plan):
    return ok(api.get(f"/plans/{plan['plan_id']}"))


@pytest.mark.parametrize(
    "policy", ["random", "horizontal", "vertical", "upper_lower", "correlation", "radial", "optimized"]
)
def test_every_policy_slots_the_most_ordered_items_and_its_plan_can_be_routed(api, run_jobs, policy):
    make_zone(api, **SHAPE)
    import_kits(api, items=15)
    ranked = [item["sku"] for item in ok(api.post("/zones/A/correlations"))["items"]]
    plan = make_plan(api, run_jobs, policy=policy, effort=0.05)
    assert (plan["status"], plan["policy"], plan["expected_cost"]["current"]) == ("proposed", policy, None)
    assert (set(plan["assignment"]), set(plan["unslotted"])) == (set(ranked[:12]), set(ranked[12:]))
    assert live_slots(api) == {}
    assert ok(activate(api, plan))["status"] == "active"
    assert stops_of(ok(send_order(api, {ranked[0]: 1})))[0]["slot"] == plan["assignment"][ranked[0]]


def test_a_plan_uses_the_history_as_it_stood_when_it_was_requested(api, run_jobs):
    make_zone(api, [{"sku": "early"}, {"sku": "late"}])
    ok(api.post("/zones/A/history", content="order_id,sku\n1,early\n"))
    requested = ok(api.post("/zones/A/plans", json={"policy": "horizontal"}), 202)
    assert requested["status"] == "computing"
    refused(activate(api, requested), 409, "plan_computing")
    ok(api.post("/zones/A/history", content="order_id,sku\n2,late\n3,late\n"))
    run_jobs()
    assert read(api, requested)["assignment"] == {"early": "L-01-2", "late": "L-01-1"}
    assert read(api, requested)["expected_cost"]["thin"]


def test_the_expected_cost_is_what_routing_the_latest_orders_gives(api, plan, demand):
    demand = in_time_order(demand, None)
    cost = plan["expected_cost"]
    assert cost["unseen"]
    assert cost["proposed_interval"][0] < cost["proposed"] < cost["proposed_interval"][1]
    ok(activate(api, plan))
    latest = range(len(demand) - cost["orders"], len(demand))
    totals = [ok(send_order(api, demand.order(k), dry_run=True))["cost"]["total"] for k in latest]
    assert sum(totals) / len(totals) == pytest.approx(cost["proposed"], rel=0.005)


def test_payback_follows_from_the_lifts_the_saving_and_the_pace_of_orders(plan):
    orders = plan["lifts"] * 60 / plan["expected_cost"]["saving"]
    expected = {"effort": plan["lifts"] * 60, "orders": orders, "days": orders / 600, "orders_per_day": 600}
    assert plan["payback"] == pytest.approx(expected)


def test_orders_that_do_not_reach_the_zone_pay_nothing_back(api, run_jobs, plan):
    rows = "".join(f"elsewhere-{k},rare-{k},2025-03-01\n" for k in range(600))
    ok(api.post("/zones/A/history?create_items=true", content="order_id,sku,date\n" + rows))
    diluted = make_plan(api, run_jobs, assignment=plan["assignment"])
    saved_a_day = 600 * diluted["expected_cost"]["saving"]
    assert diluted["payback"]["days"] == pytest.approx(diluted["payback"]["effort"] / saved_a_day)
    assert (diluted["expected_cost"]["order_share"], diluted["payback"]["orders_per_day"]) == (0.5, 1200)


def test_the_live_slots_follow_the_floor_move_by_move(api, plan):
    places = live_slots(api)
    for lift in plan["moves"]:
        assert lift["sku"] is None or places[lift["sku"]] == lift["source"]
        answer = ok(move(api, plan, lift["step"]))
        places[lift["sku"]] = lift["target"]
        staged = {place: sku for sku, place in places.items() if place.startswith("staging")}
        assert live_slots(api) == {sku: place for sku, place in places.items() if place not in staged}
        assert (answer["staged"], lift["safe_stop"]) == (staged, not staged)
        assert answer["status"] == ("active" if lift == plan["moves"][-1] else "moving")
    assert live_slots(api) == plan["assignment"] != plan["previous_assignment"]


def test_moves_go_in_order_and_a_replay_changes_nothing(api, plan):
    refused(move(api, plan, 2), 409, "move_out_of_order", "Step 1")
    refused(move(api, plan, 999), 404, "unknown_move")
    assert {answer["moves_done"] for answer in at_once(lambda _: ok(move(api, plan, 1)), range(4))} == {1}
    assert ok(activate(api, plan)) == ok(activate(api, plan)) == ok(move(api, plan, 2))
    assert live_slots(api) == plan["assignment"]


def test_a_plan_abandoned_half_way_leaves_the_slots_as_the_floor_is(api, plan):
    ok(move(api, plan, 1))
    refused(api.post("/zones/A/plans", json={}), 409, "plan_under_way", plan["plan_id"])
    abandoned, first = ok(api.post(f"/plans/{plan['plan_id']}/reject")), plan["moves"][0]
    assert (abandoned["status"], abandoned["staged"]) == ("rejected", {first["target"]: first["sku"]})
    assert live_slots(api).keys() == plan["assignment"].keys() - {first["sku"]}
    refused(move(api, plan, 2), 409, "plan_rejected")
    assert ok(api.get("/zones/A/layouts"))["layouts"][0]["cause"] == "abandoned_plan"


def test_a_plan_rejected_while_it_waits_is_never_computed(api, run_jobs, demand, database):
    waiting = ok(api.post("/zones/A/plans", json={}))
    ok(api.post(f"/plans/{waiting['plan_id']}/reject"))
    run_jobs()
    assert (read(api, waiting)["status"], read(api, waiting)["assignment"]) == ("rejected", {})
    with database.begin() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM snapshots").scalar() == 0


@pytest.mark.parametrize(
    ("path", "change", "code"),
    [
        ("/zones/A/items", {"items": [{"sku": "P-001", "slot": None}]}, "plan_stale"),
        ("/zones/A", SHAPE | {"side_columns": 3}, "plan_stale"),
        ("/zones/A", SHAPE | {"gap": 0.6}, "plan_stale"),
        ("/zones/A", SHAPE | {"blocked_slots": ["L-01-1"]}, "rules_conflict"),
    ],
)
def test_a_plan_cannot_be_activated_once_the_zone_has_changed_under_it(api, plan, path, change, code):
    ok(api.put(path, json=change))
    before = live_slots(api)
    refused(activate(api, plan), 409, code)
    assert live_slots(api) == before


def test_changes_that_move_nothing_leave_a_plan_valid(api, plan):
    make_zone(api, [{"sku": "new"}, {"sku": "P-001", "name": "Bolt"}], **SHAPE, nightly_at="03:00")
    assert ok(activate(api, plan))["status"] == "active"


def test_of_two_plans_activated_at_once_one_stands_and_the_others_are_superseded(api, run_jobs, plan):
    rival = make_plan(api, run_jobs, policy="vertical")
    answers = at_once(lambda each: activate(api, each), (plan, rival))
    assert sorted(answer.status_code for answer in answers) == [200, 409]
    listed = ok(api.get("/zones/A/plans"))["plans"]
    assert sorted(each["status"] for each in listed) == ["active", "superseded", "superseded"]
    assert [each["assignment"] for each in listed if each["status"] == "active"] == [live_slots(api)]


def test_max_moves_and_the_sites_rules_reach_the_search(api, run_jobs, plan):
    before = live_slots(api)
    moved = next(sku for sku in before if plan["assignment"][sku] != before[sku])
    make_zone(api, [{"sku": moved, "pinned": True}], **SHAPE)
    refused(activate(api, plan), 409, "rules_conflict", moved)
    after = make_plan(api, run_jobs, max_moves=4, effort=0.05)["assignment"]
    assert after[moved] == before[moved]
    assert 0 < sum(after[sku] != before[sku] for sku in before) <= 4


def test_rules_that_conflict_are_named_at_once(api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2", "pinned": True}], blocked_slots=["L-01-2"])
    refused(api.post("/zones/A/plans", json={}), 422, "rules_conflict", "'a'", "pinned", "blocked")
    assert ok(api.get("/zones/A/plans"))["plans"] == []


def test_a_plan_that_cannot_be_made_fails_with_its_cause(api, run_jobs):
    make_zone(api, [{"sku": "a", "slot": "L-01-2", "level": 1}])
    failed = make_plan(api, run_jobs, max_moves=0)
    assert failed["status"] == "failed"
    assert "max_moves" in failed["error"]


def test_a_layout_of_ones_own_is_judged_on_the_same_orders(api, run_jobs, plan):
    own = make_plan(api, run_jobs, assignment=plan["assignment"])
    assert (own["policy"], own["expected_cost"]) == ("custom", plan["expected_cost"])
    refused(api.post("/zones/A/plans", json={"assignment": {"who": "L-01-1"}}), 422, "unknown_skus", "who")
    shared = {"P-001": "L-01-1", "P-002": "L-01-1"}
    refused(api.post("/zones/A/plans", json={"assignment": shared}), 409, "slot_taken", "L-01-1")


@pytest.mark.parametrize("export", ["assignment.csv", "moves.csv"])
def test_no_exported_cell_is_a_formula(api, run_jobs, export):
    skus = ["=1+1", "+49", "-x", "@SUM(A1)", "a;=1+1", 'Größe "7", lang']
    make_zone(api, [{"sku": sku, "name": "=cmd"} for sku in skus])
    plan = make_plan(api, run_jobs, policy="horizontal")
    text = api.get(f"/plans/{plan['plan_id']}/{export}").content.decode("utf-8-sig")
    rows = [row for row in csv.DictReader(io.StringIO(text)) if row["sku"]]
    assert {row["sku"] for row in rows} == {"'=1+1", "'+49", "'-x", "'@SUM(A1)", "a;'=1+1", 'Größe "7", lang'}
    assert {row["name"] for row in rows} == {"'=cmd"}
