import math
import random
from itertools import combinations
from statistics import mean

import numpy as np
import pytest

from tests.engine.routing.orders import audit, brute_force_at, floor_plan_order, random_order, routing_cost
from upick.engine import Line, Zone, route_order
from upick.engine.routing import best
from upick.engine.routing.order import make_ring, read_order
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.walk import BASE, split_walk
from upick.engine.routing.scale import scale_for
from upick.engine.routing.search.pool import add_tours, make_pool
from upick.engine.routing.search.recombining import recombine


def parked_ring(zone, lines, base):
    scale = scale_for(zone.carry_capacity)
    return make_ring(zone, scale, read_order(zone, scale, lines), zone.base_area(*base))


def pooled(tours, room=5000):
    pool, count = make_pool(room), 0
    for tour in tours:
        count = add_tours(pool, count, np.array([2 ** len(tour) - 1]), np.array(tour))
    return pool.tours[:count]


def route_of(ring, tours, base):
    return settle(ring, np.array([BASE, *(stop for tour in tours for stop in (*tour, BASE))]), base)


@pytest.mark.parametrize("seed", range(30))
def test_from_all_tours_it_finds_what_brute_force_finds(seed):
    zone, lines = (random_order, floor_plan_order)[seed % 2](seed, 7, top=9)
    base = (zone.max_base_x * random.Random(seed).random(), 0.0)
    ring = parked_ring(zone, lines, base)
    every = [list(tour) for size in range(1, 8) for tour in combinations(range(7), size)]
    tours = pooled(tour for tour in every if ring.loads[tour].sum() <= ring.capacity)
    one_by_one = route_of(ring, [[stop] for stop in range(7)], base)
    assert recombine(ring, tours, one_by_one)[2] == pytest.approx(brute_force_at(zone, lines, base))


def test_the_right_halves_of_two_routes_make_one():
    """Two stops fill a tour, and each route pairs the two of a column in one half of the ring only."""
    zone, base = Zone(28, 4), (20.0, 0.0)
    ring = parked_ring(zone, [Line(slot, slot, 7) for slot in zone.labels], base)
    right = [[stop, stop + 1] for stop in range(0, 120, 2)]
    wrong = [[stop, stop + 2] for first in range(0, 120, 4) for stop in (first, first + 1)]
    one, other = right[:30] + wrong[30:], wrong[:30] + right[30:]
    walk, _, _ = recombine(ring, pooled(one + other), route_of(ring, one, base))
    assert sorted(map(sorted, split_walk(walk))) == right


def test_tours_that_cover_no_route_leave_the_known_one():
    zone, base = Zone(4, 2), (1.0, 0.0)
    ring = parked_ring(zone, [Line(slot, slot, 7) for slot in zone.labels[:3]], base)
    known = route_of(ring, [[0], [1], [2]], base)
    assert recombine(ring, pooled([[0, 1], [1, 2], [0, 2]]), known) is known
    assert recombine(ring, pooled([]), known) is known


def test_the_pool_holds_each_tour_once_and_no_more_than_fit():
    tours = [[0, 62], [0, 63], [62, 63, 125], [0, 62], [0]]
    assert [(tour["early"], tour["late"]) for tour in pooled(tours, room=3)] == [
        (1 + 2**62, 0),
        (1, 1),
        (2**62, 1 + 2**62),
    ]
    assert len(pooled(tours)) == 4


def test_above_63_stops_it_beats_searching_groups_alone(monkeypatch):
    orders = [random_order(seed, 70 + 4 * seed, layout=(40, 20)) for seed in range(8)]
    routes = [route_order(*order) for order in orders]
    for order, route in zip(orders, routes, strict=True):
        audit(*order, route)
    monkeypatch.setattr(best, "can_search", lambda ring, start: False)
    ratios = [
        routing_cost(route) / routing_cost(route_order(*order))
        for order, route in zip(orders, routes, strict=True)
    ]
    assert mean(ratios) < 0.9995 and max(ratios) < 1.003


def test_many_lines_in_one_slot_are_packed_into_the_fewest_tours():
    zone, lines = Zone(8, 6), [Line(f"part {number}", "L-03-1", 1 + number % 5) for number in range(100)]
    route = route_order(zone, lines)
    audit(zone, lines, route)
    assert len(route.tours) == math.ceil(sum(line.quantity for line in lines) / 15)
