from tests.support import live_slots, make_plan, make_zone, ok
from tests.web.pages.steps import press, shows, slotted_zone, upload


def test_several_columns_are_asked_about_at_once_and_skipped_rows_can_be_kept(page, api):
    make_zone(api)
    page.refusals.add(422)
    page.goto("/app/zones/A/imports")
    upload(page, "tilaus,tuote,kpl,status\nT-1,A-7,5,paid\nT-1,A-8,2,paid\nT-2,A-8,2,cancelled\n")
    for label, column in (("Order number", "tilaus"), ("SKU", "tuote"), ("Quantity", "kpl")):
        page.get_by_label(label, exact=True).select_option(column)
    press(page, "Read it so")
    shows(page, "1 order found")
    page.get_by_label("Count cancelled orders").check()
    press(page, "Import 2 orders")
    shows(page, "Imported 2 orders")


def test_a_list_that_would_undo_a_plan_asks_and_shows_the_slots_that_change(page, api, run_jobs):
    slotted_zone(api, run_jobs)
    stale = live_slots(api)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random', seed=5)['plan_id']}/activate"))
    moved = len(stale.items() - live_slots(api).items())
    page.refusals.add(422)
    page.goto("/app/zones/A/imports#items")
    upload(page, "sku,slot\n" + "".join(f"{sku},{slot}\n" for sku, slot in stale.items()))
    shows(page, "take back what a plan has moved")
    press(page, "Take the file's slots")
    shows(page, f"The slot of {moved} items will change")
    press(page, "Import 12 items")
    shows(page, "Imported 12 items")
    assert live_slots(api) == stale
