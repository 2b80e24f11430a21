"""What a release stored and answered, every later one must open and answer too.

To add a release's files, run this folder's tests with UPICK_TEST_RECORD set to its version.
"""

import hashlib
import json
import os
from contextlib import closing
from pathlib import Path

import httpx
import pytest

from tests.conftest import ADMIN_KEY, served
from tests.support import import_kits, make_plan, make_zone, ok, send_order
from upick import client, engine
from upick.db.backup import back_up, restore
from upick.db.database import Database
from upick.settings import Settings

HERE = Path(__file__).parent
MIGRATIONS = HERE.parents[1] / "migrations" / "versions"
RELEASES = sorted(path.stem for path in HERE.glob("*.zip"))
LISTS = (
    "items",
    "routes",
    "imports",
    "correlations?limit=3",
    "plans",
    "comparisons",
    "nightly-runs",
    "layouts",
)


def surface(api):
    paths = ok(api.get("/openapi.json"))["paths"]
    return {
        *(f"{method} {path}" for path in paths for method in paths[path]),
        *(f"{module.__name__}.{name}" for module in (engine, client) for name in module.__all__),
        *(f"Client.{name}" for name in dir(client.Client) if not name.startswith("_")),
        *(f"UPICK_{name.upper()}" for name in Settings.model_fields),
        *(
            f"{path.name} {hashlib.sha256(path.read_bytes()).hexdigest()[:16]}"
            for path in MIGRATIONS.glob("*.py")
        ),
    }


def as_far_as(now, then):
    """`now` without the fields that have been added since `then`."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: as_far_as(now[name], then[name]) for name in then if name in now}
    if isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        return list(map(as_far_as, now, then))
    return now


def record_a_site(api, run_jobs):
    """Floor plans, a batch in hand, an exchange and a site plan. Returns the addresses that show them."""
    slots = [{"code": f"S{n}", "shelf": "LR"[n % 2], "offset": n} for n in range(4)]
    for zone in ("K1", "K2"):
        floor_plan = {"length": 4, "width": 3, "slots": slots}
        fields = {
            "site": "Hall",
            "floor_plan": floor_plan,
            "base_placement": "anywhere",
            "orders_per_base": 2,
        }
        ok(api.put(f"/zones/{zone}", json=fields))
    items = [{"sku": f"{zone}-{n}", "zone": zone, "slot": f"S{n}"} for zone in ("K1", "K2") for n in (0, 3)]
    ok(api.put("/sites/Hall/items", json={"items": items}))
    ok(api.post("/sites/Hall/history", content="order,sku\n1,K1-3\n1,K2-3\n2,K1-0\n"))
    for number in range(2):
        lines = [{"sku": item["sku"], "quantity": 2} for item in items]
        ok(api.post("/orders", json={"site": "Hall", "order_id": f"H-{number}", "lines": lines}))
    batch = ok(api.post("/zones/K1/batches/next", json={"terminal": "T1"}))
    ok(api.put(f"/batches/{batch['batch_id']}/stops/1", json={"picked": 3}))
    ok(api.post("/zones/K2/exchanges", json={"slot": "S0"}))
    ok(api.post("/sites/Hall/plans", json={"effort": 0.01}))
    run_jobs()
    of_site = (f"/sites/Hall/{name}" for name in ("items", "orders", "imports", "plans"))
    return [*of_site, "/zones/K1/floor-plan", "/zones/K1/batches", "/zones/K2/exchanges", "/zones/K2/routes"]


def record(api, database, run_jobs, version):
    of_the_site = record_a_site(api, run_jobs)
    make_zone(api, side_columns=1, end_columns=1, timezone="Europe/Berlin")
    import_kits(api, items=6, orders=60)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='vertical')['plan_id']}/activate"))
    route = ok(send_order(api, {"P-001": 20, "P-002": 1}))
    ok(api.put(f"/routes/{route['route_id']}/stops/1", json={"picked": 1}))
    ok(api.post("/zones/A/nightly-runs"))
    ok(api.post("/zones/A/comparisons", json={"effort": 0.01}))
    run_jobs()
    ok(api.post("/zones/A/plans", json={"policy": "horizontal"}))
    answers = {
        path: ok(api.get(path))
        for path in ("/zones", "/keys", *of_the_site, *(f"/zones/A/{name}" for name in LISTS))
    }
    back_up(database, HERE / f"{version}.zip")
    (HERE / f"{version}.json").write_text(
        json.dumps({"surface": sorted(surface(api)), "answers": answers}) + "\n"
    )


@pytest.mark.parametrize(
    "release", [os.environ["UPICK_TEST_RECORD"]] if "UPICK_TEST_RECORD" in os.environ else RELEASES
)
def test_a_released_backup_opens_whole_and_nothing_public_is_gone(
    release, api, database, run_jobs, empty_database_url, settings
):
    if release not in RELEASES:
        record(api, database, run_jobs, release)
    then = json.loads((HERE / f"{release}.json").read_text())
    assert set(then["surface"]) - surface(api) == set()
    with closing(Database(empty_database_url, settings)) as restored:
        restore(restored, HERE / f"{release}.zip")
        with served(settings, restored) as url, httpx.Client(base_url=url) as old:
            old.headers["Authorization"] = f"Bearer {ADMIN_KEY}"
            for path, answer in then["answers"].items():
                assert as_far_as(ok(old.get(path)), answer) == answer, path
            run_jobs(restored)
            assert ok(old.get("/zones/A/plans"))["plans"][0]["status"] == "proposed"
