import re
from concurrent.futures import ThreadPoolExecutor

from tests.conftest import ADMIN_KEY
from tests.processes import eventually, is_running
from tests.support import import_kits, live_slots, make_plan, make_zone, ok, refused, send_order
from upick.client import Client


def test_keys_are_made_listed_and_revoked_on_the_database(upick, api, settings):
    upick.settings["database_url"] = settings.database_url.get_secret_value()
    made = upick.run("keys", "create", "[bold]dock", "--role", "terminal", "--zone", "A")
    headers = {"Authorization": f"Bearer {made.split()[-1]}"}
    key = ok(api.get("/session", headers=headers))
    assert (key["role"], key["zones"]) == ("terminal", ["A"])
    assert re.search(rf"{key['key_id']} +terminal +valid +\[bold]dock \(A\)", upick.run("keys", "list"))
    upick.run("keys", "revoke", key["key_id"])
    refused(api.get("/session", headers=headers), 401)


def test_reslot_shows_the_moves_and_nightly_lists_the_run(upick, api, url, run_jobs):
    upick.settings |= {"url": url, "key": ADMIN_KEY}
    make_zone(api, side_columns=2, end_columns=2)
    import_kits(api)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random')['plan_id']}/activate"))
    before = live_slots(api)
    with ThreadPoolExecutor() as pool:
        command = pool.submit(upick.run, "reslot", "A")
        while not command.done():
            run_jobs()
    assert re.search(r"from 600 orders.*pays back.*staging-1.*Lifts: \d+", command.result(), re.S)
    assert live_slots(api) == before
    assert re.search(r"on demand.*succeeded", upick.run("nightly", "--list"))
    assert "no zone 'B'" in upick.run("nightly", "B", exit_code=1)


def test_backup_and_restore_move_a_site_from_the_embedded_database(upick, tmp_path, empty_database_url):
    api = upick.api(upick.serve("--no-worker"))
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    route = ok(send_order(api, {"a": 1}))
    assert "1 routes" in upick.run("backup", tmp_path / "site.zip")
    assert is_running(upick.postmaster())
    upick.run("restore", tmp_path / "site.zip", database_url=empty_database_url)
    moved = upick.api(upick.serve("--no-worker", database_url=empty_database_url, admin_key=""))
    assert ok(send_order(moved, {"a": 1}), 200) == route


def test_the_demo_prints_a_route_and_one_link_works_a_shift_and_keeps_off_real_data(upick, api, settings):
    real = settings.database_url.get_secret_value()
    demo = upick.start("demo", "--port", 0, "--effort", 0.02, database_url=real, admin_key="")
    url, key = demo.await_output(r"(http://\S+)/app/sign-in#key=([^&]+)&next=/app/sites/Hall").groups()
    assert "Tour 1" in demo.output and demo.output.count("http://") == 1
    assert 0 < int(re.search(r"(\d+)% less", demo.output)[1]) < 30
    with Client(url, key) as client:
        # The link waits only for the kernels that prove small orders, and not for the search.
        assert all(route.proven_optimal for route in client.list_routes("Kits", status="done").routes)
        assert client.next_route("Kits", "T2").stops[0].slot.startswith("K-")
        assert eventually(lambda: client.list_batches("Bins").batches)[0].terminal == "Demo 2"
        plan = client.await_site_plan(client.list_site_plans("Hall").plans[0].plan_id)
        assert plan.status == "proposed" and plan.expected_cost.saving > 0
    assert demo.stop() == 0
    assert ok(api.get("/zones"))["zones"] == []
    assert not upick.data_dir.exists()
