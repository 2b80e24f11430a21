"""Rounds, the go-ahead, lifted items, and floor plans that change under a plan."""

import runpy
from pathlib import Path

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations

from tests.plans.test_plans import SHAPE, activate, move, read
from tests.support import import_kits, live_slots, make_plan, make_zone, ok, refused
from upick.plans.queries import lifted_items
from upick.zones.queries import get_zone, slot_map


@pytest.fixture
def plan(api, run_jobs):
    make_zone(api, **SHAPE)
    import_kits(api)
    ok(activate(api, make_plan(api, run_jobs, policy="random", seed=1)))
    return make_plan(api, run_jobs, effort=0.02)


def lifted(database):
    with database.begin() as connection:
        return lifted_items(connection, get_zone(connection, "A").id)


def rename_slots(api):
    floor = ok(api.get("/zones/A/floor-plan"))
    slots = [slot | {"code": f"staging area {slot['code']}"} for slot in floor["slots"]]
    ok(api.put("/zones/A", json={"floor_plan": floor | {"slots": slots}}))


def test_a_plan_says_what_its_finished_rounds_have_saved_and_where_lifted_items_go(api, plan, database):
    savings, saved = {each["last_step"]: each["saving"] for each in plan["rounds"]}, None
    for step, lift in enumerate(plan["moves"], 1):
        answer, saved = ok(move(api, plan, step)), savings.get(step, saved)
        assert answer["saving_so_far"] == saved
        assert lift["safe_stop"] or step not in savings
        later = plan["moves"][step:]
        assert lifted(database) == {
            sku: next(each["target"] for each in later if each["sku"] == sku)
            for sku in answer["staged"].values()
        }
    assert saved == plan["expected_cost"]["saving"]


def test_an_abandoned_plan_holds_no_item(api, plan, database):
    ok(move(api, plan, 1))
    assert lifted(database)
    ok(api.post(f"/plans/{plan['plan_id']}/reject"))
    assert lifted(database) == {}


def test_a_zone_can_require_a_go_ahead(api, plan):
    assert not plan["needs_approval"]
    make_zone(api, **SHAPE, plans_need_approval=True)
    assert read(api, plan)["needs_approval"]
    refused(move(api, plan, 1), 409, "plan_not_approved")
    approved, again = (ok(api.post(f"/plans/{plan['plan_id']}/approve")) for _ in range(2))
    assert (approved, approved["status"], approved["needs_approval"]) == (again, "proposed", False)
    assert live_slots(api) == plan["previous_assignment"]
    assert ok(move(api, plan, 1))["status"] == "moving"


def test_a_plan_under_way_survives_a_renaming_of_the_slots(api, plan, database):
    ok(move(api, plan, 1))
    before = lifted(database)
    rename_slots(api)
    assert lifted(database) == {sku: f"staging area {slot}" for sku, slot in before.items()}
    renamed = ok(move(api, plan, 2))
    assert (renamed["stale"], renamed["moves"][0]["source"]) == (
        False,
        f"staging area {plan['moves'][0]['source']}",
    )
    ok(activate(api, plan))
    assert live_slots(api) == {sku: f"staging area {slot}" for sku, slot in plan["assignment"].items()}


def test_so_does_a_plan_that_is_still_being_computed(api, run_jobs, plan):
    waiting = ok(api.post("/zones/A/plans", json={"policy": "vertical"}))
    rename_slots(api)
    run_jobs()
    assert ok(activate(api, waiting))["assignment"] == live_slots(api)


def test_a_plan_in_racks_needs_no_empty_stillages_and_such_a_zone_has_no_other_shapes(api, run_jobs):
    slots = [{"code": f"{x}/{z}", "shelf": "L", "offset": x, "level": z} for x in (1, 3) for z in (1, 2, 3)]
    ok(api.put("/zones/A", json={"floor_plan": {"length": 4, "width": 3, "slots": slots}}))
    import_kits(api, items=5)
    plan = make_plan(api, run_jobs, effort=0.02)
    assert [(lift["source"], lift["safe_stop"]) for lift in plan["moves"]] == [("reserve", True)] * 5
    assert ok(activate(api, plan))["assignment"] == live_slots(api)
    refused(api.post("/zones/A/comparisons", json={"kind": "shapes"}), 422, "shapes_need_columns")


def test_a_planner_sees_what_is_asked_for_without_a_slot(api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}, {"sku": "c", "name": "Cap"}, {"sku": "idle"}])
    rows = "order,sku,quantity\n1,a,1\n1,b,2\n2,c,3\n3,b,1\n3,c,1\n4,a,1\n5,c,1\n"
    ok(api.post("/zones/A/history?create_items=true", content=rows))
    assert ok(api.get("/zones/A/unslotted-demand?limit=1")) == {
        "orders": 5,
        "incomplete_orders": 4,
        "line_share": 5 / 7,
        "item_count": 2,
        "items": [{"sku": "c", "name": "Cap", "orders": 3, "units": 5, "mu": 0.6}],
    }


def test_an_upgrade_under_a_running_plan_finds_the_lifted_items(api, plan, database):
    for step in (1, 2):
        ok(move(api, plan, step))
    before = lifted(database)
    (migration,) = Path(__file__).parents[2].glob("migrations/versions/*_lifted_items.py")
    with database.begin() as connection, Operations.context(MigrationContext.configure(connection)):
        connection.exec_driver_sql("ALTER TABLE items DROP lifted_to; ALTER TABLE plans DROP approved_at")
        runpy.run_path(str(migration))["upgrade"]()
    assert lifted(database) == before != {}


def test_a_plan_in_a_zone_with_compartments_reckons_with_batches(api, run_jobs, plan):
    make_zone(api, **SHAPE, orders_per_base=4)
    batched = make_plan(api, run_jobs, assignment=plan["assignment"])
    assert batched["orders_per_base"] == 4
    assert batched["expected_cost"]["proposed"] < 0.9 * plan["expected_cost"]["proposed"]
    assert batched["payback"]["orders"] == pytest.approx(
        batched["payback"]["effort"] / batched["expected_cost"]["saving"]
    )


@pytest.mark.parametrize("address", ["/plans/{plan_id}", "/zones/A/plans?limit=1"])
def test_a_lift_that_is_confirmed_while_a_plan_is_read_does_not_make_it_look_stale(
    api, plan, monkeypatch, address
):
    def after_a_lift(connection, zone_id):
        monkeypatch.setattr("upick.plans.queries.slot_map", slot_map)
        ok(move(api, plan, 1))
        return slot_map(connection, zone_id)

    monkeypatch.setattr("upick.plans.queries.slot_map", after_a_lift)
    answer = ok(api.get(address.format(**plan)))
    (shown,) = answer.get("plans", [answer])
    assert (shown["stale"], shown["moves_done"]) == (False, 1)
