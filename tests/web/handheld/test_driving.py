import pytest

from tests.support import live_slots, make_plan, make_zone, ok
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
