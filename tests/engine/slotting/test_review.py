import pytest

from tests.engine.slotting.warehouse import orders_of, placed, routed_costs, shuffled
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


def test_an_item_is_brought_in_when_the_trips_that_it_spares_pay_for_the_lifts():
    items = [*shuffled(ZONE, [*KITS.skus[1:], "idle"]), Item("P-001")]
    cheap, dear = (
        review_slotting(ZONE, items, KITS, lift_cost=60, horizon_orders=3000, visit_cost=cost, effort=0.05)
        for cost in (0, 20)
    )
    assert cheap.plan.unslotted == ("P-001",) and "'P-001' is not shown to pay back" in cheap.detail
    plan, recent = dear.plan, orders_of(KITS)[-500:]
    assert (plan.admission.entering, plan.admission.leaving) == (("P-001",), ("idle",))
    here = [lines for order in recent if (lines := {s: n for s, n in order.items() if s != "P-001"})]
    before = sum(routed_costs(ZONE, items, here, {item.sku: item.slot for item in items}))
    fetching = sum("P-001" in order for order in recent) * (20 + before / sum(map(len, here)))
    saved = (before + fetching - sum(routed_costs(ZONE, items, recent, plan.assignment))) / 500
    assert plan.payback_orders(60) == pytest.approx(plan.lifts * 60 / saved, rel=0.02)
    assert "20 m an order" in dear.detail


def test_the_night_decides_on_the_payback_that_its_plan_shows():
    diluted = Demand.from_orders(each for order in orders_of(KITS) for each in (order, {"far": 1}))
    review = review_slotting(ZONE, ITEMS, diluted, lift_cost=30, horizon_orders=5000, effort=0.05)
    orders = review.plan.lifts * 30 / review.plan.estimate.saving * 2
    assert f"about {orders:,.0f} orders" in review.detail


@pytest.mark.parametrize("item_count", [16, 44, 400])
def test_only_a_marked_shift_cuts_the_history_short(item_count):
    steady = generate_kits(item_count, 9000)
    shifted = generate_kits(item_count, 1000, range_seed=1)
    assert len(since_last_shift(steady)) == 9000
    assert 900 < len(since_last_shift(Demand.from_orders(orders_of(steady) + orders_of(shifted)))) < 1100
