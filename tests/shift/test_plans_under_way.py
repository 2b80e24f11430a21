"""Faults that shifts have found where a plan meets other changes."""

from tests.support import make_zone, ok, refused


def test_an_item_that_a_plan_has_yet_to_bring_in_stays_in_its_zone(api, run_jobs):
    make_zone(api, [{"sku": "bolt"}, {"sku": "nut"}], site="Hall")
    make_zone(api, name="B", site="Hall")
    asked = ok(api.post("/zones/A/plans", json={"assignment": {"bolt": "L-01-1", "nut": "L-02-1"}}))
    run_jobs()
    path = f"/plans/{asked['plan_id']}"
    first, *_, last = (move["sku"] for move in ok(api.get(path))["moves"] if move["sku"])
    while not any(item["slot"] for item in ok(api.get("/zones/A/items"))["items"]):
        ok(api.put(f"{path}/moves/{ok(api.get(path))['moves_done'] + 1}"))
    leaving = {"items": [{"sku": last, "zone": "B", "slot": "L-01-1"}]}
    refused(api.put("/sites/Hall/items", json=leaving), 409, "plan_under_way", last)
    ok(api.post(f"{path}/activate"))
    assert {item["sku"] for item in ok(api.get("/zones/A/items"))["items"] if item["slot"]} == {first, last}
    ok(api.put("/sites/Hall/items", json=leaving))
