"""Each test walks the router's own list of pages, so a new page cannot be forgotten."""

import re
from urllib.parse import quote, urlencode, urljoin

import pytest
from playwright.sync_api import expect

from tests.support import make_plan, make_zone, ok, send_order, send_site_order
from tests.web.pages.steps import shows, upload
from upick.web.pages import PARTS

HOSTILE = "'\"><img src=x onerror=alert(1)>{{7*7}}"
ZONE = quote(HOSTILE, safe="")
OPEN_TO_ALL = {"/", "/app/", "/app/sign-in", "/app/signed-in", "/app/{rest:path}", "/static/{name}"}
READ = [route.path for part in PARTS for route in part.router.routes if "GET" in route.methods]
PAGES = [path for path in READ if path not in OPEN_TO_ALL]
FOR_ADMINS = {"/app/keys", "/app/webhooks"}
FOR_PLANNERS = {
    "/app/zones/{zone}/unslotted-demand",
    "/app/new-zone",
    "/app/zones/{zone}/comparisons",
    "/app/zones/{zone}/nightly-runs",
}
QUERIES = {
    "/app/zone-preview": {"fields": '{"side_columns": 2, "end_columns": 1}', "name": HOSTILE},
    "/app/zones/{zone}/item": {"sku": HOSTILE},
    "/app/zones/{zone}/items": {"q": HOSTILE},
    "/app/zones/{zone}/routes": {"order_id": HOSTILE},
    "/app/zones/{zone}/labels": {"with_items": "true"},
}


@pytest.fixture
def addresses(api, run_jobs):
    """Of every page, in a zone where whatever a user can name has a hostile name."""
    items = [
        {"sku": HOSTILE, "name": HOSTILE, "barcode": HOSTILE, "slot": "L-01-2"},
        {"sku": "=1+1", "name": "</script></title><img src=x>", "slot": "R-02-2"},
    ]
    make_zone(api, items, ZONE, side_columns=2, end_columns=1, site=HOSTILE)
    ok(api.post("/webhooks", json={"url": f"http://127.0.0.1/{HOSTILE}", "zones": [HOSTILE]}))
    ok(api.post("/keys", json={"name": HOSTILE, "role": "wms", "zones": [HOSTILE]}))
    ok(api.post(f"/zones/{ZONE}/history", params={"filename": HOSTILE}, content="order_id,sku\n1,=1+1\n"))
    route = ok(send_order(api, {HOSTILE: 1, "=1+1": 2}, HOSTILE, HOSTILE))
    ok(api.post(f"/zones/{ZONE}/routes/next", json={"terminal": HOSTILE}))
    ok(api.post(f"/zones/{ZONE}/nightly-runs"))
    for kind in ("policies", "shapes"):
        ok(api.post(f"/zones/{ZONE}/comparisons", json={"kind": kind, "effort": 0.001}))
    site_plan = ok(api.post(f"/sites/{ZONE}/plans", json={"effort": 0.01}))
    plan = make_plan(api, run_jobs, ZONE, assignment={HOSTILE: "R-02-2", "=1+1": "L-01-2"})
    order = ok(send_site_order(api, {HOSTILE: 1, f"{HOSTILE}?": 1}, f"{HOSTILE}!", HOSTILE, partial=True))
    ids = {
        "site": ZONE,
        "id": order["id"],
        "zone": ZONE,
        "route_id": route["route_id"],
        "plan_id": plan["plan_id"],
    }
    pages = {
        path: path.format(**ids | (site_plan if "site-plans" in path else {}) | {"site": ZONE})
        for path in PAGES
    }
    return {path: f"{pages[path]}?{urlencode(QUERIES.get(path, {}))}" for path in PAGES}


def key_for(api, role, zones=None):
    key = ok(api.post("/keys", json={"name": role, "role": role, "zones": zones}))["key"]
    return {"Authorization": f"Bearer {key}"}


def test_users_text_stays_text_and_no_page_needs_another_origin(page, api, addresses):
    home = f"/app/zones/{ZONE}"
    others = [f"{home}/comparisons?kind=shapes", f"{home}/try?{urlencode({'sku': HOSTILE + '!'})}"]
    ok(api.put(addresses["/app/plans/{plan_id}"].removeprefix("/app").rstrip("?") + "/moves/1"))
    whole_pages = (address for path, address in addresses.items() if path != "/app/zone-preview")
    for address in (*whole_pages, *others):
        assert page.goto(address).ok, address
        if "settings" in address or "new-zone" in address:
            page.wait_for_selector("#preview svg")
        assert page.locator("img[src=x], [onerror]").count() == 0, address
        assert HOSTILE in page.locator("body").text_content() or "new-zone" in address, address

    page.refusals |= {404, 422}
    page.goto(f"{home}x")
    shows(page, "<img src=x")
    page.goto(f"{home}/imports")
    cell = HOSTILE.replace('"', '""')
    upload(page, f'"{cell}",sku,quantity\n"{cell}","{cell}",1\n2,=1+1,"{cell}"\n', HOSTILE)
    page.locator("#reading").get_by_role("button", name=HOSTILE).click()
    expect(page.locator("#reading td").nth(2)).to_have_text(HOSTILE)
    assert page.locator("img[src=x], [onerror]").count() == 0

    page.goto("/docs")
    shows(page, "/zones/{zone}/plans")


def test_pages_obey_a_keys_role_and_zones(api, addresses):
    stranger, wms = key_for(api, "planner", ["other"]), key_for(api, "wms")
    planner, terminal = key_for(api, "planner"), key_for(api, "terminal")
    for path, address in addresses.items():
        assert api.get(address, headers={"Authorization": ""}).next_request.url.path == "/app/sign-in"
        assert api.get(address, headers=terminal).next_request.url.path == "/handheld"
        assert api.get(address, headers=planner).status_code == (403 if path in FOR_ADMINS else 200), path
        assert api.get(address, headers=wms).status_code == (
            403 if path in FOR_PLANNERS | FOR_ADMINS else 200
        )
        answer = api.get(address, headers=stranger)
        assert answer.status_code == (200 if path in ("/app", "/app/new-zone") else 403), path
        assert "=1+1" not in answer.text
    assert "onerror" not in api.get("/app", headers=stranger).text
    assert api.get("/app/keys", headers=key_for(api, "admin", ["other"])).status_code == 403


def test_pages_allow_no_inline_script_and_no_framing_and_are_no_part_of_the_api(api, addresses):
    for address in (*addresses.values(), "/app/sign-in", "/app/nowhere"):
        policy = api.get(address).headers["content-security-policy"]
        assert {"script-src 'self'", "default-src 'none'", "frame-ancestors 'none'"} <= set(
            policy.split("; ")
        )
    assert not [path for path in ok(api.get("/openapi.json"))["paths"] if re.match("/(app|static|$)", path)]


def test_every_link_stays_under_a_path_prefix(api, addresses):
    for address in (*addresses.values(), "/app/sign-in", "/app/no/where", "/docs"):
        for link in re.findall(r'(?:href|src|action)="([^"]*)"', api.get(address).text):
            assert urljoin(f"/upick{address}", link).startswith("/upick/"), (address, link)


def test_every_page_of_a_new_zone_offers_a_next_step(api):
    make_zone(api)
    for path in PAGES:
        if "{zone}" in path:
            answer = api.get(path.format(zone="A"))
            assert answer.status_code == 200, path
            content = answer.text.partition("</header>")[2].partition("</main>")[0]
            assert re.search('<button|class="button|type="file"', content), path


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("/app/zones/B", 404, "There is no zone"),
        ("/app/zones/A/nowhere", 404, "no page at this address"),
        ("/app/zones/A/item?sku=ghost", 404, "ghost"),
        ("/app/zones/A/items?page=0", 422, "page"),
        ("/app/zones/A/items?q=%00", 422, "NUL"),
        ("/app/plans/17", 422, "plan_id"),
        ("/app/routes/5d0c6f0e-7a41-4c53-9f0b-2f6f1b8a9c11", 404, "There is no route"),
    ],
)
def test_a_wrong_address_is_answered_with_a_page(api, address, status, words):
    make_zone(api)
    answer = api.get(address)
    assert (answer.status_code, answer.headers["content-type"]) == (status, "text/html; charset=utf-8")
    assert words in answer.text
