import re

from tests.routes.steps import by_sku, finish, read, stocked_zone, take
from tests.support import ok, send_order
from tests.web.pages.steps import confirm, shows


def test_a_planner_rushes_an_order_has_it_batched_and_corrects_its_count(page, api):
    stocked_zone(api, orders_per_base=2)
    ok(send_order(api, {"a": 3, "b": 1}, "old"))
    rush = ok(send_order(api, {"a": 2, "new": 1}, "rush", partial=True, due_at="2020-01-01T00:00:00Z"))
    page.goto(f"/app/routes/{rush['route_id']}")
    shows(page, "It has no slot here")
    page.get_by_label("Priority").fill("7")
    page.get_by_role("button", name="Change the priority").click()
    shows(page, "priority 7")
    page.goto("/app/zones/A/routes?status=planned")
    assert page.locator("a.item").all_text_contents() == ["rush", "old"]
    shows(page, "Late")
    confirm(page, "Divide into batches")
    shows(page, "The waiting orders are in batches.")

    page.goto(f"/app/routes/{rush['route_id']}/pick-list")
    shares = page.locator("table.stops tr", has_text="L-07-2").locator("div").all_text_contents()
    assert shares == ["2 into compartment 1", "3 into compartment 2"]

    batch = finish(api, take(api, kind="batches"))
    page.goto(f"/app/routes/{rush['route_id']}")
    row = page.locator("table.stops tr", has_text="L-07-2")
    row.get_by_text("Change the count").click()
    row.get_by_role("spinbutton").fill("1")
    row.get_by_role("combobox").select_option("damaged")
    row.get_by_role("button").click()
    shows(page, "Done, short")
    assert by_sku(read(api, batch))["a"].items() >= {"picked": 1, "short_reason": "damaged"}.items()
    page.goto("/app/zones/A/savings")
    shows(page, "on 2 picked orders")


def test_a_route_in_a_floor_plan_is_drawn_with_what_it_waits_for_and_what_to_put_back(api):
    slots = [{"code": code, "shelf": "L", "offset": 1 + n, "level": 1} for n, code in enumerate(("K1", "K2"))]
    ok(api.put("/zones/A", json={"floor_plan": {"length": 5, "width": 4, "slots": slots}}))
    ok(api.put("/zones/A/items", json={"items": [{"sku": "x", "slot": "K1"}, {"sku": "y", "slot": "K2"}]}))
    route = ok(send_order(api, {"x": 2, "y": 1}))
    address = f"/routes/{route['route_id']}"
    ok(api.post("/zones/A/exchanges", json={"slot": "K2"}))
    ok(api.put(f"{address}/stops/{by_sku(route)['x']['stop_id']}", json={"picked": 2}))
    ok(api.post(f"{address}/set-aside", json={"reason": "Pallet in the way"}))
    assert re.search("Pallet in the way.*Waits for an exchange", api.get(f"/app{address}").text, re.S)
    ok(api.delete(address))
    assert "Put back 2 × x" in api.get(f"/app{address}/pick-list").text
    nothing = ok(send_order(api, {"z": 1}, "SO-2", partial=True))
    assert "Nothing to pick" in api.get(f"/app/routes/{nothing['route_id']}").text
    assert api.get("/app/zones/A/try").is_success
