from dataclasses import replace

import numpy as np
import pytest

from tests.engine.slotting.warehouse import orders_of, random_zone, routed_costs
from upick.engine import Demand, Item, Rules, Zone
from upick.engine.slotting.replay.packing import pack_orders, replayed_costs
from upick.engine.slotting.stock import read_stock

ZONES = [
    Zone(10, 2),
    Zone(6, 10, base_speed_factor=0.4),
    Zone(8, 5, fixed_base_x=5.0),
    Zone(1, 9),
    Zone(30, 12, carry_capacity=12.5),
    Zone(8, 6, base_placement="anywhere"),
    *(random_zone(seed, columns=(3, 8, 20, 70)[seed % 4], levels=5) for seed in range(12)),
]


def tolerance(zone):
    """Sixteen bases cover a whole area, or a narrow aisle, less well than the paper's centre line."""
    return 0.015 if zone.floor_plan or zone.max_base_y else 0.005


def replayed_and_routed(zone, most_lines, most_units, exact_stops, weights=(0, 0.5, 1, 1)):
    random = np.random.default_rng(0)
    items = [
        Item(slot, random.choice(weights).item(), random.choice([None, 5]), slot) for slot in zone.labels
    ]
    demand = Demand.from_orders(
        {sku: random.integers(1, most_units + 1) for sku in random.permutation(zone.labels)[:size].tolist()}
        for size in random.integers(1, most_lines + 1, 60)
    )
    strong = [replace(slot, max_weight=None) for slot in zone.floor.slots]
    zone = replace(zone, floor_plan=replace(zone.floor, slots=strong)) if zone.floor_plan else zone
    stock = read_stock(zone, items, demand, Rules())
    orders = pack_orders(stock, stock.demand, stock.current, exact_stops)
    routed = routed_costs(zone, items, orders_of(demand), stock.assignment(stock.current))
    return replayed_costs(stock, stock.demand, stock.current, orders), np.array(routed)


@pytest.mark.parametrize("zone", ZONES)
def test_an_order_of_one_tour_replays_exactly(zone):
    replayed, routed = replayed_and_routed(zone, most_lines=12, most_units=1, exact_stops=0)
    assert replayed == pytest.approx(routed, rel=1e-5)


@pytest.mark.parametrize("zone", ZONES)
def test_the_best_tours_are_those_of_the_router(zone):
    replayed, routed = replayed_and_routed(zone, most_lines=8, most_units=12, exact_stops=8)
    assert replayed == pytest.approx(routed, rel=tolerance(zone))
    assert replayed.mean() == pytest.approx(routed.mean(), rel=0.001)


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize(("most_lines", "most_units"), [(16, 5), (5, 60)])
def test_long_orders_and_heavy_lines_replay_a_little_above_the_router(zone, most_lines, most_units):
    replayed, routed = replayed_and_routed(zone, most_lines, most_units, exact_stops=0)
    assert (replayed > (1 - tolerance(zone)) * routed).all()
    assert replayed.mean() < 1.04 * routed.mean()


def test_three_tenths_of_a_kilogram_fit_one_tour():
    zone = Zone(3, 2, carry_capacity=0.3)
    replayed, routed = replayed_and_routed(zone, most_lines=3, most_units=1, exact_stops=0, weights=[0.1])
    assert replayed == pytest.approx(routed, rel=1e-5)
