"""An upgrade in mid-shift from the real code of 1.0.0: its data folder, backup, client and handheld page."""

import os
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.release import release_folder
from tests.processes import KEY, eventually
from tests.released.test_released import LISTS, as_far_as
from tests.support import import_kits, live_slots, make_zone, ok, send_order, stops_of

OLD_PROGRAM = """
import sys
from upick import __version__
from upick.client import Client

assert __version__ == "1.0.0"
with Client(*sys.argv[1:]) as upick:
    upick.put_zone("B", side_columns=2, end_columns=2)
    upick.put_items("B", [{"sku": "bolt", "slot": "L-01-2"}, {"sku": "nut", "slot": "R-02-1"}])
    open("orders.csv", "w").write("order_id,sku\\n" + "".join(f"{n},nut\\n" for n in range(60)))
    assert upick.import_history("B", "orders.csv").orders == 60
    assert upick.correlations("B", recompute=True).orders == 60
    upick.route("B", {"bolt": 20, "nut": 1}, order_id="SO-1")
    route = upick.next_route("B", terminal="T9")
    for stop in route.stops:
        upick.confirm_stop(route.route_id, stop.stop_id, picked=stop.quantity)
    (done,) = upick.list_routes("B", status="done").routes
    assert [line.picked for line in done.lines] == [20, 1]
    plan = upick.await_plan(upick.request_plan("B", "vertical").plan_id)
    upick.confirm_move(plan.plan_id, step=1)
    assert upick.activate_plan(plan.plan_id).status == "active"
    assert upick.await_nightly_run(upick.start_nightly_run("B").run_id).outcome == "thin_history"
    assert len(upick.compare("B", effort=0.01).policies.layouts) > 5
    assert [zone.name for zone in upick.list_zones()] == ["A", "B"]
    assert upick.list_items("A") and upick.list_imports("A") and upick.list_routes("A").routes
"""


@pytest.fixture
def old_code():
    try:
        with release_folder() as folder:
            yield os.fspath(folder)
    except SystemExit as reason:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(reason))


def begin_a_shift(api):
    """An order that is done, two that wait, and a plan with its first lifts made."""
    make_zone(api, side_columns=2, end_columns=2)
    import_kits(api, items=12, orders=200)
    plans = []
    for policy in ("horizontal", "random"):
        path = f"/plans/{ok(api.post('/zones/A/plans', json={'policy': policy}))['plan_id']}"
        plans.append(
            eventually(lambda path=path: (plan := ok(api.get(path)))["status"] == "proposed" and plan)
        )
        if policy == "horizontal":
            ok(api.post(f"{path}/activate"))
    ok(api.put(f"{path}/moves/1"))
    *three, fourth = list(live_slots(api))[:4]
    done = ok(send_order(api, {fourth: 1}, "SO-0"))
    ok(api.put(f"/routes/{done['route_id']}/stops/1", json={"picked": 1}))
    routes = [ok(send_order(api, dict.fromkeys(three, 2), order)) for order in ("SO-1", "SO-2")]
    return routes, plans[1]


def test_a_shift_goes_on_through_an_upgrade(upick, old_code, browser, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONPATH", old_code)
        old = upick.serve()
        api = upick.api(old)
        assert ok(api.get("/openapi.json"))["info"]["version"] == "1.0.0"
        (first, second), plan = begin_a_shift(api)
        page = browser.new_page()
        page.goto(f"{old.url}/handheld?zone=A#key={KEY}")
        page.get_by_label("Terminal name").fill("T1")

        def tap(name):
            page.get_by_role("button", name=name, exact=True).wait_for()
            # A screen's buttons wake only after a moment.
            page.wait_for_timeout(1000)
            page.get_by_role("button", name=name, exact=True).click()

        def pick(stop):
            expect(page.locator("#screen .huge")).to_have_text(stop["slot"], timeout=60_000)
            page.keyboard.type(stop["slot"] + "\n")

        def picks(route):
            return [stop["picked"] for stop in stops_of(ok(api.get(f"/routes/{route['route_id']}")))]

        tap("Pick orders")
        tap("Base is parked")
        pick(stops_of(first)[0])
        eventually(lambda: picks(first)[0])
        before = {name: ok(api.get(f"/zones/A/{name}")) for name in LISTS if "nightly" not in name}
        cursor = ok(api.get("/zones/A/routes?status=done"))["cursor"]
        upick.run("backup", tmp_path / "site.zip")
        assert old.stop() == 0
    tap("Picked 2")

    upick.run("restore", tmp_path / "site.zip", data_dir=tmp_path / "restored")
    restored = upick.serve("--no-worker", data_dir=tmp_path / "restored")
    for name, answer in before.items():
        assert as_far_as(ok(upick.api(restored).get(f"/zones/A/{name}")), answer) == answer, name
    restored.stop()

    new = upick.serve(port=urlsplit(old.url).port)
    api = upick.api(new)
    eventually(lambda: picks(first)[1])
    for name in before.keys() - {"routes"}:
        assert as_far_as(ok(api.get(f"/zones/A/{name}")), before[name]) == before[name], name
    tap("Picked 2")
    tap("Next order")
    tap("Base is parked")
    pick(stops_of(second)[0])
    eventually(lambda: picks(second)[0])
    (done,) = ok(api.get("/zones/A/routes", params={"status": "done", "cursor": cursor}))["routes"]
    assert (done["order_id"], picks(done)) == ("SO-1", [2, 2, 2])
    page.close()

    for step in range(2, plan["lifts"] + 1):
        moved = ok(api.put(f"/plans/{plan['plan_id']}/moves/{step}"))
    assert (moved["status"], live_slots(api)) == ("active", plan["assignment"])
    command, environment = (
        [sys.executable, "-c", OLD_PROGRAM, new.url, KEY],
        os.environ | {"PYTHONPATH": old_code},
    )
    subprocess.run(command, env=environment, cwd=tmp_path, check=True)
