import pytest

from tests.routes.steps import change, finish, read, stocked_zone, take
from tests.support import ok, send_order

# Two heavy pairs, which the paper's sweep cannot put into two tours.
HARD = {"a": 8, "b": 8, "c": 7, "d": 7}


def totals(api):
    days = ok(api.get("/zones/A/savings"))["days"]
    return {name: sum(day[name] for day in days) for name in days[0] if name != "day"}


@pytest.mark.parametrize("fields", [{}, {"fixed_base_x": 12}])
def test_an_order_of_one_stop_saves_nothing_against_the_paper(api, fields):
    stocked_zone(api, **fields)
    route = ok(send_order(api, {"c": 1}))
    assert route["sweep_cost"] > route["cost"]["total"] + 5
    assert route["saved"] == totals(api)["saved"] == pytest.approx(0, abs=1e-3)


def test_picked_orders_are_apart_from_planned_ones_and_a_move_changes_no_figure(api):
    stocked_zone(api, timezone="Asia/Calcutta", base_placement="anywhere")
    cancelled, picked, planned = (ok(send_order(api, HARD, order_id)) for order_id in "123")
    saved = planned["paper_cost"] - planned["cost"]["total"]
    assert saved == pytest.approx(ok(send_order(api, HARD, dry_run=True))["saved"]) != 0
    ok(api.delete(f"/routes/{cancelled['route_id']}"))
    ok(send_order(api, {"nowhere": 1}, "4", partial=True))
    finish(api, picked)
    before = totals(api)
    assert (before["orders"], before["picked_orders"]) == (2, 1)
    assert (before["saved"], before["picked_saved"]) == pytest.approx((2 * saved, saved))
    change(api, {"sku": "a", "slot": "R-01-2"})
    moved = read(api, planned)
    assert (moved["revision"], moved["saved"]) == (2, planned["saved"])
    assert totals(api) == before


def test_what_a_batch_saves_counts_once_it_is_picked(api):
    stocked_zone(api, orders_per_base=3)
    singly = sum(ok(send_order(api, {sku: 1}, sku))["cost"]["total"] for sku in "ab")
    unwanted = ok(send_order(api, {"d": 1}, "d"))
    batch = take(api, kind="batches")
    ok(api.delete(f"/routes/{unwanted['route_id']}"))
    batch = read(api, batch)
    assert totals(api)["saved_by_batches"] == 0
    finish(api, batch)
    assert totals(api)["saved_by_batches"] == pytest.approx(singly - batch["cost"]["total"], abs=1e-4) != 0
