"""Zones join and leave a site, and demand follows its items."""

from tests.support import live_slots, make_zone, ok, refused, send_order
from upick.history.demand import load_demand
from upick.history.pruning import prune_history
from upick.zones.queries import get_zone
from upick.zones.sites.queries import get_site


def demand(database, name):
    with database.begin() as connection:
        found = load_demand(connection, (get_site if name == "Hall" else get_zone)(connection, name))
    return sorted((found.order(k) for k in range(len(found))), key=lambda order: sorted(order.items()))


def history(api, rows, to="/sites/Hall", query=""):
    return ok(api.post(f"{to}/history{query}", content="order_id,sku,quantity\n" + rows.replace(" ", "\n")))


def put(api, *items):
    return api.put("/sites/Hall/items", json={"items": list(items)})


def places(api):
    return {item["sku"]: (item["zone"], item["slot"]) for item in ok(api.get("/sites/Hall/items"))["items"]}


def test_history_gives_an_empty_site_its_items(api, database):
    refused(api.get("/sites/Hall"), 404, "unknown_site")
    make_zone(api, site="Hall")
    assert history(api, "1,x,2 1,y,1 2,x,1", query="?create_items=true&dry_run=true")["created_items"] == 2
    assert places(api) == {}
    report = history(api, "1,x,2 1,y,1 2,x,1", query="?create_items=true")
    assert places(api) == {"x": (None, None), "y": (None, None)}
    found = ok(api.post("/sites/Hall/correlations"))
    assert found["pairs"] == [{"a": "x", "b": "y", "sigma": 0.5, "orders": 1}]
    assert demand(database, "A") == []
    ok(put(api, {"sku": "x", "slot": "L-01-1"}))
    assert demand(database, "A") == [{"x": 1}, {"x": 2}]
    ok(api.delete("/sites/Hall/items?sku=y"))
    assert ok(api.get("/sites/Hall/correlations"))["pairs"] == []
    assert [found["site"] for found in ok(api.get("/sites/Hall/imports"))["imports"]] == ["Hall"]
    ok(api.delete(f"/imports/{report['import_id']}"))
    assert demand(database, "Hall") == []


def test_zones_join_and_leave_with_their_data(api, database):
    for zone in "AB":
        make_zone(api, [{"sku": zone, "slot": "L-01-1"}, {"sku": "both", "slot": "L-02-1"}], zone)
        history(api, f"1,{zone},1 {zone}2,both,2", f"/zones/{zone}")
    before = demand(database, "A")
    for zone in "AB":
        assert ok(api.put(f"/zones/{zone}", json={"site": "Hall"}))["site"] == "Hall"
    assert ok(api.get("/sites"))["sites"] == [{"name": "Hall", "zones": ["A", "B"]}]
    assert demand(database, "A") == before == [{"A": 1}, {"both": 2}]
    ok(send_order(api, {"A": 5}), 201)
    history(api, "9,B,7")
    assert demand(database, "Hall") == [{"A": 1, "B": 1}, {"A": 5}, {"B": 7}, {"both": 2}, {"both": 2}]
    ok(api.put("/zones/B", json={"site": None}))
    assert demand(database, "B") == [{"B": 1}, {"both": 2}]
    assert demand(database, "Hall") == [{"A": 1}, {"A": 5}, {"B": 7}, {"both": 2}]
    assert places(api)["B"] == (None, None)


def test_demand_goes_with_an_item_and_each_order_counts_once(api, database, hall):
    history(api, "1,a1,1 1,b1,2 2,a1,3 2,a2,1")
    history(api, "2,a1,4 3,a1,5", "/zones/A")
    ok(api.put("/zones/B/counts", json={"counts": [{"sku": "b1", "units": 30}]}))
    ok(api.post("/zones/A/exchanges", json={"slot": "L-01-2"}))
    whole = demand(database, "Hall")
    assert whole == [{"a1": 1, "b1": 2}, {"a1": 4, "a2": 1}, {"a1": 5}]

    ok(put(api, {"sku": "a1", "zone": "B", "slot": "L-01-2"}, {"sku": "b1", "zone": "A", "slot": "L-01-2"}))
    assert demand(database, "A") == [{"a2": 1}, {"b1": 2}]
    assert demand(database, "B") == [{"a1": 1}, {"a1": 4}, {"a1": 5}]
    assert demand(database, "Hall") == whole
    assert [(c["sku"], c["units"]) for c in ok(api.get("/zones/A/counts"))["counts"]] == [("b1", 30)]
    assert [e["sku"] for e in ok(api.get("/zones/B/exchanges?status=open"))["exchanges"]] == ["a1"]

    # By hand, through the zones' own lists.
    ok(api.put("/zones/B/items", json={"items": [{"sku": "a1", "slot": None}]}))
    ok(api.put("/zones/C/items", json={"items": [{"sku": "a1", "slot": "L-05-1"}]}))
    assert (demand(database, "B"), demand(database, "C")) == ([], [{"a1": 1}, {"a1": 4}, {"a1": 5}])


def test_item_lists_reach_every_zone_and_can_be_undone(api, hall):
    before = places(api)
    ok(put(api, *ok(api.get("/sites/Hall/items"))["items"]))
    assert places(api) == before and live_slots(api, "B")["both"] == "R-02-2"
    refused(put(api, {"sku": "new", "slot": "L-05-1"}), 422, "ambiguous_slot", "A", "B")
    refused(put(api, {"sku": "a1", "zone": "Z"}), 422, "unknown_zone")
    refused(put(api, {"sku": "a1", "zone": "C", "slot": "L-01-2"}), 409, "slot_taken")
    refused(put(api, {"sku": "both", "zone": "C"}), 409, "item_in_several_zones")
    listed = "sku,name,zone,slot\nboth,Nut,,\na1,Bolt,,L-04-1\nnew,Cap,,\nc1,,B,L-07-1\n"
    report = ok(api.post("/sites/Hall/items/import", content=listed))
    assert (report["created_items"], report["changed_items"]) == (1, 3)
    assert places(api) == before | {"a1": ("A", "L-04-1"), "c1": ("B", "L-07-1"), "new": (None, None)}
    assert {item["sku"]: item["name"] for item in ok(api.get("/zones/B/items"))["items"]}["both"] == "Nut"
    ok(api.delete(f"/imports/{report['import_id']}"))
    assert places(api) == before | {"new": (None, None)}


def test_pruning_keeps_the_longest_window_of_the_site(api, database, hall):
    ok(api.put("/zones/A", json={"history_days": 1}))
    ok(api.put("/zones/B", json={"history_days": 5}))
    ok(api.put("/zones/C", json={"history_days": 1}))
    for to in ("/zones/A", "/sites/Hall"):
        rows = "".join(f"{to}{day},a1,1,2025-03-{day:02}\n" for day in range(1, 11))
        ok(api.post(f"{to}/history", content="order_id,sku,quantity,date\n" + rows))
    with database.begin() as connection:
        assert prune_history(connection, get_zone(connection, "A"), 1) == 4
        assert prune_history(connection, get_site(connection, "Hall"), 1) == 4
    assert len(demand(database, "Hall")) == 12
