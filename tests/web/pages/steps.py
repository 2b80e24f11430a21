"""What a planner does on many pages."""

from playwright.sync_api import expect

from tests.support import import_kits, make_plan, make_zone, ok


def press(page, name):
    page.locator("main").get_by_role("button", name=name).click()


def follow(page, name):
    with page.expect_navigation():
        page.locator("main").get_by_role("link", name=name).first.click()


def confirm(page, name):
    """Press a button that asks first, and return what it asked."""
    press(page, name)
    question = page.get_by_role("dialog").inner_text()
    with page.expect_navigation():
        page.get_by_role("dialog").get_by_role("button", name=name).click()
    return question


def shows(page, text):
    expect(page.locator("body")).to_contain_text(text, use_inner_text=True)


def upload(page, text, name="orders.csv"):
    page.locator("[type=file]").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )


def slotted_zone(api, run_jobs):
    """Zone A: twelve items in sixteen slots, placed at random, with counted orders."""
    make_zone(api, side_columns=3, end_columns=2)
    import_kits(api, orders=300)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random')['plan_id']}/activate"))
    ok(api.post("/zones/A/correlations"))
