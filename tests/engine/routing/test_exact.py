import numpy as np
import pytest

from tests.engine.routing.orders import audit, base_of, brute_force_at, random_order, routing_cost
from upick.engine import Line, Zone, route_order


def assert_no_base_does_better(zone, lines, route):
    """Parked anywhere, on a grid or a millimetre away, the optimum is no lower."""
    nearby = np.clip([route.base_x - 1e-3, route.base_x + 1e-3], 0, zone.max_base_x)
    for base_x in (*np.linspace(0, zone.max_base_x, 60), *nearby):
        parked = route_order(zone, lines, base_x=base_x)
        assert parked.proven_optimal
        assert routing_cost(route) <= routing_cost(parked) + 2e-6


@pytest.mark.parametrize("seed", range(56))
def test_a_small_order_matches_brute_force(seed):
    zone, lines = random_order(seed, 1 + seed % 7, top=(6, 12)[seed % 2], weights=(1.0, 0.7))
    route, base_x = route_order(zone, lines), zone.max_base_x * (seed % 5) / 4
    audit(zone, lines, route)
    assert route.proven_optimal
    assert routing_cost(route) == pytest.approx(brute_force_at(zone, lines, base_of(route)), abs=2e-6)
    parked = route_order(zone, lines, base_x=base_x)
    assert routing_cost(parked) == pytest.approx(brute_force_at(zone, lines, (base_x, 0)), abs=2e-6)
    assert_no_base_does_better(zone, lines, route)


@pytest.mark.parametrize("seed", range(40))
def test_every_order_of_up_to_twelve_stops_is_proven_over_all_bases(seed):
    zone, lines = random_order(seed, 9 + seed % 4, top=(3, 5, 12)[seed % 3])
    route = route_order(zone, lines)
    audit(zone, lines, route)
    assert route.proven_optimal
    assert_no_base_does_better(zone, lines, route)


@pytest.mark.parametrize("capacity", range(1, 13))
def test_twelve_stops_are_proven_however_many_routes_tie(capacity):
    lines = [Line(str(number), ("L-05-1", "R-05-1")[number % 2], 1) for number in range(12)]
    assert route_order(Zone(10, 2, carry_capacity=capacity), lines).proven_optimal


@pytest.mark.parametrize("seed", range(30))
def test_a_proof_covers_every_way_of_splitting_a_line(seed):
    zone, lines = random_order(seed, 2 + seed % 3, top=6, weights=(1.0, 2.0, 3.0), carry_capacity=6)
    route = route_order(zone, lines)
    audit(zone, lines, route)
    assert route.proven_optimal
    assert routing_cost(route) == pytest.approx(brute_force_at(zone, lines, base_of(route)), abs=2e-6)
    assert_no_base_does_better(zone, lines, route)


def test_an_order_that_fits_one_tour_is_proven_at_any_size():
    zone, lines = random_order(1, 40, weights=(0.01,), layout=(8, 6))
    route = route_order(zone, lines)
    assert route.proven_optimal and len(route.tours) == 1
    assert_no_base_does_better(zone, lines, route)


@pytest.mark.parametrize(("stops", "top"), [(30, 5), (6, 400)])
def test_a_search_claims_no_proof(stops, top):
    assert not route_order(*random_order(2, stops, top=top)).proven_optimal
