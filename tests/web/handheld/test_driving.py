import pytest

from tests.plans.test_site_plans import ask, first_crossing, make_hall
from tests.support import live_slots, make_plan, make_zone, ok, send_order
from tests.web.handheld.terminal import ITEMS


@pytest.fixture
def plan(api, run_jobs):
    make_zone(api, ITEMS)
    return make_plan(api, run_jobs, assignment=live_slots(api) | {"0017": "R-04-2", "PUMP": "L-03-2"})


def test_a_driver_carries_out_a_move_list_through_a_loss_of_wifi(api, terminal, key, plan):
    first, second, third = plan["moves"]
    terminal.open(f"?plan={plan['plan_id']}#key={key}")
    terminal.shows("3 lifts", "1 staging place")
    terminal.tap("Start")
    terminal.shows("Lift 1 of 3", "Safe to stop")
    terminal.scan("L-01-1")
    terminal.shows("Wrong scan")
    terminal.scan(first["source"])
    terminal.shows("Take it to Staging 1")
    terminal.tap("Set down")
    terminal.has_sent_all()
    assert ok(api.get(f"/plans/{plan['plan_id']}"))["staged"] == {"staging-1": first["sku"]}
    terminal.page.reload()
    terminal.shows("Next safe stop in 2 lifts", f"Staging 1 {first['sku']}")

    terminal.lose_wifi()
    terminal.scan(second["target"])
    terminal.scan(second["target"])
    terminal.shows("Lift 3 of 3", "Already confirmed")
    terminal.scan(third["target"])
    terminal.shows("All lifts done", "2 to send")
    terminal.regain_wifi()
    terminal.shows("Pickers are now sent")
    assert live_slots(api) == plan["assignment"]


def test_a_driver_finds_the_list_and_is_stopped_when_it_is_called_off(api, terminal, key, plan):
    terminal.open(f"#key={key}")
    terminal.tap("Move stillages")
    terminal.page.get_by_role("button", name="Proposed: 3 lifts").click()
    terminal.tap("Start")
    terminal.tap("Set down")
    terminal.has_sent_all()
    ok(api.post(f"/plans/{plan['plan_id']}/reject"))
    terminal.comes_to_show("Stop moving", "called this plan off", "Staging 1")


def test_a_driver_waits_for_the_go_ahead_and_may_stop_after_a_round(api, terminal, key, run_jobs):
    slots = [f"{shelf}-0{column}-2" for shelf in "LR" for column in range(1, 9)]
    make_zone(api, [{"sku": f"I{n}", "slot": slot} for n, slot in enumerate(slots)], plans_need_approval=True)
    plan = make_plan(api, run_jobs, assignment={f"I{n}": slots[n ^ 1] for n in range(len(slots))})
    first = plan["rounds"][0]
    terminal.open(f"?plan={plan['plan_id']}#key={key}")
    terminal.shows("Waiting for a planner's go-ahead")
    ok(api.post(f"/plans/{plan['plan_id']}/approve"))
    terminal.comes_to_show(f"In {len(plan['rounds'])} rounds")
    terminal.tap("Start")
    for move in plan["moves"][: first["last_step"]]:
        terminal.scan(move["target"])
    terminal.shows(f"Round 1 of {len(plan['rounds'])} done", "safe to stop")
    terminal.tap("Go on")
    terminal.shows(f"Lift {first['last_step'] + 1} of")


def test_a_stop_waits_while_its_stillage_is_in_staging(api, terminal, key, plan):
    lifted, address = plan["moves"][0]["sku"], f"/plans/{plan['plan_id']}/moves"
    ok(api.put(f"{address}/1"))
    ok(send_order(api, {lifted: 1}))
    terminal.start_picking(key)
    terminal.shows("Being moved", "comes back by itself")
    for step in (2, 3):
        ok(api.put(f"{address}/{step}"))
    terminal.comes_to_show(plan["assignment"][lifted])


def test_a_driver_finds_a_site_plan_and_takes_stillages_from_zone_to_zone(api, terminal, run_jobs):
    key = ok(api.post("/keys", json={"name": "driver", "role": "terminal"}))["key"]
    make_hall(api)
    address = ask(api, max_moves=5)
    run_jobs()
    plan = ok(api.get(address))
    terminal.open(f"?site_plan={plan['plan_id']}#key={key}")
    terminal.tap("Back")
    terminal.page.get_by_role("button", name=f"Proposed: {plan['lifts']} lifts").click()
    terminal.tap("Start")
    crossing = first_crossing(plan)
    for move in plan["moves"][: crossing["step"]]:
        terminal.shows(f"Lift {move['step']} of")
        if move == crossing:
            terminal.shows(f"From {move['source_zone']} ", f"To {move['target_zone']} {move['target']}")
        terminal.tap("Set down")
    terminal.has_sent_all()
    assert live_slots(api, crossing["target_zone"])[crossing["sku"]] == crossing["target"]
