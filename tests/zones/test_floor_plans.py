import pytest

from tests.support import live_slots, make_plan, make_zone, ok, refused, send_order, stops_of
from upick.zones import floor_plans

SLOTS = [
    {"code": "k1/a", "shelf": "L", "offset": 1, "level": 1, "size": "pallet"},
    {"code": "k1/b", "shelf": "L", "offset": 1, "level": 2, "stacked": True, "max_weight": 300},
    {"code": "007", "shelf": "E", "offset": 2, "level": 5, "reach_penalty": 1.5},
]


def put_slots(api, slots, **fields):
    return api.put("/zones/A", json={"floor_plan": {"length": 9, "width": 4, "slots": slots}} | fields)


def put_items(api, **slots):
    ok(api.put("/zones/A/items", json={"items": [{"sku": sku, "slot": at} for sku, at in slots.items()]}))


def everything(api):
    return [ok(api.get(f"/zones/A{part}")) for part in ("", "/items", "/layouts")]


def test_a_zone_answers_with_what_was_put_and_takes_that_answer_back(api):
    zone = ok(put_slots(api, SLOTS, base_placement="anywhere", orders_per_base=4), 201)
    assert (zone["slots"], zone["side_columns"], zone["base_placement"]) == (3, 0, "anywhere")
    found = {slot["code"]: slot for slot in zone["floor_plan"]["slots"]}
    assert all(found[slot["code"]].items() >= slot.items() for slot in SLOTS)
    floor_plans._cached.clear()
    assert ok(api.get("/zones/A/floor-plan")) == zone["floor_plan"]
    given = {name: value for name, value in zone.items() if name not in ("name", "slots", "created_at")}
    assert ok(api.put("/zones/A", json=given), 200) == zone
    assert ok(api.put("/zones/A", json={"visit_cost": 5})) == zone | {"visit_cost": 5}


def test_columns_may_be_left_out_once_the_zone_exists(api):
    refused(api.put("/zones/A", json={"side_columns": 2}), 422, "invalid_request", "end_columns")
    make_zone(api)
    zone = ok(api.put("/zones/A", json={"end_columns": 2}))
    assert (zone["side_columns"], zone["end_columns"], zone["floor_plan"]) == (8, 2, None)


def test_a_zone_is_given_by_columns_or_by_a_floor_plan(api):
    refused(put_slots(api, SLOTS, side_columns=2, end_columns=1), 422, None, "not both")
    ok(put_slots(api, SLOTS))
    refused(api.put("/zones/A", json={"floor_plan": None}), 422, None, "side_columns and end_columns")
    assert ok(api.put("/zones/A", json={"side_columns": 2, "end_columns": 1}))["floor_plan"] is None


def test_the_papers_u_takes_the_sites_codes_and_gives_them_back_with_nothing_lost(api):
    make_zone(api, [{"sku": "a", "slot": "E-02-1", "pinned": True}], blocked_slots=["R-01-2"])
    before, plan = everything(api), ok(api.get("/zones/A/floor-plan"))
    plan["slots"] = [slot | {"code": f"K{slot['code']}"} for slot in plan["slots"]]
    assert ok(api.put("/zones/A", json={"floor_plan": plan}))["blocked_slots"] == ["KR-01-2"]
    assert ok(api.get("/zones/A/items"))["items"] == [before[1]["items"][0] | {"slot": "KE-02-1"}]
    make_zone(api)
    assert everything(api)[:2] == before[:2]


def test_a_renaming_in_mid_shift_keeps_routes_exchanges_and_a_plan_under_way(api, run_jobs):
    make_zone(
        api, [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "L-02-2"}, {"sku": "c", "slot": "E-01-2"}]
    )
    plan_id = make_plan(api, run_jobs, assignment={"a": "L-02-2", "b": "L-01-2", "c": "E-01-2"})["plan_id"]
    ok(api.put(f"/plans/{plan_id}/moves/1"))
    lines = [{"sku": "c", "quantity": 1}, {"sku": "d", "quantity": 1, "slot": "R-03-1", "unit_weight": 1}]
    route = ok(api.post("/route", json={"zone": "A", "order_id": "SO-1", "lines": lines}))
    ok(api.post("/zones/A/exchanges", json={"slot": "R-08-1"}))
    floor = ok(api.get("/zones/A/floor-plan"))
    ok(
        api.put(
            "/zones/A",
            json={"floor_plan": floor | {"slots": [s | {"code": f"K{s['code']}"} for s in floor["slots"]]}},
        )
    )

    renamed = ok(api.get(f"/routes/{route['route_id']}"))
    assert [(s["slot"], s["moved_from"]) for s in stops_of(renamed)] == [
        (f"K{s['slot']}", None) for s in stops_of(route)
    ]
    assert renamed["cost"] == route["cost"]
    assert [e["slot"] for e in ok(api.get("/zones/A/exchanges?status=open"))["exchanges"]] == ["KR-08-1"]
    for move in ok(api.get(f"/plans/{plan_id}"))["moves"][1:]:
        ok(api.put(f"/plans/{plan_id}/moves/{move['step']}"))
    assert live_slots(api) == {"a": "KL-02-2", "b": "KL-01-2", "c": "KE-01-2"}
    assert stops_of(ok(send_order(api, {"a": 1}, "SO-2")))[0]["slot"] == "KL-02-2"


def test_an_item_follows_its_code_to_another_place_and_earlier_floor_plans_stay_readable(api):
    first = ok(put_slots(api, SLOTS))["floor_plan"]
    put_items(api, a="007")
    ok(put_slots(api, [SLOTS[2] | {"offset": 3}, SLOTS[2] | {"code": "new"}]))
    assert live_slots(api) == {"a": "007"}
    oldest = ok(api.get("/zones/A/layouts"))["layouts"][-1]["layout_id"]
    query = {"floor_plan_id": ok(api.get(f"/zones/A/layouts/{oldest}"))["geometry"]["floor_plan_id"]}
    assert ok(api.get("/zones/A/floor-plan", params=query)) == first
    make_zone(api, name="B")
    refused(api.get("/zones/B/floor-plan", params=query), 404, "unknown_floor_plan")


@pytest.mark.parametrize(
    ("slots", "status", "named"),
    [
        ([*SLOTS, SLOTS[0] | {"offset": 3}], 422, ["k1/a"]),
        ([*SLOTS, SLOTS[2] | {"code": "twin"}], 422, ["007", "twin"]),
        ([*SLOTS, {"code": "far", "shelf": "E", "offset": 4.1}], 422, ["far"]),
        (SLOTS[1:], 422, ["k1/b"]),
        ([SLOTS[0] | {"code": "renamed"}, SLOTS[1]], 409, ["007"]),
    ],
)
def test_a_bad_floor_plan_names_its_slots_and_changes_nothing(api, slots, status, named):
    ok(put_slots(api, SLOTS))
    put_items(api, a="k1/a", b="007")
    before = everything(api)
    assert sorted(refused(put_slots(api, slots, visit_cost=1), status, None, *named)["slots"]) == named
    assert everything(api) == before


@pytest.mark.parametrize("code", ["reserve", "staging-2"])
def test_a_slot_cannot_be_called_as_a_place_in_a_move_list(api, code):
    refused(put_slots(api, [SLOTS[0] | {"code": code}]), 422, None, code)
