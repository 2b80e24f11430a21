from tests.support import live_slots, make_plan, make_zone, ok, refused, send_order, stops_of

ITEMS = [{"sku": sku, "slot": f"L-0{column}-2"} for column, sku in enumerate(("a", "b/..", "c"), 1)]


def skus(api):
    return [item["sku"] for item in ok(api.get("/zones/A/items"))["items"]]


def test_an_item_has_a_size_any_level_and_several_barcodes_by_which_it_is_found(api):
    item = {"sku": "a", "size": "bin", "level": 5, "barcode": "1", "barcodes": ['2,"{', "Ölfilter"]}
    make_zone(api, [item, {"sku": "b", "barcodes": ["3"]}])
    ok(api.put("/zones/A/items", json={"items": [{"sku": "a", "name": "Bolt"}]}))
    assert ok(api.get("/zones/A/items"))["items"][0].items() >= item.items()
    assert "Bolt" in api.get("/app/zones/A/items?q=ölfilter").text


def test_items_and_zones_come_in_pages_when_asked(api):
    for name in ("Ü", "A", "b"):
        make_zone(api, [{"sku": sku} for sku in "aéZ"], name)
    for address, key, expected in (("/zones", "name", "AbÜ"), ("/zones/A/items", "sku", "Zaé")):
        first = ok(api.get(address, params={"limit": 2}))
        second = ok(api.get(address, params={"limit": 1, "cursor": first["next_cursor"]}))
        listed = address.rpartition("/")[2]
        assert [entry[key] for entry in first[listed] + second[listed]] == list(expected)
        assert second["next_cursor"] is None


def test_the_client_reads_pages_and_floor_plans_and_deletes_an_item(api, client):
    make_zone(api, ITEMS)
    assert client.put_zone("B", floor_plan=client.get_floor_plan("A")).slots == 44
    client.delete_item("A", "b/..")
    first = client.item_page("A", limit=1)
    assert [item.sku for item in first.items + client.item_page("A", cursor=first.next_cursor).items] == [
        "a",
        "c",
    ]
    assert client.get_shift("A", hours=2).waiting == 0


def test_a_deleted_item_leaves_the_demand_of_the_others_and_finished_routes_as_they_were(api):
    make_zone(api, ITEMS)
    ok(api.post("/zones/A/history", content="order_id,sku\n1,a\n1,b/..\n2,b/..\n3,c\n"))
    route = ok(send_order(api, {"b/..": 1}))
    refused(api.delete("/zones/A/items", params={"sku": "b/.."}), 409, "item_in_use", "SO-1")
    ok(api.put(f"/routes/{route['route_id']}/stops/1", json={"picked": 1}))
    ok(api.post("/zones/A/correlations"))
    ok(api.delete("/zones/A/items", params={"sku": "b/.."}), 204)
    assert skus(api) == ["a", "c"]
    counted = ok(api.get("/zones/A/correlations"))
    assert {item["sku"]: item["mu"] for item in counted["items"]} == {"a": 0.5, "c": 0.5}
    assert stops_of(ok(api.get(f"/routes/{route['route_id']}")))[0]["sku"] == "b/.."
    refused(api.delete("/zones/A/items", params={"sku": "b/.."}), 404, "unknown_sku")
    refused(api.delete("/zones/A/items"), 422, None, "sku")


def test_a_slot_changed_by_hand_can_be_refused_while_a_plan_is_carried_out(api, run_jobs):
    make_zone(api, ITEMS)
    plan = make_plan(api, run_jobs, assignment={"a": "L-02-2", "b/..": "L-01-2", "c": "L-03-2"})
    ok(api.put(f"/plans/{plan['plan_id']}/moves/1"))
    moved = {"items": [{"sku": "c", "slot": "R-01-1"}]}
    refused(api.put("/zones/A/items?protect_plan=true", json=moved), 409, "plan_under_way")
    ok(api.put("/zones/A/items?protect_plan=true", json={"items": [{"sku": "c", "name": "Clip"}]}))
    assert live_slots(api)["c"] == "L-03-2"
    ok(api.put("/zones/A/items", json=moved))
