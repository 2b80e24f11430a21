from functools import cache
from itertools import permutations

import numpy as np
import pytest

from tests.engine.slotting.warehouse import (
    NO_ORDERS,
    obeys,
    orders_of,
    placed,
    random_site,
    random_zone,
    routed_mean,
    shuffled,
)
from upick.engine import Demand, Item, Rules, Zone, plan_slotting
from upick.engine.demand.kits import generate_kits
from upick.engine.slotting.replay.batches import batched_cost
from upick.engine.slotting.search import rounds as search
from upick.engine.slotting.stock import read_stock

ZONE = Zone(4, 4)
KITS = generate_kits(24, 400)


def every_layout(zone, items, rules, orders):
    """Each layout that the rules allow, with what the router makes of it."""

    @cache
    def cost(number, slots):
        return routed_mean(zone, items, [orders[number]], dict(zip(orders[number], slots, strict=True)))

    for slots in permutations(zone.labels, len(items)):
        layout = dict(zip((item.sku for item in items), slots, strict=True))
        if obeys(zone, items, rules, layout):
            yield layout, np.mean([cost(k, tuple(map(layout.get, order))) for k, order in enumerate(orders)])


TINY_US = [(Zone(1, 1), 6), (Zone(1, 2), 4), (Zone(2, 1), 4), (Zone(2, 1, fixed_base_x=1.0), 4)]
TINY_FLOORS = [(seed, random_zone(seed, columns=3)) for seed in range(1, 17)]


@pytest.mark.parametrize(
    ("zone", "item_count", "seed"),
    [
        *((*case, seed) for case in TINY_US for seed in (0, 3)),
        *((zone, min(zone.slot_count, 5 if zone.slot_count < 8 else 4), seed) for seed, zone in TINY_FLOORS),
    ],
)
def test_the_search_finds_the_optimum_of_a_tiny_zone_for_every_budget(zone, item_count, seed):
    random = np.random.default_rng(seed)
    _, items, rules = (
        random_site(seed, zone, item_count) if seed else (zone, shuffled(zone, "ABCDEF"), Rules())
    )
    items = items[:item_count]
    skus = [item.sku for item in items]
    orders = [
        {sku: int(random.integers(1, 8)) for sku in random.permutation(skus)[:size].tolist()}
        for size in (1, 1, 2, 2, 2, 2, 3, 3, 3)
    ]
    layouts = list(every_layout(zone, items, rules, orders))
    for budget in (None, 2, 3, 4):
        within = [
            cost
            for layout, cost in layouts
            if budget is None or sum(layout[item.sku] != item.slot for item in items) <= budget
        ]
        if within:
            plan = plan_slotting(zone, items, Demand.from_orders(orders), rules=rules, max_moves=budget)
            assert routed_mean(zone, items, orders, plan.assignment) == pytest.approx(min(within), rel=2e-4)


def test_the_search_beats_the_papers_policies_on_later_orders():
    items, later = [Item(sku) for sku in KITS.skus], orders_of(generate_kits(24, 100, seed=1))
    costs = {
        policy: routed_mean(
            ZONE, items, later, plan_slotting(ZONE, items, KITS, policy, effort=0.2).assignment
        )
        for policy in ("optimized", "horizontal", "vertical", "upper_lower", "correlation")
    }
    assert costs.pop("optimized") < 0.9 * min(costs.values())


def test_with_compartments_the_search_lays_out_for_batches_and_not_for_single_orders():
    items, rules, later = (
        [Item(sku) for sku in KITS.skus],
        Rules(orders_per_base=6),
        generate_kits(24, 1500, 1),
    )
    stock = read_stock(ZONE, items, later, rules)
    plans = (plan_slotting(ZONE, items, KITS, rules=each, effort=0.2) for each in (rules, Rules()))
    together, singly = (batched_cost(stock, stock.demand, stock.read_layout(p.assignment)) for p in plans)
    assert together < 0.995 * singly


def test_a_large_zone_gathers_its_few_items_at_the_open_end():
    zone, orders = Zone(40, 2), [{"A": 1, "B": 1}, {"C": 1, "D": 1}]
    items = [Item(sku, slot=f"R-{column}-1") for sku, column in zip("ABCD", (10, 20, 30, 40), strict=True)]
    plan = plan_slotting(zone, items, Demand.from_orders(orders), effort=0.02)
    assert {slot[2:4] for slot in plan.assignment.values()} == {"01"}
    assert plan.estimate.proposed == pytest.approx(zone.aisle_width + 0.1)


def test_a_seed_gives_one_plan_whatever_the_threads_and_the_order_of_the_items(monkeypatch):
    items = shuffled(ZONE, KITS.skus)
    first = plan_slotting(ZONE, items, KITS, seed=3, effort=0.02)
    pool = search.ThreadPoolExecutor
    monkeypatch.setattr(search, "ThreadPoolExecutor", lambda *_: pool(1))
    assert plan_slotting(ZONE, items[::-1], KITS, seed=3, effort=0.02) == first
    assert plan_slotting(ZONE, items, KITS, seed=4, effort=0.02) != first


def test_a_larger_budget_saves_more():
    items = shuffled(ZONE, KITS.skus)
    plans = [plan_slotting(ZONE, items, KITS, max_moves=budget, effort=0.1) for budget in (0, 2, 6, None)]
    savings = [plan.estimate.saving for plan in plans]
    assert [plan.relocated for plan in plans[:3]] == [0, 2, 6]
    assert 0 == savings[0] < savings[1] < savings[2] < savings[3]


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_layout_that_cannot_be_bettered_is_left_alone(mirrored):
    zone, demand = Zone(2, 2), generate_kits(9, 100)
    items = [Item(sku) for sku in (*demand.skus, "never ordered")]
    best = plan_slotting(zone, items, demand).assignment
    if mirrored:
        best = {
            sku: zone.labels[zone.slot_count - 1 - zone.slot_number(slot) ^ 1] for sku, slot in best.items()
        }
    assert plan_slotting(zone, placed(items, best), demand, seed=1).moves == ()


def test_with_no_history_nothing_is_moved_or_put_out():
    items = [*shuffled(ZONE, KITS.skus), Item("A")]
    assert plan_slotting(ZONE, items, NO_ORDERS).moves == ()


def test_items_that_are_never_ordered_move_only_to_make_room():
    items = shuffled(ZONE, ["A", *KITS.skus])
    plan = plan_slotting(ZONE, items, Demand.from_orders([{"A": 1}]))
    assert plan.relocated == 2
    assert plan.assignment["A"] in ("E-02-2", "E-03-2")


def test_one_bulk_order_does_not_buy_the_best_slot_but_regular_ones_do():
    zone, usual = Zone(1, 1), [{sku: 1} for sku in "ABCDE" * 50]

    def slot_of_bulk(orders):
        demand = Demand.from_orders([{"F": 80_000}] * orders + usual)
        return plan_slotting(zone, map(Item, "ABCDEF"), demand).assignment["F"]

    assert (slot_of_bulk(1)[-1], slot_of_bulk(2)) == ("1", "E-01-2")


def test_progress_rises_to_one_and_an_error_in_it_ends_the_search():
    items, shares = shuffled(ZONE, KITS.skus), []
    plan_slotting(ZONE, items, KITS, effort=0.01, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def cancel(share):
        shares.append(share)
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plan_slotting(ZONE, items, KITS, effort=100, progress=cancel)
    assert shares[-1] < 0.1
