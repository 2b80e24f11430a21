import asyncio

import pytest

from tests.support import at_once, make_zone, ok, refused, send_order
from upick.routes.orders.intake import insert_route

SHAPE = {"side_columns": 8, "end_columns": 6}


def items(api):
    return {item["sku"]: item for item in ok(api.get("/zones/A/items"))["items"]}


def put_items(api, *listed):
    return api.put("/zones/A/items", json={"items": listed})


def test_a_new_zone_takes_the_papers_defaults(api):
    zone = ok(api.put("/zones/A", json=SHAPE), 201)
    expected = {"slots": 44, "stillage_width": 1.3, "gap": 0.5, "carry_capacity": 15, "base_speed_factor": 3}
    expected |= {"lower_row_penalty": 5, "units_per_stillage": 50, "fixed_base_x": None, "timezone": "UTC"}
    assert zone.items() >= (expected | {"history_days": 90, "nightly_at": "02:00"}).items()
    assert ok(api.get("/zones")) == {"zones": [zone]}


def test_changing_a_zone_keeps_the_fields_that_are_left_out(api):
    make_zone(api, timezone="Europe/Berlin", fixed_base_x=2)
    zone = ok(api.put("/zones/A", json=SHAPE | {"fixed_base_x": None}), 200)
    assert (zone["timezone"], zone["fixed_base_x"]) == ("Europe/Berlin", None)


def test_case_counts_in_a_zones_name_and_surrounding_spaces_do_not(api):
    make_zone(api, name=" Süd 1 ")
    assert ok(api.get("/zones/Süd 1"))["name"] == "Süd 1"
    refused(api.get("/zones/süd 1"), 404, "unknown_zone", "süd 1")


@pytest.mark.parametrize(
    "field",
    [
        {"end_columns": 0},
        {"side_columns": True},
        {"side_columns": 1500},
        {"carry_capacity": 0},
        {"fixed_base_x": 13},
        {"timezone": "Mars/Olympus"},
        {"timezone": "../../etc/passwd"},
        {"nightly_at": "24:00"},
        {"blocked_slots": ["L-09-1"]},
        {"colour": "red"},
    ],
)
def test_a_bad_field_is_refused_by_name_and_makes_no_zone(api, field):
    refused(api.put("/zones/A", json=SHAPE | field), 422, None, *field)
    assert ok(api.get("/zones")) == {"zones": []}


def test_a_zone_cannot_shrink_from_under_its_items(api):
    make_zone(api, [{"sku": "deep", "slot": "R-08-1"}])
    shrunk = api.put("/zones/A", json=SHAPE | {"side_columns": 7})
    refused(shrunk, 409, "items_outside_zone", "deep", "R-08-1")
    assert ok(api.get("/zones/A"))["side_columns"] == 8


def test_skus_keep_their_zeros_and_a_json_integer_is_its_digits(api):
    make_zone(api, [{"sku": "0017"}, {"sku": 17}, {"sku": " a/б c "}])
    assert list(items(api)) == ["0017", "17", "a/б c"]


def test_putting_an_item_keeps_the_fields_that_are_left_out(api):
    make_zone(api, [{"sku": "a", "unit_weight": 0.4, "slot": "L-01-2", "name": "Bolt"}, {"sku": "b"}])
    ok(put_items(api, {"sku": "a", "slot": None}))
    assert items(api)["a"].items() >= {"unit_weight": 0.4, "slot": None, "name": "Bolt"}.items()
    assert items(api)["b"]["unit_weight"] == 1


def test_the_item_list_can_be_put_back_as_it_was_read(api):
    make_zone(
        api, [{"sku": "a", "slot": "E-01-1", "level": 1, "pinned": True, "barcode": "400"}, {"sku": "b"}]
    )
    listed = ok(api.get("/zones/A/items"))
    assert ok(api.put("/zones/A/items", json=listed)) == listed


def test_two_items_can_change_places_in_one_request(api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "L-01-1"}])
    ok(put_items(api, {"sku": "a", "slot": "L-01-1"}, {"sku": "b", "slot": "L-01-2"}))
    assert [item["slot"] for item in items(api).values()] == ["L-01-1", "L-01-2"]


@pytest.mark.parametrize(
    ("item", "status", "code", "named"),
    [
        ({"sku": "c", "slot": "L-01-2"}, 409, "slot_taken", ("L-01-2", "'a'", "'c'")),
        ({"sku": "c", "slot": "L-02-2"}, 409, "slot_taken", ("L-02-2", "'b'", "'c'")),
        ({"sku": "c", "slot": "L-09-2"}, 422, "unknown_slot", ("L-09-2",)),
        ({"sku": "c", "unit_weight": -1}, 422, "invalid_request", ("unit_weight", "'c'")),
        ({"sku": "b"}, 422, "duplicate_sku", ("'b'",)),
        ({"sku": " "}, 422, "invalid_request", ("items[1].sku",)),
    ],
)
def test_one_bad_item_refuses_them_all(api, item, status, code, named):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    refused(put_items(api, {"sku": "b", "slot": "L-02-2"}, item), status, code, *named)
    assert list(items(api)) == ["a"]


def test_of_several_items_put_into_one_slot_at_once_one_gets_it(api):
    make_zone(api)
    answers = at_once(lambda sku: put_items(api, {"sku": sku, "slot": "L-01-1"}), "abcdef")
    assert sorted(answer.status_code for answer in answers) == [200, *[409] * 5]


def test_past_layouts_stay_readable(api):
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    ok(put_items(api, {"sku": "a", "name": "No move"}))
    ok(put_items(api, {"sku": "a", "slot": "R-01-2"}))
    listed = ok(api.get("/zones/A/layouts"))["layouts"]
    read = [ok(api.get(f"/zones/A/layouts/{layout['layout_id']}"))["assignment"] for layout in listed]
    assert read == [{"a": "R-01-2"}, {"a": "L-01-2"}]


def test_a_zone_made_by_mistake_can_be_deleted_and_one_with_history_only_on_purpose(api):
    make_zone(api, name="typo")
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    route = ok(send_order(api, {"a": 1}))
    ok(api.delete("/zones/typo"), 204)
    refused(api.delete("/zones/A"), 409, "zone_has_history", "with_history")
    ok(api.get(f"/routes/{route['route_id']}"))
    ok(api.delete("/zones/A?with_history=true"), 204)
    assert ok(api.get("/zones")) == {"zones": []}
    refused(api.get(f"/routes/{route['route_id']}"), 404)


def test_an_order_for_a_zone_that_is_deleted_while_it_is_routed_is_refused(api, monkeypatch):
    async def delete_then_insert(*arguments):
        ok(await asyncio.to_thread(api.delete, "/zones/A"))
        return await insert_route(*arguments)

    make_zone(api, [{"sku": "a", "slot": "L-01-2"}])
    monkeypatch.setattr("upick.routes.orders.ordering.insert_route", delete_then_insert)
    refused(send_order(api, {"a": 1}), 409, "deleted_meanwhile")
