import math
import subprocess
import sys

import pytest

from tests.engine.routing.orders import audit
from upick.engine import InputError, Line, Zone, route_order
from upick.engine.routing import price_tours
from upick.engine.routing.limits import MAX_LINES, MAX_QUANTITY, MAX_TOURS

ZONE = Zone(8, 6)
METHODS = pytest.mark.parametrize("method", ["best", "sweep"])
# Its slots stand at (0, ±4), (3, ±4) and (6, ±4), so distances come out whole.
PLAIN = {"side_columns": 3, "end_columns": 2, "stillage_width": 1, "gap": 2}


def quantities(route):
    return [[stop.quantity for stop in tour.stops] for tour in route.tours]


def test_the_cost_is_walking_plus_base_move_plus_replenishment():
    lines = [Line("top", "L-01-2", 8), Line("floor", "R-03-1", 10), Line("big", "R-03-1", 2, 1, 4)]
    cost = route_order(Zone(**PLAIN), lines, base_x=3).cost
    assert (cost.walking, cost.base_move, cost.replenishment, cost.total) == (20, 1, 3.5, 24.5)


def test_a_fixed_base_costs_nothing_to_move():
    zone, lines = Zone(**PLAIN, fixed_base_x=3), [Line("A", "L-01-2", 1)]
    for route in (route_order(zone, lines), route_order(zone, lines, base_x=3, method="sweep")):
        assert (route.base_x, route.cost.base_move, route.cost.total) == (3, 0, 10)


@METHODS
def test_lines_of_one_sku_add_up(method):
    assert quantities(route_order(ZONE, [Line("A", "L-01-2", 2), Line("A", "L-01-2", 5)], method=method)) == [
        [7]
    ]


def test_skus_stay_distinct_even_in_one_slot():
    route = route_order(ZONE, [Line("0017", "L-01-2", 2), Line("17", "L-01-2", 5)])
    assert {stop.sku: stop.quantity for stop in route.tours[0].stops} == {"0017": 2, "17": 5}


@METHODS
def test_a_heavy_line_is_split_into_whole_units(method):
    route = route_order(ZONE, [Line("A", "L-03-1", 10, 4)], method=method)
    assert sorted(quantities(route)) == [[1], [3], [3], [3]]


@METHODS
@pytest.mark.parametrize(
    ("capacity", "loads", "tours"),
    [
        (0.3, [(3, 0.1)], 1),
        (0.3, [(1, 0.1), (1, 0.2)], 1),
        (15, [(2, 7.6)], 2),
        (15, [(1, 7.5), (1, 7.500000000001)], 2),
        (15, [(45, 1 / 3)], 1),
        (15, [(1, 15), (10**9, 0)], 1),
        (15, [(1, 15), (1, 1e-300)], 2),
        (15, [(80_000, 0.0001)], 1),
        (15, [(80_000, 1)], 5334),
        (0.001, [(2, 0.0005), (1, 0.001)], 2),
        (1e6, [(2, 5e5), (1, 1e-6)], 2),
    ],
)
def test_loads_add_up_as_decimals_do(method, capacity, loads, tours):
    zone = Zone(8, 6, carry_capacity=capacity)
    lines = [Line(slot, slot, *load) for slot, load in zip(zone.labels, loads, strict=False)]
    route = route_order(zone, lines, method=method)
    audit(zone, lines, route)
    assert len(route.tours) == tours


def test_each_stop_carries_its_running_load():
    route = route_order(ZONE, [Line(slot, slot, 1, 0.1) for slot in ZONE.labels[:3]])
    assert [stop.load for stop in route.tours[0].stops] == [0.1, 0.2, 0.3]


def test_every_sku_with_a_unit_too_heavy_is_named():
    lines = [Line("B", "L-01-1", 1, 16), Line("fine", "L-02-1", 2, 15), Line("A", "L-03-1", 2, 1e300)]
    with pytest.raises(InputError, match="'A', 'B'") as refusal:
        route_order(ZONE, lines)
    assert (refusal.value.code, refusal.value.skus) == ("unit_too_heavy", ("A", "B"))


ONE = Line("A", "L-01-1", 1)


@pytest.mark.parametrize(
    ("code", "lines", "options"),
    [
        ("empty_order", [], {}),
        *(("invalid_quantity", [Line("A", "L-01-1", bad)], {}) for bad in (0, -1, 1.5, math.nan)),
        *(("invalid_item", [Line("A", "L-01-1", 1, bad)], {}) for bad in (-1, math.nan, math.inf)),
        ("invalid_item", [Line("A", "L-01-1", 1, 1, 0)], {}),
        ("conflicting_lines", [ONE, Line("A", "L-02-1", 1)], {}),
        ("unknown_slot", [Line("A", "L-09-1", 1)], {}),
        ("unknown_method", [ONE], {"method": "quick"}),
        *(("base_outside_zone", [ONE], {"base_x": bad}) for bad in (-0.1, 12.7, math.nan)),
        ("order_too_large", [Line("A", "L-01-1", MAX_QUANTITY, 0)] * 2, {}),
        ("order_too_large", [Line("A", "L-01-1", MAX_TOURS + 1, 15)], {}),
        ("order_too_large", [Line(str(sku), "L-01-1", 1) for sku in range(MAX_LINES + 1)], {}),
    ],
)
def test_an_order_that_cannot_be_picked_is_refused(code, lines, options):
    with pytest.raises(InputError) as refusal:
        route_order(ZONE, lines, **options)
    assert refusal.value.code == code


def test_a_fixed_base_cannot_be_parked_elsewhere():
    with pytest.raises(InputError, match="fixed at 3 m") as refusal:
        route_order(Zone(8, 6, fixed_base_x=3), [ONE], base_x=4)
    assert refusal.value.code == "base_is_fixed"


def test_given_tours_are_priced_as_they_are():
    tours, cost = price_tours(Zone(**PLAIN), 3, [[Line("A", "L-01-2", 10), Line("B", "R-03-1", 10)]])
    assert [(tour.load, tour.distance) for tour in tours] == [(20, 20)]
    assert cost.total == 22


def test_no_order_waits_for_a_kernel_after_warming_up():
    """Only a fresh process can tell, since other tests have loaded the kernels into this one."""
    script = """
from numba.core import event
from upick.engine import Line, Zone, route_order
from upick.engine.routing import warm_up, warm_up_large_orders

warm_up()
warm_up_large_orders()
zone = Zone(30, 4, base_placement="anywhere")
with event.install_recorder("numba:compiler_lock") as compiling:
    for stops, quantity in ((1, 1), (1, 99), (2, 17), (9, 4), (20, 4), (70, 4), (5, 99)):
        lines = [Line(slot, slot, quantity, 1) for slot in zone.labels[:stops]]
        for options in ({}, {"method": "sweep"}, {"base_x": 3, "base_y": 1}, {"prove": True}):
            route_order(zone, lines, **options)
print(len(compiling.buffer))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout == "0\n"
