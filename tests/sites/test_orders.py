import itertools
import random

import pytest

from tests.sites.steps import parts, pick, reread, told
from tests.support import at_once, make_zone, ok, refused, send_order, send_site_order, stops_of
from upick.engine import Line, Zone, route_order
from upick.sites.orders.cheapest import cheapest_zones


def live_routes(api):
    found = (route for zone in "ABC" for route in ok(api.get(f"/zones/{zone}/routes"))["routes"])
    return [route for route in found if route["status"] != "cancelled"]


def test_an_order_is_split_into_the_routes_that_its_zones_would_give(api, hall):
    lines = {"a1": 2, "a2": 1, "b1": 3}
    tried = ok(send_site_order(api, lines, None, dry_run=True), 200)
    assert (tried["id"], live_routes(api)) == (None, [])
    order = ok(send_site_order(api, lines, priority=4), 201)
    assert parts(order) == {"A SO-1": {"a1": 2, "a2": 1}, "B SO-1": {"b1": 3}}
    alone = [ok(send_order(api, part, zone=at[0], dry_run=True)) for at, part in parts(order).items()]
    assert [route["tours"] for route in order["routes"]] == [route["tours"] for route in alone]
    assert order["cost"] == tried["cost"] == pytest.approx(40 + sum(r["cost"]["total"] for r in alone))
    assert order == reread(api, order) == ok(send_site_order(api, lines), 200)
    assert order["routes"] == live_routes(api)
    changed = ok(api.patch(f"/orders/{order['id']}", json={"due_at": "2027-01-04T09:30:00Z"}))
    assert {(r["priority"], r["due_at"]) for r in (changed, *changed["routes"])} == {(4, changed["due_at"])}


def test_an_order_is_stored_whole_or_not_at_all_and_once(api, hall):
    refused(send_site_order(api, {"a1": 1, "nowhere": 1}), 422, "unpickable_skus", "nowhere")
    ok(send_order(api, {"c1": 1}, zone="C"))
    refused(send_site_order(api, {"a1": 1, "c1": 1}), 409, "order_in_zone", "C")
    assert (len(live_routes(api)), ok(api.get("/sites/Hall/orders"))["orders"]) == (1, [])
    answers = at_once(lambda _: send_site_order(api, {"a1": 1, "b1": 1}, "SO-2"), range(6))
    assert sorted(answer.status_code for answer in answers) == [200] * 5 + [201]
    assert len({answer.json()["id"] for answer in answers}) == 1 and len(live_routes(api)) == 3
    refused(send_order(api, {"a2": 1}, "SO-2", replace=True), 409, "route_of_site_order")


def test_lines_that_no_zone_can_pick_count_as_demand(api, hall):
    order = ok(send_site_order(api, {"a1": 1, "new": 2}, partial=True))
    assert order["unrouted"] == [{"sku": "new", "quantity": 2, "reason": "unslotted"}]
    nothing = ok(send_site_order(api, {"new": 1}, "SO-2", partial=True), 201)
    assert (nothing["status"], nothing["routes"]) == ("done", [])
    assert [event["data"]["order_id"] for event in told(api)] == ["SO-2"]
    found = ok(api.post("/sites/Hall/correlations"))
    assert (found["orders"], found["pairs"]) == (2, [{"a": "a1", "b": "new", "sigma": 0.5, "orders": 1}])


def test_lines_may_name_their_zone_and_slot(api, hall):
    def send(*lines):
        return send_site_order(api, [{"quantity": 1} | line for line in lines], dry_run=True)

    named = ok(send({"sku": "both", "slot": "R-02-2"}, {"sku": "x", "slot": "L-05-1", "zone": "C"}))
    assert parts(named) == {"B SO-1": {"both": 1}, "C SO-1": {"x": 1}}
    refused(send({"sku": "x", "slot": "L-05-1"}), 422, "ambiguous_slot")
    refused(send({"sku": "x", "slot": "none"}), 422, "unknown_slot")
    refused(send({"sku": "a1", "zone": "B"}), 422, "unpickable_skus")
    refused(send({"sku": "a1", "unit_weight": 99}), 422, "unpickable_skus", "weighs")


def test_replacing_keeps_routes_that_are_still_needed_until_picking_begins(api, hall):
    first = ok(send_site_order(api, {"a1": 1, "b1": 1}, priority=3))
    refused(send_site_order(api, {"a2": 2, "c1": 1}), 409, "order_differs")
    second = ok(send_site_order(api, {"a2": 2, "c1": 1}, replace=True), 200)
    assert parts(second) == {"A SO-1": {"a2": 2}, "C SO-1": {"c1": 1}} and not second["short"]
    assert second["routes"][0]["route_id"] == first["routes"][0]["route_id"]
    assert [route["priority"] for route in live_routes(api)] == [3, 3]
    ok(api.post("/zones/C/routes/next", json={"terminal": "T"}))
    refused(send_site_order(api, {"a1": 1}, replace=True), 409, "picking_has_begun")
    assert (parts(reread(api, second)), told(api)) == (parts(second), [])


def test_an_order_ends_once_with_its_last_route_and_comes_again_when_corrected(api, hall):
    orders = [ok(send_site_order(api, {"a1": 2, "b1": 1, "c1": 1}, f"SO-{k}")) for k in range(4)]
    pick(api, orders[0]["routes"][0])
    assert [o["order_id"] for o in ok(api.get("/sites/Hall/orders?status=picking"))["orders"]] == ["SO-0"]
    at_once(lambda route: pick(api, route), [route for order in orders for route in order["routes"]][1:])
    assert sorted(event["data"]["order_id"] for event in told(api)) == [f"SO-{k}" for k in range(4)]
    polled = ok(api.get("/sites/Hall/orders?status=done"))
    assert len(polled["orders"]) == 4
    route = orders[1]["routes"][0]
    ok(api.put(f"/routes/{route['route_id']}/stops/1/correction", json={"picked": 1}))
    (again,) = ok(api.get(f"/sites/Hall/orders?status=done&cursor={polled['cursor']}"))["orders"]
    assert again["short"] and again["lines"][0] == {"sku": "a1", "quantity": 2, "picked": 1}
    assert (told(api)[-1]["type"], told(api)[-1]["data"]["lines"]) == ("order.corrected", again["lines"])
    refused(api.delete(f"/orders/{again['id']}"), 409, "order_done")


def test_a_cancelled_order_says_what_to_put_back_and_can_be_sent_again(api, hall):
    order = ok(send_site_order(api, {"a1": 2, "b1": 1}))
    pick(api, order["routes"][0])
    cancelled = ok(api.delete(f"/orders/{order['id']}"))
    assert cancelled == ok(api.delete(f"/orders/{order['id']}"))
    assert [o["status"] for o in (cancelled, *cancelled["routes"])] == ["cancelled", "done", "cancelled"]
    assert [(units["sku"], units["quantity"]) for units in cancelled["put_back"]] == [("a1", 2)]
    again = ok(send_site_order(api, {"a1": 2, "b1": 1}), 201)
    assert list(parts(again)) == ["A SO-1/2", "B SO-1"]
    pick(api, again["routes"][0])
    ok(api.delete(f"/routes/{again['routes'][1]['route_id']}"))
    assert [(e["type"], e["data"]["short"]) for e in told(api)] == [
        ("order.cancelled", False),
        ("order.done", True),
    ]
    assert ok(api.post("/sites/Hall/correlations"))["orders"] == 1


def test_a_key_for_one_zone_sees_only_that_zone_in_the_sites_feed(api, hall):
    make_zone(api, [{"sku": "d", "slot": "L-01-1"}], "D")
    key = "Bearer " + ok(api.post("/keys", json={"name": "A", "role": "planner", "zones": ["A", "D"]}))["key"]
    for route in ok(send_site_order(api, {"a1": 1, "b1": 1}))["routes"]:
        pick(api, route)
    assert {event["zone"] for event in told(api, "")} == {"A", "B", "C", None}
    assert {event["zone"] for event in told(api, "", Authorization=key)} == {"A"}
    for zone, site in (("D", "Hall"), ("A", None)):
        refused(api.put(f"/zones/{zone}", json={"site": site}, headers={"Authorization": key}), 403)
    ok(api.put("/zones/A", json={"site": "Hall", "gap": 0.4}, headers={"Authorization": key}))


def test_a_sku_of_several_zones_is_taken_where_the_order_costs_least(api):
    chance, skus = random.Random(1), [f"s{k}" for k in range(12)]
    shapes = {"A": Zone(8, 6), "B": Zone(4, 2), "C": Zone(6, 10)}
    visits, slots = {"A": 3, "B": 9, "C": 0}, {}
    for name, shape in shapes.items():
        slots[name] = dict(zip(chance.sample(skus, 8), chance.sample(shape.labels, 8), strict=True))
        items = [{"sku": sku, "slot": slot} for sku, slot in slots[name].items()]
        columns = dict(
            zip(("side_columns", "end_columns"), {"A": (8, 6), "B": (4, 2), "C": (6, 10)}[name], strict=True)
        )
        make_zone(api, items, name, site="Hall", visit_cost=visits[name], **columns)
    homes = {sku: zones for sku in skus if (zones := [name for name in slots if sku in slots[name]])}

    def cost(order, zones):
        taken = {
            name: [sku for sku, zone in zip(order, zones, strict=True) if zone == name] for name in zones
        }
        return sum(
            visits[name]
            + route_order(shapes[name], [Line(s, slots[name][s], order[s], 1) for s in own]).cost.total
            for name, own in taken.items()
        )

    for _ in range(12):
        order = {sku: chance.randint(1, 9) for sku in chance.sample(sorted(homes), chance.randint(1, 7))}
        least = min(cost(order, zones) for zones in itertools.product(*(homes[sku] for sku in order)))
        assert ok(send_site_order(api, order, dry_run=True))["cost"] == pytest.approx(least, abs=1e-4)


def test_an_empty_stillage_is_avoided_where_another_zone_has_the_item(api, hall):
    assert list(parts(ok(send_site_order(api, {"a1": 1, "both": 1}, dry_run=True)))) == ["A SO-1"]
    ok(api.post("/zones/A/exchanges", json={"slot": "R-01-2"}))
    order = ok(send_site_order(api, {"a1": 1, "both": 1}))
    assert [stop["unavailable"] for route in order["routes"] for stop in stops_of(route)] == [None, None]


@pytest.mark.parametrize("seed", range(20))
def test_the_choice_is_exact_for_any_prices_and_keeps_to_its_budget(seed):
    chance, prices = random.Random(seed), {}
    choices = [chance.sample("ABCD", chance.randint(2, 3)) for _ in range(6)]

    def price(zone, lines):
        return prices.setdefault((zone, lines), chance.random() + len(lines) ** 0.5)

    def total(zones):
        return sum(price(zone, frozenset(k for k in range(6) if zones[k] == zone)) for zone in "ABCD")

    assert total(cheapest_zones(choices, price, 1000)) == pytest.approx(
        min(map(total, itertools.product(*choices)))
    )
    prices.clear()
    chosen = cheapest_zones(choices * 10, price, 100)
    assert all(zone in zones for zone, zones in zip(chosen, choices * 10, strict=True)) and len(prices) < 170
