from playwright.sync_api import expect

from tests.support import make_plan, make_zone, ok, send_order
from tests.web.pages.steps import shows


def test_the_shift_page_keeps_itself_current_and_says_when_it_cannot(page, api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    page.clock.install()
    page.goto("/app/zones/A/shift")
    shows(page, "No order is waiting")
    ok(send_order(api, {"a": 1}, "<b>SO-1"))
    page.clock.fast_forward(5000)
    shows(page, "The oldest order, <b>SO-1, has waited under 1 min")
    page.refusals.add(503)
    page.route("**/shift", lambda request: request.fulfill(status=503))
    page.clock.fast_forward(5000)
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    page.unroute("**/shift")
    page.clock.fast_forward(5000)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_the_menu_and_the_charts_fit_a_phone(page, api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    ok(send_order(api, {"a": 1}))
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto("/app/zones/A/shift")
    for name in ("Floor plan", "Shift", "Metres saved"):
        link = page.get_by_role("navigation", name="This zone").get_by_role("link", name=name)
        expect(link).to_be_hidden()
        page.get_by_text("Menu", exact=True).click()
        expect(link).to_be_in_viewport(ratio=1)
        with page.expect_navigation():
            link.click()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    words = [text.bounding_box() for text in page.locator(".chart text:visible").all()]
    assert words
    assert all(box["height"] >= 11 and 0 <= box["x"] <= 360 - box["width"] for box in words)


def test_a_phone_shows_the_columns_that_matter_without_scrolling_sideways(page, api, run_jobs):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "L-02-2"}])
    route = ok(send_order(api, {"a": 1, "b": 1}))
    plan = make_plan(api, run_jobs, assignment={"a": "L-02-2", "b": "L-01-2"})
    ok(api.post("/zones/A/correlations"))
    page.set_viewport_size({"width": 360, "height": 740})
    for address, column in {
        f"/app/plans/{plan['plan_id']}": "To",
        f"/app/routes/{route['route_id']}/pick-list": "Quantity",
        "/app/zones/A/item?sku=a": "Share of this item's orders",
    }.items():
        page.goto(address)
        box = page.locator("thead").get_by_text(column, exact=True).bounding_box()
        assert box["x"] + box["width"] <= 340, address


def test_the_shift_page_says_why_a_pick_was_short(page, api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    route = ok(send_order(api, {"a": 2}))
    ok(api.put(f"/routes/{route['route_id']}/stops/1", json={"picked": 1, "reason": "wrong_item"}))
    page.goto("/app/zones/A/shift")
    expect(page.get_by_role("table", name="Short picks")).to_contain_text("Wrong item in the slot")
