from random import Random

import numpy as np
import pytest

from tests.engine.floor_plans import random_floor_plan
from tests.engine.slotting.driving import after_each_round, drive
from tests.engine.slotting.warehouse import NO_ORDERS, obeys, orders_of, random_site, routed_mean, shuffled
from upick.engine import Demand, FloorPlan, Item, Move, Rules, Slot, Zone, plan_slotting
from upick.engine.demand.kits import generate_kits
from upick.engine.slotting import plan_layout
from upick.engine.slotting.judging.estimate import order_costs
from upick.engine.slotting.stock import read_stock

ZONE = Zone(1, 1)
FULL = [Item(sku, slot=slot) for sku, slot in zip("ABCDEF", ZONE.labels, strict=True)]


def longest_round(plan):
    return max((each.last_step - each.first_step + 1 for each in plan.rounds), default=0)


@pytest.mark.parametrize(
    ("wanted", "lifts", "staging_places"),
    [
        ("ABCDEF", 0, 0),
        ("CBADEF", 3, 1),
        ("BACDEF", 4, 2),
        ("ADCBEF", 7, 3),
        ("CDABEF", 7, 3),
        ("CBEDAF", 4, 1),
    ],
)
def test_simple_changes_take_no_more_lifts_than_they_must(wanted, lifts, staging_places):
    plan = plan_layout(ZONE, FULL, NO_ORDERS, dict(zip(wanted, ZONE.labels, strict=True)))
    assert drive(ZONE, FULL, plan) == plan.assignment
    assert (plan.lifts, plan.staging_places) == (lifts, staging_places)


def test_an_item_that_enters_takes_the_place_of_an_empty_stillage():
    plan = plan_layout(ZONE, [Item("A")], NO_ORDERS, {"A": "L-01-2"})
    assert plan.moves == (Move(None, "L-01-2", "reserve"), Move("A", "reserve", "L-01-2"))


@pytest.mark.parametrize("seed", range(120))
def test_any_change_of_layout_can_be_driven(seed):
    random = np.random.default_rng(seed)
    zone = Zone(int(random.integers(1, 6)), int(random.integers(1, 5)))
    if seed % 2:
        zone = Zone(floor_plan=random_floor_plan(Random(seed), int(random.integers(1, 12)), levels=5))
    skus = [str(number) for number in range(zone.slot_count + 3)]
    before = dict(
        zip(skus[: random.integers(len(skus))], random.permutation(zone.labels).tolist(), strict=False)
    )
    holders = [{slot: sku for sku, slot in before.items()}.get(slot) for slot in zone.labels]
    holders += [None, *(sku for sku in skus if sku not in before)][: random.integers(5)]
    for _ in range(random.integers(len(holders))):
        a, b = random.integers(len(holders), size=2)
        holders[a], holders[b] = holders[b], holders[a]
    after = {sku: slot for sku, slot in zip(holders, zone.labels, strict=False) if sku}
    items = [Item(sku, slot=before.get(sku)) for sku in skus]
    plan = plan_layout(zone, items, NO_ORDERS, after)
    assert drive(zone, items, plan) == after
    if zone.floor_plan:
        return
    assert plan.staging_places <= 3
    assert longest_round(plan) <= 20
    disturbed = {slot[:-1] for _, slot in before.items() ^ after.items()}
    assert {move.source[:-1] for move in plan.moves if move.source in zone.labels} == disturbed


@pytest.mark.parametrize("zone", [Zone(8, 6), Zone(90, 20)])
def test_a_whole_reshuffle_takes_few_lifts_and_staging_places(zone):
    for seed in range(2):
        items = shuffled(zone, zone.labels, seed)
        plan = plan_layout(zone, items, NO_ORDERS, {item.sku: item.sku for item in items})
        assert drive(zone, items, plan) == plan.assignment
        assert longest_round(plan) <= 20
        assert plan.lifts <= 1.9 * zone.slot_count
        assert plan.staging_places == 3


def test_in_a_rack_nothing_is_lifted_off_and_no_empty_stillage_is_moved():
    zone = Zone(floor_plan=FloorPlan(4, 3, [Slot(f"R{level}", "L", 1, level) for level in range(1, 6)]))
    items = [Item("A", slot="R1"), Item("B", slot="R2"), Item("C", slot="R3"), Item("D")]
    plan = plan_layout(zone, items, NO_ORDERS, {"A": "R2", "B": "R5", "C": "R3", "D": "R1"})
    assert plan.moves == (Move("B", "R2", "R5"), Move("A", "R1", "R2"), Move("D", "reserve", "R1"))


@pytest.mark.parametrize("seed", range(20))
def test_no_safe_stop_leaves_an_item_where_the_rules_forbid_it(seed):
    zone, items, rules = random_site(seed, Zone(5, 4), 24)
    plan = plan_slotting(zone, items, NO_ORDERS, "random", rules=rules, seed=seed)
    for slots in after_each_round(zone, items, plan):
        assert obeys(zone, [item for item in items if slots.get(item.sku) != item.slot], rules, slots)


def test_each_round_says_what_routing_saves_by_then_and_the_valuable_ones_come_first():
    zone, demand = Zone(8, 6), generate_kits(44, 500)
    items, recent = shuffled(zone, demand.skus), orders_of(demand)[400:]
    plan = plan_slotting(zone, items, demand, effort=0.02)
    before = routed_mean(zone, items, recent, {item.sku: item.slot for item in items})
    saved = [
        before - routed_mean(zone, items, recent, slots) for slots in after_each_round(zone, items, plan)
    ]
    assert [each.saving for each in plan.rounds] == pytest.approx(saved, abs=0.005 * before)
    assert plan.rounds[-1].saving == plan.estimate.saving
    assert saved[0] / saved[-1] > plan.rounds[0].last_step / plan.lifts


def test_the_luck_of_who_shares_a_base_does_not_pass_for_a_rounds_saving():
    zone, demand = Zone(12, 6), generate_kits(60, 1000)
    items, rules = shuffled(zone, demand.skus), Rules(orders_per_base=4)
    plan = plan_slotting(zone, items, demand, "vertical", rules=rules)
    many = Demand.from_orders(Random(0).choices(orders_of(demand)[800:], k=12_000))
    stock = read_stock(zone, items, many, rules)
    layouts = [
        np.array([zone.slot_numbers[slots[item.sku]] for item in stock.items])
        for slots in after_each_round(zone, items, plan)
    ]
    true = [-order_costs(stock, stock.demand, layout, roughly=True).mean() for layout in layouts]
    # The plan's own estimate tilts all rounds alike, so only the scatter about a line counts.
    errors, rounds = np.array([each.saving for each in plan.rounds[:-1]]) - true[:-1], range(len(true) - 1)
    scatter = (errors - np.polyval(np.polyfit(rounds, errors, 1), rounds)).std()
    assert scatter < 0.0016 * plan.estimate.current
