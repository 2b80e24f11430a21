from collections import Counter
from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from tests.engine.slotting.warehouse import orders_of, placed, routed_costs, routed_mean, shuffled
from upick.engine import Demand, InputError, Item, Rules, Zone, plan_slotting
from upick.engine.batching import choose_companions
from upick.engine.demand.kits import generate_kits
from upick.engine.slotting import compare_policies, plan_layout, rank_shapes
from upick.engine.slotting.judging.comparison import compare_layouts

ZONE = Zone(3, 2)
KITS = generate_kits(16, 500)
ITEMS = shuffled(ZONE, KITS.skus)
RECENT = orders_of(KITS)[400:]


@pytest.mark.parametrize("zone", [ZONE, replace(ZONE, fixed_base_x=2.0), replace(ZONE, carry_capacity=4)])
def test_an_estimate_is_what_the_router_makes_of_the_recent_orders(zone):
    plan = plan_slotting(zone, ITEMS, KITS, effort=0.1)
    before = np.array(routed_costs(zone, ITEMS, RECENT, {item.sku: item.slot for item in ITEMS}))
    after, estimate = np.array(routed_costs(zone, ITEMS, RECENT, plan.assignment)), plan.estimate
    assert (estimate.orders, estimate.unseen, estimate.thin) == (100, True, False)
    assert (estimate.current, estimate.proposed) == pytest.approx((before.mean(), after.mean()))
    margin = 1.984 * (before - after).std(ddof=1) / 10
    assert estimate.saving_interval == pytest.approx(
        (estimate.saving - margin, estimate.saving + margin), 1e-3
    )
    assert plan.payback_orders(10) == pytest.approx(plan.lifts * 10 / (before - after).mean())


def test_an_estimate_on_too_many_orders_to_route_still_agrees_with_the_router():
    zone, demand = Zone(8, 6), generate_kits(44, 5000)
    items = shuffled(zone, demand.skus)
    plan = plan_slotting(zone, items, demand, "vertical")
    routed = routed_mean(zone, items, orders_of(demand)[-plan.estimate.orders :], plan.assignment)
    assert plan.estimate.proposed == pytest.approx(routed, rel=0.003)


def test_the_search_does_not_see_the_recent_orders():
    others = Demand.from_orders([*orders_of(KITS)[:400], *[{"P-001": 9, "P-016": 9}] * 100], KITS.skus)
    first, second = (plan_slotting(ZONE, ITEMS, demand, effort=0.1) for demand in (KITS, others))
    assert first.assignment == second.assignment
    assert first.estimate.proposed != second.estimate.proposed


@pytest.mark.parametrize(("orders", "unseen"), [(10, False), (100, True)])
def test_a_short_history_is_called_thin(orders, unseen):
    estimate = plan_slotting(ZONE, ITEMS, generate_kits(16, orders), "vertical").estimate
    assert (estimate.thin, estimate.unseen, estimate.saving_interval is not None) == (True, unseen, unseen)


def test_nothing_slotted_has_no_current_cost():
    plan = plan_slotting(ZONE, placed(ITEMS, {}), KITS, "vertical")
    assert (plan.estimate.current, plan.estimate.saving, plan.payback_orders(10)) == (None, None, None)
    assert (plan.estimate.current_coverage, plan.estimate.proposed_coverage) == (0, 1)


def test_leaving_items_out_is_no_saving():
    estimate = plan_layout(ZONE, ITEMS, KITS, {item.sku: item.slot for item in ITEMS[:8]}).estimate
    assert estimate.saving == 0
    assert estimate.proposed_coverage == fmean(sku <= "P-008" for order in RECENT for sku in order)


def test_lines_that_cannot_be_picked_are_left_out_and_huge_ones_are_costed():
    items = [Item("anvil", 16, slot="R-01-2"), Item("sand", slot="L-01-2"), Item("air", 0, slot="E-01-2")]
    demand = Demand.from_orders([{"anvil": 1, "sand": 15_000_000}])
    estimate = plan_slotting(ZONE, items, demand).estimate
    assert estimate.current == pytest.approx(1_000_000 * ZONE.aisle_width, rel=1e-4)
    assert estimate.current_coverage == 0.5
    assert plan_slotting(ZONE, items, Demand.from_orders([{"air": 10**12, "sand": 20}])).estimate.current < 30


def test_the_best_fixed_base_is_no_worse_than_any_other():
    zone, demand = Zone(10, 2), generate_kits(44, 30)
    items = [replace(item, unit_weight=0.1) for item in shuffled(zone, demand.skus)]
    plan = plan_slotting(zone, items, demand, "random")
    best, *others = (
        routed_mean(replace(zone, fixed_base_x=x), items, orders_of(demand), plan.assignment)
        for x in (plan.best_fixed_base_x, *np.linspace(0, zone.max_base_x, 19))
    )
    assert best <= min(others) * 1.0001


def test_a_comparison_gives_each_policys_plan_on_the_same_orders():
    comparison = compare_policies(ZONE, ITEMS, KITS, effort=0.1)
    rows = {row.name: row for row in comparison.layouts}
    assert (len(rows), comparison.orders, comparison.coverage, rows["current"].saving) == (9, 100, 1, 0)
    assert min(rows, key=lambda name: rows[name].cost) == "optimized"
    for policy in ("upper_lower", "optimized"):
        plan, row = plan_slotting(ZONE, ITEMS, KITS, policy, effort=0.1), rows[policy]
        assert (row.assignment, row.movable_cost) == (plan.assignment, plan.estimate.proposed)
        fixed = replace(ZONE, fixed_base_x=row.best_fixed_base_x)
        assert row.fixed_cost == pytest.approx(routed_mean(fixed, ITEMS, RECENT, row.assignment))


@pytest.mark.parametrize("x", [0.0, ZONE.max_base_x])
def test_with_a_fixed_base_every_baseline_has_its_own_best_unless_that_is_at_the_open_end(x):
    rows = compare_policies(replace(ZONE, fixed_base_x=x), ITEMS, KITS, effort=0.02).layouts
    for row in rows:
        if row.name == "optimized" or x == 0:
            assert row.base_x == x
        else:
            assert row.cost == min(row.fixed_cost, row.movable_cost)
        zone = replace(ZONE, fixed_base_x=row.base_x)
        assert row.cost == pytest.approx(routed_mean(zone, ITEMS, RECENT, row.assignment))


def test_a_plan_says_what_freeing_the_base_would_add():
    plan, free = plan_slotting(ZONE, ITEMS, KITS, "horizontal"), replace(ZONE, base_placement="anywhere")
    saved = plan.estimate.proposed - routed_mean(free, ITEMS, RECENT, plan.assignment)
    assert plan.free_base_saving == pytest.approx(saved, rel=0.02)
    assert plan_slotting(free, ITEMS, KITS, "horizontal").free_base_saving is None


def test_a_comparison_needs_orders():
    assert compare_policies(ZONE, ITEMS, Demand.from_orders([])).layouts == ()


def test_shapes_keep_the_slots_fit_the_floor_and_come_best_first():
    items = [replace(ITEMS[0], pinned=True, level=int(ITEMS[0].slot[-1])), *ITEMS[1:]]
    shapes = rank_shapes(ZONE, items, KITS, max_length=4.9, max_width=7.7, rules=Rules(["L-03-1"]))
    assert {(s.zone.side_columns, s.zone.end_columns, s.is_current) for s in shapes} == {
        (3, 2, True),
        (2, 4, False),
    }
    assert shapes[0].cost < shapes[1].cost
    for shape in shapes:
        assert shape.cost == pytest.approx(routed_mean(shape.zone, items, RECENT, shape.assignment))
        assert shape.assignment[items[0].sku][-1] == items[0].slot[-1]


def test_of_many_shapes_a_bounded_number_is_tried_and_the_present_one_among_them():
    zone = Zone(47, 6, fixed_base_x=82.8)
    shapes = rank_shapes(zone, map(Item, "AB"), Demand.from_orders([{"A": 1, "B": 1}]), effort=0.001)
    assert 10 <= len(shapes) <= 15
    assert [shape.zone for shape in shapes if shape.is_current] == [zone]


@pytest.mark.parametrize(
    ("demand", "length", "code"),
    [
        (KITS, 1, "no_shape_fits"),
        (KITS, float("nan"), "invalid_option"),
        (Demand.from_orders([]), 9, "no_history"),
    ],
)
def test_shapes_that_cannot_be_ranked_say_why(demand, length, code):
    with pytest.raises(InputError) as refusal:
        rank_shapes(ZONE, ITEMS, demand, length)
    assert refusal.value.code == code


def test_with_compartments_an_order_costs_its_share_of_the_batch():
    def routed(batches):
        added_up = [sum(map(Counter, batch), Counter()) for batch in batches]
        return sum(routed_costs(ZONE, ITEMS, added_up, plan.assignment)) / len(RECENT)

    rules = Rules(orders_per_base=4)
    plan = plan_slotting(ZONE, ITEMS, KITS, rules=rules, effort=0.01)
    queue, chosen = list(RECENT), []
    while queue:
        waiting = [[(plan.assignment[sku], units) for sku, units in order.items()] for order in queue[:20]]
        chosen.append([queue.pop(place) for place in reversed(choose_companions(ZONE, waiting, 4))])
    assert plan.estimate.proposed == pytest.approx(routed(chosen), rel=0.01)
    alone, _, four, _ = compare_layouts(ZONE, ITEMS, KITS, {"optimized": plan.assignment}).batches
    assert (four.cost, four.saving) == (plan.estimate.proposed, alone.cost - four.cost)
    assert four.cost_in_turn == pytest.approx(routed(RECENT[k : k + 4] for k in range(0, 100, 4)), rel=0.01)
