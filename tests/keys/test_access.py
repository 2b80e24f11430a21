import re

import httpx
import pytest

from tests.conftest import ADMIN_KEY
from tests.support import import_kits, make_zone, ok, refused, send_order, send_site_order
from upick.keys.service import ensure_first_key

EVERYONE = "planner wms terminal"
# Besides admins. A route that is missing here fails the walk.
ALLOWED = {
    "PUT /zones/{zone}": "planner",
    "DELETE /zones/{zone}": "",
    "GET /zones": EVERYONE,
    "GET /zones/{zone}": EVERYONE,
    "PUT /zones/{zone}/items": "planner wms",
    "GET /zones/{zone}/items": EVERYONE,
    "GET /zones/{zone}/floor-plan": EVERYONE,
    "GET /zones/{zone}/floor-plan.csv": EVERYONE,
    "GET /zones/{zone}/shift": "planner wms",
    "POST /zones/{zone}/floor-plan/import": "planner",
    "DELETE /zones/{zone}/items": "planner wms",
    "GET /zones/{zone}/layouts": "planner wms",
    "GET /zones/{zone}/layouts/{layout_id}": "planner wms",
    "POST /route": "wms",
    "GET /routes/{route_id}": EVERYONE,
    "GET /zones/{zone}/routes": EVERYONE,
    "POST /zones/{zone}/routes/next": "wms terminal",
    "PUT /routes/{route_id}/stops/{stop_id}": "wms terminal",
    "DELETE /routes/{route_id}/stops/{stop_id}": "wms terminal",
    "POST /routes/{route_id}/release": EVERYONE,
    "DELETE /routes/{route_id}": "planner wms",
    "PATCH /routes/{route_id}": "planner wms",
    "POST /zones/{zone}/routes/take": "wms terminal",
    "PUT /routes/{route_id}/stops/{stop_id}/correction": EVERYONE,
    "POST /routes/{route_id}/set-aside": EVERYONE,
    "POST /zones/{zone}/batches/next": "wms terminal",
    "POST /zones/{zone}/batches": "planner wms",
    "POST /zones/{zone}/waves": "planner wms",
    "GET /zones/{zone}/batches": EVERYONE,
    "GET /batches/{batch_id}": EVERYONE,
    "PUT /batches/{batch_id}/stops/{stop_id}": "wms terminal",
    "DELETE /batches/{batch_id}/stops/{stop_id}": "wms terminal",
    "PUT /batches/{batch_id}/stops/{stop_id}/correction": EVERYONE,
    "POST /batches/{batch_id}/release": EVERYONE,
    "POST /batches/{batch_id}/set-aside": EVERYONE,
    "POST /batches/{batch_id}/dissolve": "planner wms",
    "POST /zones/{zone}/exchanges": EVERYONE,
    "GET /zones/{zone}/exchanges": EVERYONE,
    "GET /exchanges/{exchange_id}": EVERYONE,
    "POST /exchanges/{exchange_id}/done": EVERYONE,
    "DELETE /exchanges/{exchange_id}": EVERYONE,
    "PUT /zones/{zone}/counts": "planner wms",
    "GET /zones/{zone}/counts": EVERYONE,
    "GET /zones/{zone}/savings": "planner wms",
    "POST /zones/{zone}/history": "planner wms",
    "POST /zones/{zone}/items/import": "planner wms",
    "GET /zones/{zone}/imports": "planner wms",
    "DELETE /imports/{import_id}": "planner wms",
    "POST /zones/{zone}/correlations": "planner",
    "GET /zones/{zone}/correlations": "planner wms",
    "POST /zones/{zone}/plans": "planner",
    "GET /zones/{zone}/plans": EVERYONE,
    "GET /plans/{plan_id}": EVERYONE,
    "GET /zones/{zone}/unslotted-demand": "planner",
    "POST /plans/{plan_id}/approve": "planner",
    "POST /plans/{plan_id}/activate": "planner",
    "PUT /plans/{plan_id}/moves/{step}": "planner terminal",
    "POST /plans/{plan_id}/reject": "planner",
    "GET /plans/{plan_id}/assignment.csv": EVERYONE,
    "GET /plans/{plan_id}/moves.csv": EVERYONE,
    "POST /sites/{site}/plans": "planner",
    "GET /sites/{site}/plans": EVERYONE,
    "GET /site-plans/{plan_id}": EVERYONE,
    "POST /site-plans/{plan_id}/approve": "planner",
    "POST /site-plans/{plan_id}/activate": "planner",
    "PUT /site-plans/{plan_id}/moves/{step}": "planner terminal",
    "POST /site-plans/{plan_id}/reject": "planner",
    "GET /site-plans/{plan_id}/assignment.csv": EVERYONE,
    "GET /site-plans/{plan_id}/moves.csv": EVERYONE,
    "POST /sites/{site}/nightly-runs": "planner",
    "GET /sites/{site}/nightly-runs": "planner",
    "POST /zones/{zone}/comparisons": "planner",
    "GET /zones/{zone}/comparisons": "planner",
    "GET /comparisons/{comparison_id}": "planner",
    "POST /zones/{zone}/nightly-runs": "planner",
    "GET /zones/{zone}/nightly-runs": "planner",
    "GET /nightly-runs/{run_id}": "planner",
    "POST /orders": "wms",
    "GET /orders/{id}": EVERYONE,
    "PATCH /orders/{id}": "planner wms",
    "DELETE /orders/{id}": "planner wms",
    "GET /sites/{site}/orders": EVERYONE,
    "GET /sites": EVERYONE,
    "GET /sites/{site}": EVERYONE,
    "GET /sites/{site}/items": EVERYONE,
    "PUT /sites/{site}/items": "planner wms",
    "DELETE /sites/{site}/items": "planner wms",
    "POST /sites/{site}/items/import": "planner wms",
    "POST /sites/{site}/history": "planner wms",
    "GET /sites/{site}/imports": "planner wms",
    "POST /sites/{site}/correlations": "planner",
    "GET /sites/{site}/correlations": "planner wms",
    "GET /events": EVERYONE,
    "POST /webhooks": "",
    "GET /webhooks": "",
    "GET /webhooks/{webhook_id}": "",
    "PATCH /webhooks/{webhook_id}": "",
    "DELETE /webhooks/{webhook_id}": "",
    "POST /webhooks/{webhook_id}/resend": "",
    "POST /webhooks/{webhook_id}/skip": "",
    "POST /keys": "",
    "GET /keys": "",
    "DELETE /keys/{key_id}": "",
    "POST /session": EVERYONE,
    "GET /session": EVERYONE,
    "DELETE /session": EVERYONE,
    "GET /metrics": EVERYONE,
}
OPEN = {"GET /health/live", "GET /health/ready"}
OF_NO_ZONE = {"GET /zones", "GET /events", "POST /session", "GET /session", "DELETE /session"}


def new_key(api, role, zones=None):
    return ok(api.post("/keys", json={"name": role, "role": role, "zones": zones}), 201)


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.fixture
def walk(api, url):
    """Call it with headers, to get the status of every route of the API. All ids are of zone A."""
    make_zone(api, [{"sku": "0017", "slot": "L-01-2"}], site="Hall")
    import_kits(api, orders=20)
    ids = {"zone": "A", "stop_id": 1, "step": 1, "layout_id": 1, "key_id": new_key(api, "wms")["key_id"]}
    ids |= {"site": "Hall", "id": ok(send_site_order(api, {"0017": 1}, "SO-3"))["id"]}
    ids |= {"import_id": ok(api.get("/zones/A/imports"))["imports"][0]["import_id"]} | ok(
        send_order(api, {"0017": 3})
    )
    ids |= ok(api.post("/zones/A/batches", json={"order_ids": ["SO-1"]}))
    ids |= ok(api.post("/zones/A/exchanges", json={"slot": "L-01-2"}))
    ids["webhook_id"] = ok(api.post("/webhooks", json={"url": "http://127.0.0.1/unused"}))["webhook_id"]
    for kind in ("plans", "comparisons", "nightly-runs"):
        ids = ok(api.post(f"/zones/A/{kind}", json={})) | ids
    document = ok(api.get("/openapi.json"))

    def example(operation):
        name = re.search(r"schemas/(\w+)", str(operation.get("requestBody")))
        return name and document["components"]["schemas"][name[1]]["examples"][0]

    def walk(headers):
        statuses = {}
        with httpx.Client(base_url=url, headers=headers) as caller:
            for path, methods in document["paths"].items():
                for method, operation in methods.items():
                    caller.cookies.clear()
                    answer = caller.request(method, path.format(**ids), json=example(operation))
                    statuses[f"{method.upper()} {path}"] = answer.status_code
        assert statuses.keys() == ALLOWED.keys() | OPEN
        assert max(statuses.values()) < 500
        return statuses

    return walk


def having(status, statuses):
    return {route for route in statuses if statuses[route] == status}


@pytest.mark.parametrize("role", ["admin", "planner", "wms", "terminal"])
def test_every_route_against_every_role(api, walk, role):
    statuses = walk(bearer(new_key(api, role)["key"]))
    assert having(401, statuses) == set()
    assert having(403, statuses) == {
        route for route, roles in ALLOWED.items() if role not in f"admin {roles}"
    }


@pytest.mark.parametrize(
    "headers", [{}, bearer("wrong"), {"Cookie": "upick_session=wrong", "X-Requested-With": "x"}]
)
def test_only_health_answers_without_a_valid_key(walk, headers):
    assert having(401, walk(headers)) == ALLOWED.keys()


def test_a_key_for_another_zone_reaches_nothing_of_this_one(api, walk):
    headers = bearer(new_key(api, "admin", ["B"])["key"])
    assert having(403, walk(headers)) == ALLOWED.keys() - OF_NO_ZONE
    make_zone(api, name="B")
    assert [zone["name"] for zone in ok(api.get("/zones", headers=headers))["zones"]] == ["B"]


def test_another_site_cannot_change_anything_with_a_planners_cookie(api, walk):
    cookie = api.post("/session").headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=strict" in cookie
    assert ADMIN_KEY not in cookie
    statuses = walk({"Cookie": cookie.partition(";")[0]})
    assert having(403, statuses) == {route for route in ALLOWED if not route.startswith("GET")}


def test_a_planner_may_try_an_order_without_storing_it(api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    order = {"zone": "A", "lines": [{"sku": "a", "quantity": 1}], "dry_run": True}
    assert (
        ok(api.post("/route", json=order, headers=bearer(new_key(api, "planner")["key"])))["route_id"] is None
    )


@pytest.mark.parametrize("ending", ["revoke", "sign out", "expire"])
def test_a_session_ends_with_its_key_by_signing_out_or_with_time(api, url, database, ending):
    key = new_key(api, "planner")
    session = {
        "Cookie": api.post("/session", headers=bearer(key["key"])).headers["set-cookie"].partition(";")[0]
    }
    assert ok(httpx.get(f"{url}/session", headers=session))["role"] == "planner"
    if ending == "revoke":
        ok(api.delete(f"/keys/{key['key_id']}"))
    elif ending == "sign out":
        ok(httpx.delete(f"{url}/session", headers=session | {"X-Requested-With": "upick"}))
    else:
        with database.begin() as connection:
            connection.exec_driver_sql("UPDATE sessions SET expires_at = now()")
    refused(httpx.get(f"{url}/session", headers=session), 401, "key_invalid")


def test_a_keys_secret_is_neither_stored_nor_listed(api, database):
    secret = new_key(api, "wms")["key"]
    with database.begin() as connection:
        stored = str(connection.exec_driver_sql("SELECT * FROM keys").all())
    assert secret not in stored + api.get("/keys").text


def test_a_new_admin_key_setting_replaces_the_old_and_a_revoked_one_stays_revoked(api, database):
    def start_with(key):
        with database.begin() as connection:
            ensure_first_key(connection, key)
        return api.get("/session", headers=bearer(key))

    rotated = ok(start_with("rotated"))
    refused(api.get("/session"), 401)
    ok(api.delete(f"/keys/{rotated['key_id']}", headers=bearer("rotated")))
    refused(start_with("rotated"), 401)
    ok(start_with(ADMIN_KEY))
