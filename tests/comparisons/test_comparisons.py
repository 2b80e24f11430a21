import pytest

from tests.support import import_kits, live_slots, make_plan, make_zone, ok, refused


@pytest.fixture
def compare(api, run_jobs):
    make_zone(api, side_columns=3, end_columns=2)
    import_kits(api, items=16)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='random', seed=3)['plan_id']}/activate"))

    def compare(**request):
        asked = ok(api.post("/zones/A/comparisons", json={"effort": 0.05} | request), 202)
        run_jobs()
        return ok(api.get(f"/comparisons/{asked['comparison_id']}"))

    return compare


def test_the_current_layout_and_every_policy_are_compared_and_nothing_moves(api, compare):
    before = live_slots(api)
    layouts = {layout["name"]: layout for layout in compare()["policies"]["layouts"]}
    assert layouts.keys() >= {"current", "random", "horizontal", "vertical", "upper_lower", "correlation"}
    assert min(layouts, key=lambda name: layouts[name]["cost"]) == "optimized"
    assert layouts["current"]["assignment"] == before == live_slots(api)


def test_shapes_of_as_many_slots_are_ranked_within_the_floor_given(api, compare):
    shapes = compare(kind="shapes", max_width=8)["shapes"]
    assert {(shape["side_columns"], shape["end_columns"], shape["is_current"]) for shape in shapes} == {
        (3, 2, True),
        (2, 4, False),
    }
    assert shapes[0]["cost"] <= shapes[1]["cost"]
    assert ok(api.get("/zones/A/comparisons"))["comparisons"][0]["shapes"] == shapes


def test_a_floor_that_no_shape_fits_is_named(compare):
    failed = compare(kind="shapes", max_width=1)
    assert failed["status"] == "failed"
    assert "max_width" in failed["error"]


def test_there_is_nothing_to_compare_without_orders(api):
    make_zone(api, [{"sku": "a"}])
    refused(api.post("/zones/A/comparisons", json={}), 422, "no_history")
