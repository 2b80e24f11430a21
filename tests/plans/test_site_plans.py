"""A site's plan, from the request to the last lift, and its nightly run."""

import threading
from datetime import UTC, datetime, timedelta
from functools import partial

import pytest
import sqlalchemy as sa

from benchmarks.sites.families import generate_families
from tests.keys.test_access import bearer, new_key
from tests.support import live_slots, make_plan, make_zone, ok, refused
from upick.db.tables.plans import plan_steps, snapshots
from upick.db.work import work_on
from upick.engine import Zone
from upick.nightly.schedule import start_due_runs
from upick.plans.sites.computing import compute_step

LABELS = Zone(1, 2).labels


def make_hall(api, orders=600):
    """Two families of six items, dealt out over two zones. `both` stands in each, and `new` in neither."""
    demand, _ = generate_families(2, 1, 6, orders)
    for number, zone in enumerate("AB"):
        skus = [*demand.skus[number::2], "both"]
        items = [
            {"sku": sku, "slot": slot, "unit_weight": 0.1} for sku, slot in zip(skus, LABELS, strict=False)
        ]
        make_zone(api, items, zone, side_columns=1, end_columns=2, site="Hall")
    rows = (f"{k},{sku},{n},2025-03-01\n" for k in range(orders) for sku, n in demand.order(k).items())
    content = "order_id,sku,quantity,date\nfirst,new,1,2025-03-01\n" + "".join(rows)
    ok(api.post("/sites/Hall/history?create_items=true", content=content))


def ask(api, **request):
    return "/site-plans/" + ok(api.post("/sites/Hall/plans", json={"effort": 0.02} | request), 202)["plan_id"]


@pytest.fixture
def plan(api, run_jobs):
    make_hall(api)
    address = ask(api)
    run_jobs()
    return ok(api.get(address)) | {"at": address}


def places(api):
    items = ok(api.get("/sites/Hall/items"))["items"]
    return {item["sku"]: {"zone": item["zone"], "slot": item["slot"]} for item in items if item["slot"]}


def count(database, table):
    with database.begin() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(table))


def first_crossing(plan):
    return next(m for m in plan["moves"] if m["sku"] and m["source_zone"] != m["target_zone"])


def test_a_plan_gives_each_item_a_zone_and_a_slot(api, plan, database):
    assert (plan["status"], plan["progress"], plan["stale"]) == ("proposed", 1, False)
    assert plan["previous_assignment"] == places(api)
    assert plan["proposed"]["zones_per_order"] < 1.2 < 1.5 < plan["current"]["zones_per_order"]
    assert plan["balance"]["met"] and plan["expected_cost"]["unseen"] and plan["payback"]["days"] > 0
    assert {each["last_step"] for each in plan["rounds"]} <= {
        m["step"] for m in plan["moves"] if m["safe_stop"]
    }
    assert count(database, plan_steps) == count(database, snapshots) == 0
    assert api.get(f"{plan['at']}/moves.csv").text.count("\n") == plan["lifts"] + 1
    assert (
        "new,,{zone},{slot},,".format(**plan["assignment"]["new"])
        in api.get(f"{plan['at']}/assignment.csv").text
    )
    for _ in range(2):
        assert ok(api.post(f"{plan['at']}/activate"))["status"] == "active"
    assert places(api) == plan["assignment"]
    assert all("both" in live_slots(api, zone) for zone in "AB")
    assert ok(api.get("/zones/B/layouts"))["layouts"][0]["plan_id"] == plan["plan_id"]
    events = ok(api.get("/events?site=Hall&limit=500"))["events"]
    told = [event["type"] for event in events if event["type"].startswith("plan.")]
    assert told == ["plan.proposed", "plan.started", "plan.activated"]
    assert [each["status"] for each in ok(api.get("/sites/Hall/plans"))["plans"]] == ["active"]


def test_orders_are_taken_at_every_lift_and_go_to_where_the_stillage_stands(api, plan):
    floor = {(zone, slot): sku for zone in "AB" for sku, slot in live_slots(api, zone).items()}
    lines = [{"sku": sku, "quantity": 1} for sku in plan["previous_assignment"]]
    early = ok(api.post("/orders", json={"site": "Hall", "order_id": "early", "lines": lines}), 201)
    for move in plan["moves"]:
        assert not ok(api.put(f"{plan['at']}/moves/{move['step']}"))["stale"]
        floor.pop((move["source_zone"], move["source"]), None)
        floor[move["target_zone"], move["target"]] = move["sku"]
        staged = {sku for (_, place), sku in floor.items() if place.startswith("staging")}
        fresh = ok(api.post("/orders", json={"site": "Hall", "lines": lines, "dry_run": True}))
        for order in (fresh, ok(api.get(f"/orders/{early['id']}"))):
            stops = [(r["zone"], s) for r in order["routes"] for tour in r["tours"] for s in tour["stops"]]
            assert sorted(stop["sku"] for _, stop in stops) == sorted(plan["previous_assignment"])
            for zone, stop in stops:
                assert (
                    stop["sku"] in staged
                    if stop.get("unavailable")
                    else floor[zone, stop["slot"]] == stop["sku"]
                )
    assert places(api) == plan["assignment"]


def test_a_plan_under_way_keeps_its_zones_and_items_to_itself(api, plan, run_jobs):
    own = make_plan(api, run_jobs, policy="random")
    ok(api.put("/zones/B", json={"plans_need_approval": True}))
    refused(api.put(f"{plan['at']}/moves/1"), 409, "plan_not_approved")
    ok(api.post(f"{plan['at']}/approve"))
    refused(api.put(f"{plan['at']}/moves/2"), 409, "move_out_of_order")
    ok(api.put(f"{plan['at']}/moves/1"))
    assert api.put(f"/plans/{own['plan_id']}/moves/1").status_code == 409
    for answer in (
        api.post("/zones/B/plans", json={}),
        api.post("/sites/Hall/plans", json={}),
        api.put("/zones/B", json={"site": None}),
        api.delete("/sites/Hall/items?sku=new"),
        api.put(
            "/sites/Hall/items?protect_plan=true",
            json={"items": [{"sku": "x", "zone": "B", "slot": LABELS[-1]}]},
        ),
        api.put("/zones/B/items?protect_plan=true", json={"items": [{"sku": "x", "slot": LABELS[-1]}]}),
    ):
        assert refused(answer, 409, "plan_under_way")["plan_id"] == plan["plan_id"]
    make_zone(api, name="C", site="Hall")
    floor = ok(api.get("/zones/A/floor-plan"))
    slots = [slot | {"code": f"A{slot['code']}"} for slot in floor["slots"]]
    ok(
        api.put(
            "/zones/A",
            json={"floor_plan": {"length": floor["length"], "width": floor["width"], "slots": slots}},
        )
    )
    finished = ok(api.post(f"{plan['at']}/activate"))
    assert places(api) == finished["assignment"] != plan["assignment"]


def test_a_zones_plan_under_way_keeps_a_site_plan_from_starting(api, plan, run_jobs):
    own = make_plan(api, run_jobs, policy="random")
    ok(api.put(f"/plans/{own['plan_id']}/moves/1"))
    assert api.put(f"{plan['at']}/moves/1").status_code == 409
    refused(api.post("/sites/Hall/plans", json={}), 409, "plan_under_way", own["plan_id"])


def test_a_plan_goes_stale_or_is_abandoned(api, plan):
    sku = first_crossing(plan)["sku"]
    put = partial(api.put, "/sites/Hall/items")
    ok(put(json={"items": [{"sku": sku, "pinned": True}]}))
    refused(api.post(f"{plan['at']}/activate"), 409, "rules_conflict", sku)
    ok(put(json={"items": [{"sku": sku, "pinned": False}, {"sku": "new", "zone": "A", "slot": LABELS[-1]}]}))
    refused(api.post(f"{plan['at']}/activate"), 409, "plan_stale")
    ok(put(json={"items": [{"sku": "new", "slot": None}]}))
    lifted = next(
        m for m in plan["moves"] if m["sku"] not in (None, "both") and m["target"].startswith("staging")
    )
    for step in range(1, lifted["step"] + 1):
        ok(api.put(f"{plan['at']}/moves/{step}"))
    assert lifted["sku"] in ok(api.post(f"{plan['at']}/reject"))["staged"].values()
    order = {"site": "Hall", "lines": [{"sku": lifted["sku"], "quantity": 1}]}
    refused(api.post("/orders", json=order), 422)


def test_zones_are_jobs_that_end_once_in_any_order(api, plan, database, run_jobs):
    address, stopping = ask(api), threading.Event()

    def waiting():
        with database.begin() as connection:
            return connection.scalars(
                sa.select(plan_steps.c.id).filter_by(finished_at=None).order_by("number")
            ).all()

    def overtaken(attempt):
        work_on(database, plan_steps, attempt.row_id, compute_step, stopping)
        compute_step(attempt)

    work_on(database, plan_steps, *waiting(), overtaken, stopping)
    assert len(waiting()) == 2
    assert 0 < ok(api.get(address))["progress"] < 1
    for step in waiting()[::-1] * 2:
        work_on(database, plan_steps, step, overtaken, stopping)
    assert len(waiting()) == 1
    run_jobs()
    assert ok(api.get(address))["moves"] == plan["moves"]


def test_a_plan_that_is_stopped_or_fails_leaves_nothing_behind(api, plan, database, run_jobs):
    stopped = ask(api)
    ok(api.post(f"{stopped}/reject"))
    ok(api.put("/zones/A", json={"blocked_slots": [LABELS[0]]}))
    failing = ask(api, max_moves=0)
    run_jobs()
    assert ok(api.get(stopped))["status"] == "rejected"
    failed = ok(api.get(failing))
    assert (failed["status"], "Raise max_moves" in failed["error"]) == ("failed", True)
    assert count(database, plan_steps) == count(database, snapshots) == 0


def test_the_night_proposes_moves_between_zones_once(api, database, run_jobs):
    make_hall(api)

    def night():
        run = ok(api.post("/sites/Hall/nightly-runs"), 202)
        run_jobs()
        return ok(api.get(f"/nightly-runs/{run['run_id']}"))

    first = night()
    assert (first["site"], first["outcome"]) == ("Hall", "proposed")
    assert night()["outcome"] == "proposal_waiting"
    assert ok(api.post(f"/site-plans/{first['plan_id']}/activate"))["changing_zone"]
    assert night()["outcome"] == "no_saving"
    limited = bearer(new_key(api, "planner", ["A"])["key"])
    for address in (f"/nightly-runs/{first['run_id']}", f"/site-plans/{first['plan_id']}"):
        refused(api.get(address, headers=limited), 403, "zone_not_allowed")
    for _ in range(2):
        with database.begin() as connection:
            start_due_runs(connection, datetime.now(UTC) + timedelta(days=1))
    assert sum(bool(run["night"]) for run in ok(api.get("/sites/Hall/nightly-runs"))["runs"]) == 1
