import random
from dataclasses import replace

import numpy as np
import pytest

from tests.engine.allocation.test_layouts import SMALL, kit_site, routed
from tests.engine.floor_plans import random_floor_plan
from upick.engine import Demand, Item, Rules, Zone
from upick.engine.allocation.description import describe_site_plan
from upick.engine.allocation.layouts import SiteSearch, search_site
from upick.engine.allocation.review import review_site
from upick.engine.allocation.site import SiteZone, read_site
from upick.engine.demand.cutting import hold_out

QUICK = SiteSearch(effort=0.02)


def after_each_round(zones, plan):
    """Drive the moves, and give the SKU in each (zone, slot) at every safe stop."""
    below, floor = {}, {}
    for zone in zones:
        slots = [(zone.name, label) for label in zone.zone.labels]
        below |= {slots[k]: slots[under] for k, under in enumerate(zone.zone.floor.slot_below) if under >= 0}
        floor |= {(zone.name, item.slot): item.sku for item in zone.items if item.slot}
    above = {under: slot for slot, under in below.items()}
    floor = dict.fromkeys([*below, *above]) | floor
    assert [k for each in plan.rounds for k in range(each.first_step - 1, each.last_step)] == [
        *range(plan.lifts)
    ]
    for each in plan.rounds:
        for move in plan.moves[each.first_step - 1 : each.last_step]:
            source, target = (move.source_zone, move.source), (move.target_zone, move.target)
            if move.source != "reserve":
                assert floor.pop(source) == move.sku
                assert above.get(source) not in floor, "lifted from below"
            if move.target != "reserve":
                assert target not in floor
                floor[target] = move.sku
                assert below.get(target, target) in floor, "set down above a gap"
        assert {*below, *above} <= floor.keys()
        assert not any(place.startswith("staging") for _, place in floor)
        yield {place: sku for place, sku in floor.items() if sku}


@pytest.mark.parametrize("seed", range(25))
def test_moves_lead_to_the_layout_in_any_zones_and_a_sku_of_two_zones_stays_in_both(seed):
    chance, zones = random.Random(seed), []
    for name in "ABC":
        zone = SMALL if chance.random() < 0.4 else Zone(floor_plan=random_floor_plan(chance, 8, 3))
        slots = chance.sample(zone.labels, len(zone.labels) - 1)
        skus = ["both" if k == 0 and name != "C" else f"{name}{k}" for k in range(len(slots))]
        zones.append(
            SiteZone(name, zone, [Item(sku, slot=slot) for sku, slot in zip(skus, slots, strict=True)])
        )
    skus = sorted({item.sku for zone in zones for item in zone.items} | {"new"})
    site = read_site(
        zones, Demand.from_orders(dict.fromkeys(chance.sample(skus, 3), 1) for _ in range(60)), [Item("new")]
    )
    layout, loose = site.current.copy(), np.flatnonzero(~site.pinned)
    layout[loose] = chance.sample([-1, *np.flatnonzero(site.open_slots)], len(loose))
    plan = describe_site_plan(site, QUICK, layout)
    stops = list(after_each_round(zones, plan))
    kept = {(zone.name, zone.items[0].slot): "both" for zone in zones[:2]}
    assert all(kept.items() <= stop.items() for stop in stops)
    assert stops[-1] == {place: sku for sku, place in plan.assignment.items()} | kept


def test_a_plan_is_judged_on_unseen_orders_as_the_router_would_cost_them():
    zones, demand, _, _ = kit_site(orders=600, slotted=True)
    site = read_site(zones, demand)
    layout = search_site(site, QUICK)
    plan, recent = describe_site_plan(site, QUICK, layout), hold_out(demand).recent
    orders = [recent.order(k) for k in range(len(recent))]
    assert (plan.estimate.orders, plan.estimate.unseen) == (120, True)
    for loads, each, cost in (
        (plan.current, site.current, plan.estimate.current),
        (plan.proposed, layout, plan.estimate.proposed),
    ):
        work = np.array([zone.work for zone in loads.zones.values()])
        assert work == pytest.approx(routed(site, each, orders, 0.1) / len(orders), rel=0.01)
        assert (work.sum(), work.max() / work.mean()) == pytest.approx((cost, loads.imbalance))
    assert plan.proposed.zones_per_order < 1.3 < 2 < plan.current.zones_per_order
    assert plan.balance.met
    between = sum(move.source_zone != move.target_zone for move in plan.moves)
    assert between >= plan.changing_zone > 0
    assert plan.payback_orders(plan.lift_cost) == pytest.approx(
        (60 * plan.lifts + 20 * between) / plan.estimate.saving
    )
    half = len(plan.rounds) // 2
    places = {sku: place for place, sku in list(after_each_round(zones, plan))[half].items()}
    so_far = routed(site, site.read_layout(places), orders, 0.1).sum() / len(orders)
    assert plan.rounds[half].saving == pytest.approx(plan.estimate.current - so_far, abs=1)


def test_the_orders_of_a_batch_share_one_visit():
    def cost(compartments, visit_cost):
        zone = SiteZone(
            "A", SMALL, [Item("a", slot="L-01-2")], Rules(orders_per_base=compartments), visit_cost
        )
        site = read_site([zone], Demand.from_orders([{"a": 1}] * 8))
        return describe_site_plan(site, QUICK, site.current).estimate.proposed

    assert (cost(1, 20) - cost(1, 0), cost(4, 20) - cost(4, 0)) == pytest.approx((20, 5))


def test_a_limit_that_cannot_be_met_is_said_so():
    demand = Demand.from_orders([{"hot": 1}] * 90 + [{"a": 1}, {"b": 1}] * 5)
    site = read_site([SiteZone(name, SMALL) for name in "AB"], demand, map(Item, demand.skus))
    plan = describe_site_plan(site, QUICK, search_site(site, QUICK))
    assert (plan.balance.met, plan.balance.busiest_zone) == (False, plan.assignment["hot"].zone)
    assert "No layout was found within the limit of 1.25" in plan.balance.detail
    assert (plan.current, plan.estimate.saving) == (None, None)


def test_a_site_without_history_gets_its_items_slotted():
    site = read_site([SiteZone(name, SMALL) for name in "AB"], Demand.from_orders([]), map(Item, "abc"))
    plan = describe_site_plan(site, QUICK, search_site(site, QUICK))
    assert (len(plan.assignment), plan.proposed, plan.balance.met) == (3, None, True)


def test_the_night_proposes_moves_between_zones_only_while_they_pay():
    zones, demand, _, _ = kit_site(zones=2, orders=800, slotted=True)
    site = read_site(zones, demand, [Item("never slotted")])
    assert review_site(site, horizon_orders=5).plan is None
    found = review_site(site, horizon_orders=20_000)
    assert (found.reason, found.plan.unslotted) == ("pays_back", ("never slotted",))
    assert found.plan.changing_zone
    settled = replace(site, current=site.read_layout(found.plan.assignment))
    assert review_site(settled, horizon_orders=20_000).reason == "no_saving"
