from datetime import UTC, date, datetime, timedelta
from functools import partial

import pytest

from tests.support import import_kits, live_slots, make_plan, make_zone, ok
from upick.engine.slotting import review_slotting
from upick.nightly.schedule import start_due_runs

SHAPE = {"side_columns": 3, "end_columns": 2}


@pytest.fixture
def night(api, database, run_jobs, monkeypatch):
    """Call it to let the next night pass, after a day's orders. A short search is enough for 16 slots."""
    monkeypatch.setattr("upick.nightly.subjects.review_slotting", partial(review_slotting, effort=0.15))
    make_zone(api, **SHAPE, history_days=7)
    import_kits(api, 16, 1000, day="2025-03-01")
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random', seed=1)['plan_id']}/activate"))
    days = iter(range(1, 100))

    def night(**kits):
        day = next(days)
        import_kits(api, 16, 200, day=str(date(2025, 3, 1) + timedelta(days=day)), seed=day, **kits)
        with database.begin() as connection:
            start_due_runs(connection, datetime.now(UTC) + timedelta(days=day))
        run_jobs()
        run = ok(api.get("/zones/A/nightly-runs"))["runs"][0]
        assert run["status"] == "succeeded", run
        return run

    return night


def test_a_run_stores_the_correlations_and_proposes_without_moving_anything(api, night):
    before, run = live_slots(api), night()
    assert (run["outcome"], run["orders"]) == ("proposed", 1200)
    assert ok(api.get("/zones/A/correlations"))["orders"] == 1200
    plan = ok(api.get(f"/plans/{run['plan_id']}"))
    assert (plan["status"], plan["origin"]) == ("proposed", "nightly")
    assert plan["payback"]["days"] <= 30
    assert live_slots(api) == before != plan["assignment"]


def test_thirty_steady_nights_propose_nothing_after_the_first_plan_and_a_shift_does(api, night):
    ok(api.post(f"/plans/{night()['plan_id']}/activate"))
    assert {night()["outcome"] for _ in range(30)} <= {"no_saving", "no_payback"}
    assert "proposed" in [night(range_seed=1)["outcome"] for _ in range(7)]


def test_a_proposal_is_not_repeated_while_it_waits_nor_once_it_is_rejected(api, night, run_jobs):
    first = night()
    assert night().items() >= {"outcome": "proposal_waiting", "plan_id": first["plan_id"]}.items()
    ok(api.post(f"/plans/{first['plan_id']}/reject"))
    assert night()["outcome"] == "proposal_rejected"
    asked = ok(api.post("/zones/A/nightly-runs"), 202)
    run_jobs()
    assert (
        ok(api.get(f"/nightly-runs/{asked['run_id']}")).items()
        >= {"outcome": "proposed", "night": None}.items()
    )


def test_nothing_is_proposed_while_a_plan_is_under_way(api, night):
    ok(api.put(f"/plans/{night()['plan_id']}/moves/1"))
    assert night()["outcome"] == "plan_under_way"


def test_moves_that_cost_more_than_they_save_are_not_proposed_and_the_run_says_why(api, night):
    make_zone(api, **SHAPE, lift_cost=100_000, payback_days=1)
    run = night()
    assert (run["outcome"] in ("no_saving", "no_payback"), run["plan_id"]) == (True, None)
    assert "lifts" in run["detail"]


def test_a_run_that_fails_keeps_its_correlations_and_lists_its_error(api, run_jobs):
    make_zone(api, [{"sku": "P-001", "slot": "L-01-2", "pinned": True, "level": 1}])
    import_kits(api)
    ok(api.post("/zones/A/nightly-runs"))
    run_jobs()
    (run,) = ok(api.get("/zones/A/nightly-runs"))["runs"]
    assert run["status"] == "failed"
    assert "P-001" in run["error"]
    assert ok(api.get("/zones/A/correlations"))["orders"] == 600
