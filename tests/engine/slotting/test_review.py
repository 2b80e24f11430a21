import pytest

from tests.engine.slotting.warehouse import orders_of, placed, shuffled
from upick.engine import Demand, Item, Zone
from upick.engine.demand.cutting import since_last_shift
from upick.engine.demand.kits import generate_kits
from upick.engine.slotting import review_slotting

ZONE = Zone(3, 2)
KITS = generate_kits(16, 3000)
ITEMS = shuffled(ZONE, KITS.skus)
ORDERS_A_DAY = 200


@pytest.mark.parametrize("lift_cost", [0, 30])
def test_thirty_steady_nights_propose_nothing_after_the_first_plan_and_a_shift_does(lift_cost):
    orders, items = orders_of(KITS), ITEMS

    def night(day, range_seed=0):
        orders.extend(orders_of(generate_kits(16, ORDERS_A_DAY, day, range_seed=range_seed)))
        window = Demand.from_orders(orders[-3000:])
        return review_slotting(
            ZONE, items, window, lift_cost=lift_cost, horizon_orders=30 * ORDERS_A_DAY
        ).plan

    items = placed(items, night(1).assignment)
    assert [day for day in range(2, 32) if night(day)] == []
    assert any(night(day, range_seed=1) for day in range(32, 36))


def test_dear_lifts_bring_a_smaller_plan_that_still_pays_back():
    full, part = (review_slotting(ZONE, ITEMS, KITS, lift_cost=c, horizon_orders=1000).plan for c in (0, 250))
    assert 0 < part.lifts < full.lifts
    assert part.payback_orders(250) < 1000 < full.payback_orders(250)


@pytest.mark.parametrize(
    ("items", "demand", "horizon", "reason"),
    [
        (placed(ITEMS, {}), KITS, 1000, "nothing_slotted"),
        (ITEMS, generate_kits(16, 300), 1000, "thin_history"),
        (ITEMS, Demand.from_orders([]), 0, "thin_history"),
        (ITEMS, KITS, 1, "no_saving"),
        (ITEMS, KITS, 0, "no_saving"),
    ],
)
def test_a_night_without_a_plan_says_why(items, demand, horizon, reason):
    review = review_slotting(ZONE, items, demand, lift_cost=30, horizon_orders=horizon)
    assert (review.plan, review.reason) == (None, reason)


def test_a_review_keeps_the_slotted_items_and_names_those_that_deserve_a_slot():
    items = [*shuffled(ZONE, [*KITS.skus[1:], "idle"]), Item("P-001")]
    review = review_slotting(ZONE, items, KITS, lift_cost=1, horizon_orders=10_000, effort=0.2)
    assert review.plan.unslotted == ("P-001",)
    assert "'P-001'" in review.detail


@pytest.mark.parametrize("item_count", [16, 44, 400])
def test_only_a_marked_shift_cuts_the_history_short(item_count):
    steady = generate_kits(item_count, 9000)
    shifted = generate_kits(item_count, 1000, range_seed=1)
    assert len(since_last_shift(steady)) == 9000
    assert 900 < len(since_last_shift(Demand.from_orders(orders_of(steady) + orders_of(shifted)))) < 1100
