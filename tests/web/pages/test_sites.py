from playwright.sync_api import expect

from tests.support import make_zone, ok, send_site_order
from tests.web.pages.steps import confirm, follow, press, shows, upload


def test_a_planner_forms_a_site_and_finds_the_bases_of_an_order(page, api):
    make_zone(api, [{"sku": "bolt", "slot": "L-01-2"}], "K1", site="Hall")
    make_zone(api, name="K2")
    page.goto("/app/zones/K2/settings")
    page.get_by_label("Site", exact=True).fill("Hall")
    with page.expect_navigation():
        press(page, "Save")
    page.get_by_role("link", name="The site").click()
    page.get_by_role("link", name="Imports").click()
    page.get_by_label("Item list").check()
    upload(page, "sku,zone,slot\nnut,K2,L-03-2\n")
    with page.expect_navigation():
        page.locator("#import").click()

    orders = [ok(send_site_order(api, {"bolt": 1, "nut": 2})), ok(send_site_order(api, {"nut": 1}, "SO-2"))]
    ok(api.post("/zones/K1/routes/next", json={"terminal": "T7"}))
    page.goto("/app")
    follow(page, "Site Hall")
    shows(page, "1.50")
    shows(page, f"{sum(order['cost'] for order in orders) / 2:.1f}")
    expect(
        page.get_by_role("table", name="Zones", exact=True).locator("tr").nth(2).locator("td").nth(2)
    ).to_have_text("2")
    expect(page.get_by_role("row", name="SO-1")).to_contain_text("T7")
    follow(page, "SO-1")
    follow(page, "K2")
    follow(page, "See its other bases")
    confirm(page, "Cancel order")
    assert ok(api.get(f"/orders/{orders[0]['id']}"))["status"] == "cancelled"
