import segno
from playwright.sync_api import expect

from tests.support import live_slots, make_zone, ok, send_order
from tests.web.pages.steps import confirm, follow, press, shows, upload

ITEMS = [{"sku": "bolt", "slot": "L-01-2"}, {"sku": "nut/M8", "slot": "R-08-1"}]


def test_a_new_zone_never_overwrites_one_of_the_same_name(page, api):
    make_zone(api, side_columns=2)
    page.goto("/app/new-zone")
    page.get_by_label("Name").fill(" A ")
    press(page, "Create zone")
    expect(page.get_by_role("alert")).to_contain_text("already")
    assert ok(api.get("/zones/A"))["side_columns"] == 2


def test_settings_send_only_what_was_changed_and_name_the_field_at_fault(page, api):
    page.refusals.add(422)
    make_zone(api, ITEMS)
    page.goto("/app/zones/A/settings")
    make_zone(api, side_columns=9, lift_cost=99)
    page.get_by_label("Weight limit").fill("400")
    page.get_by_label("Time zone").fill("Mars/Olympus")
    press(page, "Save settings")
    expect(page.get_by_role("alert")).to_contain_text("Time zone: 'Mars/Olympus' is not a time zone")
    page.get_by_label("Time zone").fill("Europe/Berlin")
    press(page, "Save settings")
    shows(page, "The settings are saved")
    zone = ok(api.get("/zones/A"))
    fields = ("side_columns", "lift_cost", "upper_weight_limit", "timezone")
    assert [zone[field] for field in fields] == [9, 99, 400, "Europe/Berlin"]
    page.get_by_label("Columns on each side").fill("4")
    shows(page, "1 item would be left outside the zone")


def test_choosing_a_taken_slot_makes_two_items_change_places(page, api):
    make_zone(api, ITEMS)
    page.goto("/app/zones/A/items")
    follow(page, "nut/M8")
    page.locator("[data-slot=L-01-2]").click()
    shows(page, "L-01-2 holds bolt, which will move to R-08-1")
    page.get_by_label("Unit weight").fill("0.25")
    page.get_by_label("Plans may put it on").select_option("2")
    page.get_by_label("Pinned").check()
    press(page, "Save item")
    shows(page, "The item is saved")
    assert live_slots(api) == {"bolt": "R-08-1", "nut/M8": "L-01-2"}
    nut = ok(api.get("/zones/A/items"))["items"][1]
    assert (nut["unit_weight"], nut["level"], nut["pinned"]) == (0.25, 2, True)


def test_an_item_list_is_previewed_with_other_columns_and_can_be_undone(page, api):
    make_zone(api, ITEMS)
    page.goto("/app/zones/A/imports#items")
    upload(page, "SKU,Slot,Next week\nbolt,L-02-2,E-01-1\n", "slots.csv")
    page.get_by_label("Slot from", exact=True).select_option("Next week")
    expect(page.locator("#reading td").last).to_have_text("E-01-1")
    press(page, "Import 1 item")
    shows(page, "Imported 1 item")
    assert live_slots(api)["bolt"] == "E-01-1"
    confirm(page, "Undo")
    assert live_slots(api)["bolt"] == "L-01-2"


def test_a_tried_order_is_stored_only_when_sent_and_can_be_released_and_cancelled(page, api):
    make_zone(api, ITEMS)
    page.goto("/app/zones/A/try?sku=bolt&quantity=10")
    press(page, "Add a line")
    page.get_by_label("SKU").last.fill("nut/M8")
    page.get_by_label("Quantity").last.fill("9")
    press(page, "Route it")
    expect(page.locator(".walk")).to_have_count(2)
    shows(page, f"{ok(send_order(api, {'bolt': 10, 'nut/M8': 9}, dry_run=True))['cost']['total']:.1f} m")
    assert ok(api.get("/zones/A/routes"))["routes"] == []

    page.get_by_label("Order number").fill("SO-7")
    press(page, "Send to the pickers")
    shows(page, "Order SO-7")
    route = f"/routes/{ok(api.post('/zones/A/routes/next', json={'terminal': 'T1'}))['route_id']}"
    page.reload()
    assert "T1" in confirm(page, "Release")
    assert ok(api.get(route))["status"] == "planned"
    confirm(page, "Cancel route")
    assert ok(api.get(route))["status"] == "cancelled"


def test_an_admin_makes_a_key_for_one_zone_and_revokes_it(page, api):
    make_zone(api)
    page.goto("/app/keys")
    page.get_by_label("Who or what").fill("night shift")
    page.get_by_role("radio", name="Terminal").check()
    page.get_by_text("Limit it to some zones").click()
    page.get_by_role("checkbox", name="A").check()
    press(page, "Make the key")
    shows(page, "Copy the key now")
    key = page.get_by_label("Key", exact=True).input_value()
    assert page.locator(".code path").get_attribute("d") in segno.make_qr(key, error="m").svg_inline()
    headers = {"Authorization": f"Bearer {key}"}
    assert ok(api.get("/session", headers=headers))["zones"] == ["A"]
    with page.expect_navigation():
        press(page, "I have copied it")
    page.get_by_role("row", name="night shift").get_by_role("button").click()
    page.get_by_role("dialog").get_by_role("button", name="Revoke").click()
    shows(page, "The key is revoked")
    assert api.get("/session", headers=headers).status_code == 401
