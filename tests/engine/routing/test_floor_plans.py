"""Any floor plan, and the base anywhere in it."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from tests.engine.floor_plans import under_other_codes
from tests.engine.routing.orders import (
    audit,
    base_of,
    brute_force_at,
    floor_plan_order,
    least_over_area,
    length,
    papers_sweep,
    papers_sweep_at,
    random_order,
    routing_cost,
)
from upick.engine import FloorPlan, InputError, Line, Slot, Zone, route_order
from upick.engine.routing import price_tours

# From the base at (0, 0), the stack is 4 m away and the rack 5 m.
STACK = [Slot(f"S{level}", "L", 0, level, stacked=level > 1) for level in (1, 2, 3)]
RACK = [Slot("R1", "R", 3, 1), Slot("R2", "R", 3, 2, reach_penalty=1.5)]
SITE = Zone(floor_plan=FloorPlan(6, 8, STACK + RACK), base_placement="anywhere", base_clearance=1)


def grid(zone, steps):
    """Bases that include the corners, points on every edge, and the origin."""
    across = np.linspace(-zone.max_base_y, zone.max_base_y, steps)
    return set(product(np.linspace(0, zone.max_base_x, steps).tolist(), across.tolist()))


@pytest.mark.parametrize("seed", range(60))
def test_a_small_order_matches_brute_force_from_every_base(seed):
    zone, lines = floor_plan_order(seed, 1 + seed % 5, top=(6, 12)[seed % 2], weights=(1.0, 0.7))
    route = route_order(zone, lines)
    audit(zone, lines, route)
    assert route.proven_optimal
    assert routing_cost(route) == pytest.approx(brute_force_at(zone, lines, base_of(route)), abs=2e-6)
    for x, y in grid(zone, 3):
        parked = route_order(zone, lines, base_x=x, base_y=y)
        assert base_of(parked) == (x, y)
        assert routing_cost(parked) == pytest.approx(brute_force_at(zone, lines, (x, y)), abs=2e-6)

    def cost(base):
        tours = ([stop.slot for stop in tour.stops] for tour in route.tours)
        return sum(length(zone, tour, base) for tour in tours) + math.hypot(*base) / zone.base_speed_factor

    assert routing_cost(route) <= least_over_area(zone, cost) + 1e-7


def test_no_base_beats_a_proof_wherever_its_own_base_stands():
    places = set()
    for seed in range(120):
        zone, lines = floor_plan_order(seed, 3 + seed % 8, top=(5, 12, 20)[seed % 3 if seed % 8 < 2 else 1])
        route = route_order(zone, lines)
        audit(zone, lines, route)
        assert route.proven_optimal
        for x, y in grid(zone, 9):
            assert routing_cost(route) <= routing_cost(route_order(zone, lines, base_x=x, base_y=y)) + 2e-6
        if zone.max_base_x and zone.max_base_y:
            x, y = base_of(route)
            walls = (x > zone.max_base_x - 1e-9) + (abs(y) > zone.max_base_y - 1e-9)
            places.add("origin" if x == y == 0 else ("inside", "edge", "corner")[walls])
    assert places == {"origin", "inside", "edge", "corner"}


@pytest.mark.parametrize("stops", [1, 5, 11, 20, 40])
def test_the_papers_u_under_other_codes_costs_the_same(stops):
    zone, lines = random_order(stops, stops, layout=(8, 6), base_placement="anywhere")
    renamed = [replace(line, slot=f"S{zone.slot_number(line.slot)}") for line in lines]
    ours, theirs = route_order(zone, lines), route_order(under_other_codes(zone), renamed)
    assert theirs.cost.total == pytest.approx(ours.cost.total, abs=1e-6)
    assert theirs.sweep_cost == pytest.approx(ours.sweep_cost)


@pytest.mark.parametrize("seed", range(20))
def test_the_papers_method_keeps_to_the_centre_line_unless_the_base_is_parked(seed):
    zone, lines = floor_plan_order(seed, 2 + seed)
    route, swept = route_order(zone, lines), route_order(zone, lines, method="sweep")
    audit(zone, lines, route)
    audit(zone, lines, swept)
    at_slots = route.cost.replenishment + route.cost.reach
    assert route.paper_cost == pytest.approx(papers_sweep(zone, lines)[0] + at_slots, abs=1e-5)
    assert route.sweep_cost == pytest.approx(papers_sweep_at(zone, lines, 0.0)[0] + at_slots)
    assert route.cost.total <= swept.cost.total + 1e-9 <= route.paper_cost + 2e-9
    fixed = route_order(replace(zone, fixed_base_x=zone.max_base_x), lines)
    assert fixed.paper_cost == pytest.approx(papers_sweep_at(zone, lines, zone.max_base_x)[0] + at_slots)


def test_either_coordinate_may_be_left_free():
    lines = [Line("A", "R1", 1)]
    assert base_of(route_order(SITE, lines, base_x=3)) == pytest.approx((3, -3))
    parked = route_order(SITE, lines, base_y=1)
    assert parked.base_y == 1 and 2 < parked.base_x < 3


@pytest.mark.parametrize("base_y", [3.1, -3.1, math.nan])
def test_a_base_beyond_the_clearance_is_refused(base_y):
    with pytest.raises(InputError, match="between -3 and 3 m") as refusal:
        route_order(SITE, [Line("A", "R1", 1)], base_y=base_y)
    assert refusal.value.code == "base_outside_zone"


@pytest.mark.parametrize(("slot", "replenishment"), [("S1", 2), ("S2", 1), ("S3", 0), ("R1", 0)])
def test_replenishment_counts_the_stillages_on_top(slot, replenishment):
    assert route_order(SITE, [Line("A", slot, 10)]).cost.replenishment == replenishment


def test_reach_counts_once_a_line_however_often_it_is_visited():
    route = route_order(SITE, [Line("A", "R2", 40), Line("B", "R2", 1)], base_x=0, base_y=0)
    assert (route.cost.walking, route.cost.reach, route.cost.total) == (30, 3, 33)


def test_given_tours_are_priced_from_a_base_off_the_centre_line():
    _tours, cost = price_tours(SITE, 3, [[Line("A", "R1", 1)]], base_y=-3)
    assert (cost.walking, cost.base_move) == pytest.approx((2, math.sqrt(2)))
