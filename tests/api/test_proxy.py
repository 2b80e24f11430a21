import httpx
import pytest
from playwright.sync_api import expect

from tests.conftest import ADMIN_KEY
from tests.proxy import PREFIX, proxied
from tests.support import make_zone, ok, refused, send_order

ITEMS = [{"sku": "a", "slot": "L-01-2"}]


@pytest.fixture
def public(url):
    with proxied(url) as address:
        yield address


def test_an_order_is_handed_back_with_an_etag_that_the_proxy_has_changed(api, public):
    make_zone(api, ITEMS)
    address = f"/routes/{ok(send_order(api, {'a': 1}))['route_id']}"
    ok(api.post("/zones/A/routes/next", json={"terminal": "T1"}))
    with httpx.Client(base_url=public, headers=api.headers) as outside:
        tag = outside.get(address).headers["etag"]
        assert tag.endswith('-gzip"')
        assert outside.get(address, headers={"If-None-Match": f"W/{tag}"}).status_code == 304
        ok(outside.post(f"{address}/release", headers={"If-Match": tag}))
        refused(outside.post(f"{address}/release", headers={"If-Match": tag}), 412)
        assert ok(outside.get("/zones/", follow_redirects=True))["zones"]


@pytest.mark.parametrize(("prefix", "start"), [("/upick/", "/upick/routes/"), ("//elsewhere", "/routes/")])
def test_a_location_has_the_prefix_that_the_proxy_names(api, prefix, start):
    make_zone(api, ITEMS)
    with httpx.Client(base_url=api.base_url, headers={**api.headers, "X-Forwarded-Prefix": prefix}) as behind:
        assert send_order(behind, {"a": 1}).headers["location"].startswith(start)


def test_the_cookie_is_secure_where_the_proxy_says_https(api):
    assert "Secure" not in api.post("/session").headers["set-cookie"]
    assert "Secure" in api.post("/session", headers={"X-Forwarded-Proto": "https"}).headers["set-cookie"]


@pytest.mark.parametrize("path", ["/health/live", "/health/ready", "/zones"])
def test_head_is_answered_as_get(api, path):
    answer = api.head(path)
    assert (answer.status_code, answer.content) == (200, b"")
    assert answer.headers["content-length"] == api.get(path).headers["content-length"]


def test_the_pages_work_under_a_path_prefix(api, browser, public):
    expect.set_options(timeout=60_000)
    with browser.new_context() as context:
        context.set_default_timeout(60_000)
        page, asked = context.new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        make_zone(api, ITEMS)
        page.goto(f"{public}/")
        page.locator("#key").fill(ADMIN_KEY)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{public}/app")
        assert [cookie["path"] for cookie in context.cookies()] == [PREFIX]

        page.locator("main a.card").click()
        page.get_by_role("link", name="Nightly runs").click()
        with page.expect_response(f"{public}/zones/A/nightly-runs") as started:
            page.get_by_role("button", name="Run now").click()
        assert started.value.ok
        expect(page.locator("progress")).to_be_visible()

        page.goto(f"{public}/docs#/Health/live")
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response("**/health/live"):
            page.get_by_role("button", name="Execute").click()

        page.goto(f"{public}/app")
        page.get_by_role("button", name="Sign out").click()
        page.wait_for_url(f"{public}/app/sign-in")
        assert context.cookies() == []
    assert [address for address in asked if not address.startswith((f"{public}/", "data:"))] == []
