"""`prove=True`, set against the proof for small orders, which brute force checks."""

import pytest

from tests.engine.routing.orders import audit, floor_plan_order, random_order, routing_cost
from upick.engine import Line, Zone, route_order
from upick.engine.routing import best
from upick.engine.routing.exact import large_orders

SHAPES = [(5, (1.0,)), (12, (1.0,)), (6, (0.0, 0.37, 1.1, 7 / 3)), (3, (1.0, 2.5))]


def forget_the_search(monkeypatch):
    """The proof then has to find the optimum by itself, from the sweep."""
    monkeypatch.setattr(best, "_USUAL_LOTS", 0)
    monkeypatch.setattr(best, "_head_start", lambda _ring, swept: swept)
    monkeypatch.setattr(best, "search", lambda _ring, start: start)


@pytest.mark.parametrize("seed", range(80))
def test_pricing_stops_finds_the_optimum_that_listing_every_choice_finds(seed, monkeypatch):
    top, weights = SHAPES[seed % 4]
    zone, lines = floor_plan_order(seed, 6 + seed % 7, top=top, weights=weights)
    options = ({}, {}, {"base_y": 0}, {"base_x": zone.max_base_x}, {"base_x": 0, "base_y": 0})[seed % 5]
    optimum = route_order(zone, lines, **options)
    forget_the_search(monkeypatch)
    route = route_order(zone, lines, prove=True, **options)
    audit(zone, lines, route)
    assert route.proven_optimal and optimum.proven_optimal
    assert routing_cost(route) == pytest.approx(routing_cost(optimum), abs=2e-6)


@pytest.mark.parametrize("seed", range(12))
def test_twenty_stops_and_more_are_proven_from_any_start(seed, monkeypatch):
    placement = ("centre_line", "anywhere")[seed % 2]
    zone, lines = random_order(seed, 16 + seed, top=(5, 5, 12)[seed % 3], base_placement=placement)
    searched, proven = route_order(zone, lines), route_order(zone, lines, prove=True)
    audit(zone, lines, proven)
    assert proven.proven_optimal and routing_cost(proven) <= routing_cost(searched) + 1e-9
    forget_the_search(monkeypatch)
    afresh = route_order(zone, lines, prove=True)
    assert afresh.proven_optimal and routing_cost(afresh) == pytest.approx(routing_cost(proven), abs=2e-6)


def test_a_proof_that_runs_out_of_steps_claims_nothing(monkeypatch):
    monkeypatch.setattr(large_orders, "BUDGET", 200_000)
    zone, lines = random_order(3, 30)
    route = route_order(zone, lines, prove=True)
    audit(zone, lines, route)
    assert not route.proven_optimal and route.cost.total <= route_order(zone, lines).cost.total


def test_asking_for_a_proof_covers_more_ways_of_splitting_lines():
    zone = Zone(8, 6)
    lines = [Line(slot, slot, 5, 4) for slot in zone.labels[::8]]
    searched, proven = route_order(zone, lines), route_order(zone, lines, prove=True)
    audit(zone, lines, proven)
    assert proven.proven_optimal and not searched.proven_optimal
    assert routing_cost(proven) <= routing_cost(searched) + 1e-9


def test_the_sweep_proves_nothing():
    assert not route_order(*random_order(0, 15), method="sweep", prove=True).proven_optimal
