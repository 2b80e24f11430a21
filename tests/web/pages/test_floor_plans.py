import io

import numpy as np
import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.support import live_slots, make_plan, make_zone, ok
from tests.web.pages.steps import confirm, press, shows, upload


def odd_zone(api, *codes):
    slots = [{"code": code, "shelf": "L", "offset": place} for place, code in enumerate(codes)]
    ok(api.put("/zones/A", json={"floor_plan": {"length": 9, "width": 4, "slots": slots}}))


def test_a_planner_draws_a_zone_from_bays_and_a_pattern(page, api):
    page.goto("/app/new-zone")
    page.get_by_role("link", name="draw a floor plan").click()
    shows(page, "Add the first bays")
    page.get_by_label("Columns", exact=True).fill("2")
    press(page, "Add the bays")
    page.get_by_label("Kind").select_option("shelving")
    page.get_by_label("Size", exact=True).fill("bin")
    page.get_by_label("Starting at").fill("2")
    press(page, "Add the bays")
    shows(page, "L-02-1 already stands there. This shelf is free from 3.6 m on.")
    page.get_by_label("Starting at").fill("")
    press(page, "Add the bays")
    page.get_by_label("Pattern", exact=True).fill("K1-{shelf}")
    press(page, "Give the codes")
    expect(page.get_by_role("alert")).to_contain_text("More than one slot would be called K1-L")
    page.get_by_label("Pattern", exact=True).fill("K1-{bay:08}-{level:A}")
    press(page, "Give the codes")
    page.locator("#preview .zone [data-slot=K1-11-E]").click()
    press(page, "Remove the slot")
    shows(page, "13 slots")
    page.get_by_label("Name of the zone").fill("K1")
    press(page, "Create zone")
    shows(page, "The zone is created")
    plan = ok(api.get("/zones/K1/floor-plan"))
    slots = {slot.pop("code"): slot for slot in plan["slots"]}
    assert (plan["length"], len(slots), slots["K1-09-B"]["stacked"]) == (5.6, 13, True)
    lowest = {"shelf": "L", "offset": 4.1, "level": 1, "stacked": False, "size": "bin", "max_weight": None}
    assert slots["K1-10-A"] == lowest | {"reach_penalty": 5.8}
    assert [slots[f"K1-10-{level}"]["reach_penalty"] for level in "BCDE"] == [2.0, 0.2, 0.7, 1.1]


def test_a_zone_takes_the_sites_codes_from_a_pasted_list_or_a_file(page, api):
    make_zone(api, [{"sku": "bolt", "slot": "E-01-2"}], side_columns=1, end_columns=1)
    page.goto("/app/zones/A/floor-plan")
    shows(page, "6 slots")
    page.get_by_label("Codes from").select_option("list")
    page.get_by_label("Codes, one a line").fill("a\nb\nc\n")
    press(page, "Give the codes")
    expect(page.get_by_role("alert")).to_contain_text("3 codes, but there are 6 slots")
    page.get_by_label("Codes, one a line").fill("E-01-2\tL-01-1\nL-01-1\tE-01-2\n")
    press(page, "Give the codes")
    shows(page, "1 item would follow a code to another place")
    page.get_by_label("Codes, one a line").fill("a\nb\nc\n<b>d\ne\nf\n")
    press(page, "Give the codes")
    shows(page, "6 slots get a new code")
    press(page, "Save the floor plan")
    shows(page, "The floor plan is saved")
    assert live_slots(api) == {"bolt": "<b>d"}

    upload(page, api.get("/zones/A/floor-plan.csv").text.replace("<b>d", "D"), "slots.csv")
    press(page, "Show the file")
    shows(page, "1 slot gets a new code")
    assert live_slots(api) == {"bolt": "<b>d"}
    with page.expect_navigation():
        press(page, "Save the floor plan")
    assert live_slots(api) == {"bolt": "D"}


def test_settings_and_items_keep_codes_as_the_site_writes_them(page, api):
    odd_zone(api, "bay 1, top", "k2", "K3")
    page.goto("/app/zones/A/settings")
    for code in ("bay 1, top", "k2"):
        page.locator(f"[data-slot='{code}']").click()
    page.get_by_label("It may stand").select_option("anywhere")
    page.get_by_label("go-ahead").check()
    press(page, "Save settings")
    shows(page, "The settings are saved")
    zone = ok(api.get("/zones/A"))
    fields = ("blocked_slots", "base_placement", "plans_need_approval", "slots")
    assert [zone[field] for field in fields] == [["bay 1, top", "k2"], "anywhere", True, 3]

    page.goto("/app/zones/A/item")
    page.get_by_label("SKU").fill("nut & bolt")
    page.get_by_label("Slot", exact=True).fill("K2")
    page.get_by_label("Further barcodes").fill("17\n18\n")
    press(page, "Add item")
    shows(page, "The item is saved")
    (item,) = ok(api.get("/zones/A/items"))["items"]
    assert (item["slot"], item["barcodes"]) == ("k2", ["17", "18"])
    confirm(page, "Delete item")
    assert ok(api.get("/zones/A/items"))["items"] == []


def test_changing_a_slot_under_a_running_plan_warns_first(page, api, run_jobs):
    page.refusals.add(409)
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "L-02-2"}, {"sku": "c"}])
    plan = make_plan(api, run_jobs, assignment={"a": "L-02-2", "b": "L-01-2"})
    ok(api.put(f"/plans/{plan['plan_id']}/moves/1"))
    page.goto("/app/zones/A/item?sku=c")
    page.locator("[data-slot=R-01-1]").click()
    press(page, "Save item")
    shows(page, "A plan is being carried out")
    assert "c" not in live_slots(api)
    page.get_by_label("Change the slot anyway").check()
    press(page, "Save item")
    shows(page, "The item is saved")
    assert live_slots(api)["c"] == "R-01-1"
    page.goto("/app/zones/A")
    shows(page, "A plan has stopped half-way")
    page.get_by_role("link", name="Go to the plan").click()
    shows(page, "Abandon it")


@pytest.mark.parametrize(("symbology", "striped"), [("qr", set()), ("code128", {"99-01-A", "k 2"})])
def test_printed_labels_scan_as_their_slots_codes(page, api, symbology, striped):
    codes = {"99-01-A", "k 2", "Süd-Ł3"}
    odd_zone(api, *codes)
    page.emulate_media(media="print")
    page.goto(f"/app/zones/A/labels?symbology={symbology}")
    found = zxingcpp.read_barcodes(np.array(Image.open(io.BytesIO(page.screenshot())).convert("L")))
    assert {code.text for code in found} == codes
    assert {code.text for code in found if code.format == zxingcpp.BarcodeFormat.Code128} == striped
