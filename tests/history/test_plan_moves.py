"""Who owns a slot: a list from a WMS that has not heard of a plan does not take its moves back unasked."""

import pytest

from tests.support import import_kits, live_slots, make_plan, make_zone, ok, refused


def carry_out(api, run_jobs, seed):
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random', seed=seed)['plan_id']}/activate"))
    return live_slots(api)


def send(api, slots, **options):
    rows = "".join(f"{sku},{slot},7\n" for sku, slot in slots.items())
    return api.post("/zones/A/items/import", content=f"sku,slot,kg\n{rows}", params=options)


@pytest.fixture
def stale(api):
    """The slots as the WMS knows them."""
    make_zone(api, side_columns=3, end_columns=2)
    import_kits(api, items=6, orders=40)
    skus = [item["sku"] for item in ok(api.get("/zones/A/items"))["items"]]
    slots = dict(zip(skus, (f"{shelf}-0{column}-2" for shelf in "LR" for column in "123"), strict=True))
    changes = ok(send(api, slots))["slot_changes"]
    assert changes == [{"sku": sku, "previous_slot": None, "slot": slot} for sku, slot in slots.items()]
    return slots


def test_a_list_from_before_any_number_of_plans_stops_and_asks(api, run_jobs, stale):
    for seed in (1, 2):
        planned = carry_out(api, run_jobs, seed)
        asked = send(api, stale)
        refused(asked, 422, "undoes_plan", "plan_moves")
        assert asked.json()["skus"] == [sku for sku in stale if stale[sku] != planned[sku]]
        assert live_slots(api) == planned
    assert ok(send(api, planned))["slot_changes"] == []


def test_the_plans_slots_can_be_kept_or_given_up(api, run_jobs, stale):
    planned = carry_out(api, run_jobs, 1)
    ok(api.put("/zones/A/items", json={"items": [{"sku": sku, "unit_weight": 1} for sku in stale]}))
    kept = ok(send(api, stale, plan_moves="keep"))
    assert (kept["slot_changes"], kept["changed_items"], live_slots(api)) == ([], 6, planned)
    changes = ok(send(api, stale, plan_moves="undo"))["slot_changes"]
    assert {change["sku"]: change["previous_slot"] for change in changes} == dict(
        planned.items() - stale.items()
    )
    assert live_slots(api) == stale
    # No plan has put the items where they stand now, so a list may move them.
    ok(send(api, planned))


def test_the_plans_slots_are_guarded_again_once_giving_them_up_is_undone(api, run_jobs, stale):
    planned = carry_out(api, run_jobs, 1)
    mistake = ok(send(api, stale, plan_moves="undo"))
    assert api.delete(f"/imports/{mistake['import_id']}").is_success
    refused(send(api, stale), 422, "undoes_plan", "plan_moves")
    assert live_slots(api) == planned


def test_a_slot_that_the_item_never_had_is_the_lists_own_decision(api, run_jobs, stale):
    planned = carry_out(api, run_jobs, 1)
    free = next(
        f"{shelf}-0{n}-1" for shelf in "LR" for n in "123" if f"{shelf}-0{n}-1" not in planned.values()
    )
    sku = next(iter(stale))
    assert ok(send(api, {sku: free}))["slot_changes"] == [
        {"sku": sku, "previous_slot": planned[sku], "slot": free}
    ]


def test_the_moves_of_a_plan_under_way_count_too(api, run_jobs, stale):
    plan = make_plan(api, run_jobs, policy="random", seed=1)
    step = next(move["step"] for move in plan["moves"] if move["sku"])
    for done in range(1, step + 1):
        ok(api.put(f"/plans/{plan['plan_id']}/moves/{done}", json={}))
    refused(send(api, stale), 422, "undoes_plan")


def test_put_takes_moves_back_unless_it_is_told_otherwise(api, run_jobs, stale):
    planned = carry_out(api, run_jobs, 1)
    body = {"items": [{"sku": sku, "slot": slot} for sku, slot in stale.items()]}
    refused(api.put("/zones/A/items?plan_moves=ask", json=body), 422, "undoes_plan")
    ok(api.put("/zones/A/items?plan_moves=keep", json=body))
    assert live_slots(api) == planned
    ok(api.put("/zones/A/items", json=body))
    assert live_slots(api) == stale


def test_a_plans_own_export_imports_unchanged(api, run_jobs, stale):
    ok(api.put("/zones/A/items", json={"items": [{"sku": "-12V", "name": "=x", "slot": "E-01-1"}]}))
    plan = make_plan(api, run_jobs, policy="random", seed=1)
    report = ok(
        api.post("/zones/A/items/import", content=api.get(f"/plans/{plan['plan_id']}/assignment.csv").content)
    )
    assert (report["created_items"], live_slots(api)) == (0, plan["assignment"])
