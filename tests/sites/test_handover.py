"""Open stops follow an item into another zone."""

import pytest

from tests.sites.steps import parts, pick, reread, told
from tests.support import at_once, ok, refused, send_order, send_site_order, stops_of
from upick.zones.sites.moving import Relocation, relocate
from upick.zones.sites.queries import get_site


def move(api, **places):
    items = [{"sku": sku, "zone": place[0], "slot": place[2:]} for sku, place in places.items()]
    return api.put("/sites/Hall/items", json={"items": items})


def finish(api, order):
    for route in reread(api, order)["routes"]:
        pick(api, route)
    done = reread(api, order)
    assert done["status"] == "done" and not done["short"]
    assert all(line["picked"] == line["quantity"] for line in done["lines"])


def test_waiting_routes_exchange_their_stops(api, hall):
    order = ok(send_site_order(api, {"a1": 1, "a2": 2, "b1": 3}, priority=5))
    ok(move(api, a1="B L-01-2", b1="A L-01-2"))
    now = reread(api, order)
    assert parts(now) == {"A SO-1": {"a2": 2, "b1": 3}, "B SO-1": {"a1": 1}}
    assert ({route["priority"] for route in now["routes"]}, told(api)) == ({5}, [])
    assert ok(send_site_order(api, {"a1": 1, "a2": 2, "b1": 3}), 200) == now
    finish(api, order)
    found = ok(api.post("/sites/Hall/correlations"))
    assert (found["orders"], len(found["pairs"])) == (1, 3)


def test_a_zone_that_has_done_its_part_gets_a_second_route(api, hall):
    order = ok(send_site_order(api, {"a1": 1, "a2": 2, "b1": 3}))
    pick(api, order["routes"][0], "a2")
    pick(api, order["routes"][1])
    ok(move(api, a1="B L-05-1", a2="B L-05-2"))
    now = reread(api, order)
    assert parts(now) == {"A SO-1": {"a2": 2}, "B SO-1": {"b1": 3}, "B SO-1/2": {"a1": 1}}
    assert [each["status"] for each in (now, *now["routes"])] == ["picking", "done", "done", "planned"]
    finish(api, order)
    assert (len(told(api)), ok(api.post("/sites/Hall/correlations"))["orders"]) == (1, 1)


@pytest.mark.parametrize("kind", ["routes", "batches"])
def test_a_pick_that_is_undone_follows_an_item_that_has_left(api, hall, kind):
    ok(api.put("/zones/A", json={"orders_per_base": 4}))
    orders = [ok(send_site_order(api, {"a1": 1, "a2": 2}, number)) for number in "12"]
    trip = ok(api.post(f"/zones/A/{kind}/next", json={"terminal": "T"}))
    stop = next(stop for stop in stops_of(trip) if stop["sku"] == "a1")
    address = f"/{kind}/{trip['batch_id'] or trip['route_id']}/stops"
    ok(api.put(f"{address}/{stop['stop_id']}", json={"picked": stop["quantity"]}))
    ok(move(api, a1="C L-05-1"))
    for _ in ("sent", "sent again"):
        (left,) = stops_of(ok(api.delete(f"{address}/{stop['stop_id']}")))
        assert left["sku"] == "a2"
    assert parts(reread(api, orders[0])) == {"A 1": {"a2": 2}, "C 1": {"a1": 1}}
    ok(api.put(f"{address}/{left['stop_id']}", json={"picked": left["quantity"]}))
    for order in orders:
        finish(api, order)


def test_a_batch_goes_on_without_the_item(api, hall):
    ok(api.put("/zones/A", json={"orders_per_base": 4}))
    orders = [
        ok(send_site_order(api, lines, n)) for n, lines in (("1", {"a1": 1}), ("2", {"a1": 2, "a2": 3}))
    ]
    batch = ok(api.post("/zones/A/batches/next", json={"terminal": "T"}))
    ok(move(api, a1="C L-05-1"))
    (stop,) = stops_of(ok(api.get(f"/batches/{batch['batch_id']}")))
    assert (stop["sku"], stop["quantity"]) == ("a2", 3)
    ok(api.put(f"/batches/{batch['batch_id']}/stops/{stop['stop_id']}", json={"picked": 3}))
    for order in orders:
        finish(api, order)


def test_stops_wait_for_an_item_that_is_lifted_between_zones(api, database, hall):
    before = ok(send_site_order(api, {"a1": 1}))
    with database.begin() as connection:
        relocate(
            connection, get_site(connection, "Hall", lock=True), [Relocation("a1", "A", "C", "L-05-1", True)]
        )
    during = ok(send_site_order(api, {"a1": 1}, "SO-2"), 201)
    for order in (before, during):
        (route,) = reread(api, order)["routes"]
        assert (route["zone"], stops_of(route)[0]["waiting_for"]) == ("C", "move")
    with database.begin() as connection:
        relocate(connection, get_site(connection, "Hall", lock=True), [Relocation("a1", "C", "C", "L-05-1")])
    assert stops_of(reread(api, before)["routes"][0])[0]["slot"] == "L-05-1"


def test_stops_follow_an_item_that_is_moved_through_the_zones_own_lists(api, hall):
    order = ok(send_site_order(api, {"a1": 1, "a2": 1}))
    ok(api.put("/zones/A/items", json={"items": [{"sku": "a1", "slot": None}]}))
    ok(api.put("/zones/C/items", json={"items": [{"sku": "a1", "slot": "L-05-1"}]}))
    assert parts(reread(api, order)) == {"A SO-1": {"a2": 1}, "C SO-1": {"a1": 1}}


def test_nothing_leaves_that_an_open_order_could_not_follow(api, hall):
    route = ok(send_order(api, {"a1": 1, "a2": 1}, "direct"))
    refused(move(api, a1="C L-05-1"), 409, "item_in_use", "direct", "a1")
    pick(api, route, "a1")
    ok(move(api, a1="C L-05-1"))
    order = ok(send_site_order(api, {"a1": 1}))
    refused(api.put("/zones/C", json={"site": None}), 409, "zone_in_use", "SO-1")
    refused(api.delete("/zones/C?with_history=true"), 409, "zone_in_use")
    finish(api, order)
    ok(api.delete("/zones/C?with_history=true"))


def test_no_order_that_arrives_during_a_move_is_left_behind(api, hall):
    def act(k):
        return ok(move(api, a1="C L-05-1") if k == 4 else send_site_order(api, {"a1": 1, "a2": 1}, str(k)))

    at_once(act, range(9))
    orders = ok(api.get("/sites/Hall/orders?status=open"))["orders"]
    assert [list(parts(order).values()) for order in orders] == [[{"a2": 1}, {"a1": 1}]] * 8
