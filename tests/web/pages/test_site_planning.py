from tests.plans.test_site_plans import make_hall, places
from tests.support import ok
from tests.web.pages.steps import confirm, follow, press, shows


def test_a_planner_makes_a_site_plan_and_carries_it_out(page, api, run_jobs):
    make_hall(api)
    page.goto("/app/sites/Hall/plans")
    page.get_by_label("Search", exact=True).select_option("Quick")
    press(page, "Make the plan")
    shows(page, "Working out the plan")
    ok(api.post("/sites/Hall/nightly-runs"))
    run_jobs()
    shows(page, "An order touches")
    plan = ok(api.get(page.url.replace("/app", "")))
    confirm(page, "Confirm step 1")
    shows(page, f"1 of {plan['lifts']} lifts done")
    ok(api.post("/zones/B/correlations"))  # Or the page would count them, and reload.
    page.goto("/app/zones/B")
    follow(page, "Go to the moves")
    confirm(page, "Accept: they stand as planned")
    shows(page, "This plan has been active since")
    assert places(api) == plan["assignment"]
    follow(page, "Plans of Hall")
    shows(page, "Plan proposed")
    page.goto("/app/sites/Hall")
    shows(page, "With it, an order touches")
    ok(api.put("/zones/A", json={"orders_per_base": 4}))
    page.reload()
    shows(page, "with full batches")
    page.goto(f"/app/site-plans/{plan['plan_id']}")
    shows(page, "share of a full batch")
    link = page.get_by_role("navigation", name="This site").get_by_role("link", name="Handheld")
    assert link.evaluate("link => link.pathname") == "/handheld"
