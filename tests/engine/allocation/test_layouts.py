import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.sites.families import generate_families
from tests.engine.floor_plans import random_floor_plan
from upick.engine import Demand, InputError, Item, Line, Rules, Zone, route_order
from upick.engine.allocation.layouts import SiteSearch, search_site
from upick.engine.allocation.search.schedules import group_items
from upick.engine.allocation.search.tables import Tables
from upick.engine.allocation.site import SiteZone, read_site
from upick.engine.allocation.work import measure_work
from upick.engine.demand.cutting import hold_out
from upick.engine.slotting.selection import starting_layout

SMALL = Zone(2, 2)


def kit_site(zones=3, orders=1500, slotted=False):
    demand, planted = generate_families(zones, 2, 6, orders)
    items = [Item(sku, 0.1) for sku in demand.skus]
    stocked = [
        [replace(item, slot=slot) for item, slot in zip(items[n::zones], SMALL.labels, strict=True)]
        for n in range(zones)
    ]
    return (
        [SiteZone(f"K{n}", SMALL, stocked[n] if slotted else ()) for n in range(zones)],
        demand,
        items,
        planted,
    )


def routed(site, layout, orders, unit_weight=1):
    """Each zone's work, by the router alone."""
    places, work = site.assignment(layout), dict.fromkeys((zone.name for zone in site.zones), 0)
    for zone, order in itertools.product(site.zones, orders):
        if lines := [
            Line(sku, places[sku].slot, units, unit_weight)
            for sku, units in order.items()
            if places[sku].zone == zone.name
        ]:
            work[zone.name] += zone.visit_cost + route_order(zone.zone, lines).cost.total
    return np.array(list(work.values()))


def gap_to_brute_force(seed, limit):
    chance = random.Random(seed)
    zones = [
        SiteZone(
            name,
            Zone(floor_plan=random_floor_plan(chance, 3, 1, reach=True)),
            visit_cost=chance.uniform(5, 25),
        )
        for name in "AB"
    ]
    orders = [dict.fromkeys(chance.sample("abcd", chance.randint(1, 3)), 1) for _ in range(8)]
    site = read_site(zones, Demand.from_orders(orders), map(Item, "abcd"))
    every = [routed(site, np.array(layout), orders) for layout in itertools.permutations(range(6), 4)]
    layout = search_site(site, SiteSearch(limit, effort=0.3))
    found = routed(site, layout, orders)
    assert measure_work(site, site.demand, layout).zones == pytest.approx(found, rel=1e-5)
    assert found.max() <= limit * found.mean()
    return found.sum() / min(work.sum() for work in every if work.max() <= limit * work.mean()) - 1


def test_a_tiny_site_with_no_limit_gets_the_cheapest_layout():
    assert max(gap_to_brute_force(seed, 2) for seed in range(4)) < 0.001


def test_a_tiny_site_keeps_to_its_limit_at_a_small_cost():
    """With four items, few layouts are even enough, and the search may miss the best of them."""
    assert np.mean([gap_to_brute_force(seed, 1.4) for seed in range(6)]) < 0.02


def test_families_that_fit_the_zones_are_found_and_the_seed_settles_the_plan():
    zones, demand, items, planted = kit_site()
    site = read_site(zones, demand, items)
    layout = search_site(site, SiteSearch(effort=0.05))
    places = site.assignment(layout)
    busy = [sku for sku in places if site.order_counts[site.demand.skus.index(sku)] > 40]
    families = [list(planted)[first : first + 6] for first in range(0, len(planted), 6)]
    assert len(busy) > 30 and all(
        len({places[sku].zone for sku in family if sku in busy}) == 1 for family in families
    )
    assert search_site(site, SiteSearch(effort=0.05)).tolist() == layout.tolist()


def test_a_limit_that_cannot_be_met_is_approached():
    orders = [{"hit": 1}] * 300 + [{sku: 1} for sku in "abcdef"] * 10
    site = read_site(
        [SiteZone(name, SMALL) for name in "ABC"],
        Demand.from_orders(orders[::-1]),
        map(Item, ["hit", *"abcdef"]),
    )
    places = site.assignment(search_site(site, SiteSearch(max_imbalance=1.1, effort=0.05)))
    assert [sku for sku in places if places[sku].zone == places["hit"].zone] == ["hit"]


@pytest.mark.parametrize("max_moves", [0, 2, 8])
def test_a_budget_of_moves_is_kept_and_pays(max_moves):
    zones, demand, _, _ = kit_site(slotted=True)
    site = read_site(zones, demand)
    layout = search_site(site, SiteSearch(max_imbalance=2, max_moves=max_moves, effort=0.05))
    before, after = (
        measure_work(site, hold_out(site.demand).recent, each).orders.mean()
        for each in (site.current, layout)
    )
    assert site.relocated(layout) <= max_moves
    assert after <= before * (1 - 0.01 * max_moves)


def test_moves_that_are_too_dear_are_not_made():
    zones, demand, _, _ = kit_site(slotted=True)
    site = read_site(zones, demand)
    moved = [
        site.relocated(search_site(site, SiteSearch(2, move_price=price, effort=0.05))) for price in (0.1, 50)
    ]
    assert moved[0] > 10 and moved[1] == 0


def test_rules_hold_across_zones_and_a_sku_of_two_zones_stays_in_both():
    _, demand, items, _ = kit_site(zones=2)
    pin, twice, heavy, low, *rest = items
    zones = [
        SiteZone("A", SMALL, [replace(pin, slot="R-02-1", pinned=True), replace(twice, slot="L-01-2")]),
        SiteZone("B", SMALL, [replace(twice, slot="E-01-1")], Rules(blocked_slots=["L-01-1"])),
        SiteZone("C", replace(SMALL, carry_capacity=40), visit_cost=60),
    ]
    site = read_site(zones, demand, [replace(heavy, unit_weight=30), replace(low, level=1), *rest])
    places = site.assignment(search_site(site, SiteSearch(effort=0.05)))
    assert len(set(places.values())) == len(items)
    assert (places[pin.sku], places[twice.sku], places[heavy.sku].zone) == (
        ("A", "R-02-1"),
        ("A", "L-01-2"),
        "C",
    )
    assert places[low.sku].slot.endswith("-1")
    assert not {("B", "E-01-1"), ("B", "L-01-1")} & set(places.values())


def test_a_sku_of_two_zones_is_counted_where_the_order_goes_anyway():
    zones = [SiteZone(name, SMALL, [Item("both", slot="L-01-2"), Item(name, slot="L-02-2")]) for name in "AB"]
    site = read_site(
        zones, Demand.from_orders([{"both": 1, "B": 1}, {"both": 1}, {"both": 1, "A": 1, "B": 1}])
    )
    assert measure_work(site, site.demand, site.current).visits.tolist() == [2, 2]


def test_a_site_without_orders_or_items_has_a_layout_too():
    zones = [SiteZone(name, SMALL) for name in "AB"]
    nothing = Demand.from_orders([])
    assert len(search_site(read_site(zones, nothing), SiteSearch())) == 0
    assert sorted(search_site(read_site(zones, nothing, map(Item, "ab")), SiteSearch())) == [
        0,
        SMALL.slot_count,
    ]
    with pytest.raises(InputError, match="max_imbalance"):
        SiteSearch(max_imbalance=0.9)


def test_busy_families_do_not_get_stuck_together_in_one_zone():
    demand, planted = generate_families(5, 2, 20, 11_400)
    site = read_site([SiteZone(f"K{n}", Zone(8, 6)) for n in range(5)], demand, map(Item, demand.skus))
    start = starting_layout(site, None)
    tables = Tables.of(site, demand, start, 0)
    best = np.argsort(np.argsort([planted[item.sku] for item in site.items]))
    found, best = group_items(tables, start, 1.25, 0, 0.1, lambda _: None), best + 4 * (best // 40)
    costs = [tables.tally(tables.placing(layout)).work.sum() for layout in (found, best)]
    assert costs[0] < 1.02 * costs[1]
