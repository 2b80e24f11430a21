from tests.support import make_zone, ok
from tests.web.pages.steps import shows


def test_an_admin_makes_a_webhook_sees_it_fail_and_skips_the_event(page, api, database):
    page.goto("/app/webhooks")
    page.get_by_label("Address").fill("http://127.0.0.1/unused")
    page.get_by_text("Limit it to some events").click()
    page.get_by_label("item.moved").check()
    page.get_by_role("button", name="Make the webhook").click()
    page.get_by_role("button", name="I have copied it").wait_for()
    assert page.locator("#secret_key").input_value().startswith("whsec_")
    page.get_by_role("button", name="I have copied it").click()
    shows(page, "item.moved, in all zones")
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    with database.begin() as connection:
        connection.exec_driver_sql(
            "UPDATE webhooks SET failures = 2, last_error = 'The receiver answered 500.'"
        )
    page.reload()
    shows(page, "The receiver answered 500.")
    page.get_by_role("button", name="Skip this event").click()
    page.locator("#question [value=yes]").click()
    shows(page, "Nothing waits")
    page.get_by_text("Send events again").click()
    page.get_by_role("button", name="The last hour").click()
    page.locator("#question [value=yes]").click()
    shows(page, "1 event waits")
    page.get_by_role("button", name="Pause").click()
    shows(page, "The webhook is paused.")
    assert ok(api.get("/webhooks"))["webhooks"][0]["status"] == "paused"
