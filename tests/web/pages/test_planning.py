import re

from playwright.sync_api import expect

from tests.conftest import ADMIN_KEY
from tests.support import import_kits, live_slots, make_plan, ok
from tests.web.pages.steps import confirm, follow, press, shows, slotted_zone, upload
from upick.engine.demand.kits import generate_kits


def test_a_planner_gets_from_an_empty_service_to_an_accepted_plan(visitor, api, run_jobs):
    page = visitor
    page.refusals.add(422)
    page.goto("/")
    page.get_by_label("Key").fill(ADMIN_KEY)
    press(page, "Sign in")
    page.wait_for_url("**/app")
    follow(page, "Create a zone")

    page.get_by_label("Name").fill("Hall 1")
    page.get_by_label("Columns on each side").fill("3")
    page.get_by_label("Columns across the end").fill("2")
    expect(page.locator("#preview .slot")).to_have_count(16)
    page.locator("[data-slot=E-01-2]").click()
    press(page, "Create zone")
    follow(page, "Upload a file")

    demand = generate_kits(12, 200)
    rows = (f"SO-{k},{sku},{n},03/04/2025\n" for k in range(200) for sku, n in demand.order(k).items())
    upload(page, "Order,SKU,Quantity,Date\n" + "".join(rows) + "SO-0,P-001,-2,03/04/2025\n")
    press(page, "Day first")
    shows(page, "200 orders found")
    shows(page, "3 Apr 2025")
    shows(page, "1 row: a return")
    assert ok(api.get("/zones/Hall 1/imports"))["imports"] == []
    press(page, "Import 200 orders")
    follow(page, "Make a plan")

    page.get_by_label("Search", exact=True).select_option("Quick")
    press(page, "Make the plan")
    expect(page.get_by_role("progressbar", name="Working out the plan")).to_be_visible()
    run_jobs()
    shows(page, "The new layout")
    assert live_slots(api, "Hall 1") == {}
    assert "already stand as planned" in confirm(page, "Accept")
    shows(page, "has been active since")

    (plan,) = ok(api.get("/zones/Hall 1/plans"))["plans"]
    slots = live_slots(api, "Hall 1")
    assert (plan["status"], plan["assignment"], len(slots)) == ("active", slots, 12)
    assert "E-01-2" not in slots.values()
    page.get_by_role("link", name="Overview").click()
    hottest = ok(api.get("/zones/Hall 1/correlations"))["items"][0]["sku"]
    expect(page.locator(f"[data-slot={slots[hottest]}]")).to_have_class(re.compile("heat-6"))


def test_abandoning_a_plan_says_what_still_stands_in_staging(page, api, run_jobs):
    slotted_zone(api, run_jobs)
    slots = live_slots(api)
    first, second = [sku for sku in slots if slots[sku].endswith("2")][:2]
    plan = make_plan(api, run_jobs, assignment=slots | {first: slots[second], second: slots[first]})
    staged = f"{plan['moves'][0]['sku']} in staging-1"
    page.goto(f"/app/plans/{plan['plan_id']}")
    expect(page.locator(".slot.marked:visible")).to_have_count(4)
    expect(page.locator(".arrow")).to_have_count(2)
    handheld = page.get_by_role("link", name="Open on a handheld")
    assert handheld.get_attribute("href") == f"../../handheld?plan={plan['plan_id']}"

    press(page, "Accept")
    page.get_by_role("button", name="Go back").click()
    confirm(page, "Confirm step 1")
    shows(page, "1 of 3 lifts done")
    assert staged in confirm(page, "Abandon the plan")
    shows(page, f"Left in staging: {staged}")
    assert ok(api.get(f"/plans/{plan['plan_id']}"))["status"] == "rejected"


def test_a_refused_change_is_explained_beside_its_button(page, api, run_jobs):
    page.refusals.add(409)
    slotted_zone(api, run_jobs)
    plan = make_plan(api, run_jobs, policy="vertical")
    page.goto(f"/app/plans/{plan['plan_id']}")
    ok(api.put("/zones/A/items", json={"items": [{"sku": "P-001", "slot": None}]}))
    press(page, "Accept")
    page.get_by_role("dialog").get_by_role("button", name="Accept").click()
    expect(page.locator(".ways").get_by_role("alert")).to_contain_text("have changed since")
    page.reload()
    shows(page, "out of date")
    expect(page.get_by_role("button", name="Accept")).to_have_count(0)


def test_a_compared_layout_becomes_a_plan_and_the_night_can_be_run_now(page, api, run_jobs):
    slotted_zone(api, run_jobs)
    page.goto("/app/zones/A/comparisons")
    page.get_by_label("Search").select_option("Quick")
    press(page, "Compare policies")
    shows(page, "Comparing policies")
    run_jobs()
    shows(page, "Cost of an order")
    layouts = ok(api.get("/zones/A/comparisons"))["comparisons"][0]["policies"]["layouts"]
    costs = sorted(layout["cost"] for layout in layouts)
    expect(page.locator(".bar .value")).to_have_text([f"{cost:.1f} m" for cost in costs])

    follow(page, "Horizontal")
    press(page, "Plan the moves")
    shows(page, "Working out the plan")
    page.goto("/app/zones/A/nightly-runs")
    press(page, "Run now")
    shows(page, "Reviewing the layout")
    assert "Looking for a better layout" in api.get("/app/zones/A").text
    run_jobs()
    shows(page, ok(api.get("/zones/A/nightly-runs"))["runs"][0]["detail"])
    made = next(plan for plan in ok(api.get("/zones/A/plans"))["plans"] if plan["policy"] == "custom")
    assert made["assignment"] == next(one["assignment"] for one in layouts if one["name"] == "horizontal")


def test_a_nightly_proposal_to_bring_an_item_in_waits_for_its_go_ahead(page, api, run_jobs):
    slotted_zone(api, run_jobs)
    import_kits(api, orders=300, day="2025-03-02", seed=1)
    ok(api.put("/zones/A", json={"plans_need_approval": True}))
    ok(api.put("/zones/A/items", json={"items": [{"sku": "P-001", "slot": None}]}))
    page.goto("/app/zones/A/plans")
    follow(page, "Asked for, without a slot")
    expect(page.get_by_role("link", name="P-001")).to_be_visible()

    run = ok(api.post("/zones/A/nightly-runs"))
    run_jobs()
    page.goto(f"/app/plans/{ok(api.get('/nightly-runs/' + run['run_id']))['plan_id']}")
    shows(page, "20.0 m to the reserve")
    shows(page, "Round 1")
    expect(page.get_by_role("button", name="Confirm step 1")).to_have_count(0)
    press(page, "Give the go-ahead")
    expect(page.get_by_role("button", name="Confirm step 1")).to_be_visible()
