"""Seeded orders, and plain, slow answers to them that share no code with the router."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product

import pytest

from tests.engine.floor_plans import random_floor_plan
from upick.engine import Line, Zone

LAYOUTS = [(10, 2), (9, 5), (8, 6), (6, 10), (12, 3), (7, 1)]


def random_order(seed, stops, *, top=5, weights=(1.0,), layout=None, **options):
    chance = random.Random(seed)
    options.setdefault("base_speed_factor", chance.choice([1, 3, 10]))
    zone = Zone(*(layout or chance.choice(LAYOUTS)), **options)
    slots = chance.sample(zone.labels, stops)
    return zone, [Line(f"at {slot}", slot, chance.randint(1, top), chance.choice(weights)) for slot in slots]


def floor_plan_order(seed, stops, *, top=5, weights=(1.0,), **options):
    """In a random floor plan. A slow base stays at the origin, and a quick one ends up against the walls."""
    chance = random.Random(seed)
    options.setdefault("base_speed_factor", chance.choice([0.3, 1, 3, 10, 1000]))
    options.setdefault("base_placement", "anywhere")
    floor_plan = random_floor_plan(chance, columns=stops, reach=True)
    zone = Zone(floor_plan=floor_plan, base_clearance=chance.choice([0.05, 0.65, 2]), **options)
    slots = chance.sample(zone.labels, stops)
    return zone, [Line(f"at {slot}", slot, chance.randint(1, top), chance.choice(weights)) for slot in slots]


def base_of(route):
    return route.base_x, route.base_y


def point(zone, slot):
    number = zone.slot_number(slot)
    return float(zone.slot_x[number]), float(zone.slot_y[number])


def length(zone, slots, base):
    path = [base, *(point(zone, slot) for slot in slots), base]
    return sum(math.dist(*leg) for leg in pairwise(path))


def weight(line, quantity):
    return Fraction(str(line.unit_weight)) * quantity


def fits(zone, load):
    return load <= Fraction(str(zone.carry_capacity))


def routing_cost(route):
    return route.cost.walking + route.cost.base_move


def audit(zone, lines, route):
    """The route picks the order within the rules, and costs what it says."""
    by_sku, picked, visits = {line.sku: line for line in lines}, Counter(), Counter()
    for tour in route.tours:
        load = 0
        assert len({stop.sku for stop in tour.stops}) == len(tour.stops) > 0
        for stop in tour.stops:
            assert stop.quantity > 0 and stop.slot == by_sku[stop.sku].slot
            load += weight(by_sku[stop.sku], stop.quantity)
            picked[stop.sku] += stop.quantity
            visits[stop.sku] += 1
            assert math.isclose(stop.load, load, abs_tol=1e-10 * zone.carry_capacity)
        assert fits(zone, load) and tour.load == tour.stops[-1].load
        assert math.isclose(tour.distance, length(zone, [stop.slot for stop in tour.stops], base_of(route)))
    assert picked == {line.sku: line.quantity for line in lines}
    assert all(visits[line.sku] == 1 for line in lines if fits(zone, weight(line, line.quantity)))
    assert 0 <= route.base_x <= zone.max_base_x and abs(route.base_y) <= zone.max_base_y
    assert route.cost.walking == pytest.approx(sum(tour.distance for tour in route.tours))


def minimise(function, low, high):
    """The minimum of a convex function."""
    share = (math.sqrt(5) - 1) / 2
    left, right = high - share * (high - low), low + share * (high - low)
    at_left, at_right = function(left), function(right)
    while high - low > 1e-8:
        if at_left < at_right:
            high, right, at_right, left = right, left, at_left, right - share * (right - low)
            at_left = function(left)
        else:
            low, left, at_left, right = left, right, at_right, left + share * (high - left)
            at_right = function(right)
    return (low + high) / 2


def least_over_area(zone, cost):
    """The minimum of a convex function of the base."""

    def across(x):
        return cost((x, minimise(lambda y: cost((x, y)), -zone.max_base_y, zone.max_base_y)))

    return across(minimise(across, 0.0, zone.max_base_x))


def brute_force_at(zone, lines, base):
    """The least cost from one base: every sharing of the units among tours, and every sequence in a tour."""

    @cache
    def shortest(slots):
        return min(length(zone, sequence, base) for sequence in permutations(slots))

    @cache
    def rest(left):
        if not any(left):
            return 0.0
        first = next(place for place, units in enumerate(left) if units)
        options = [
            {0, units} if fits(zone, weight(line, line.quantity)) else range(units + 1)
            for line, units in zip(lines, left, strict=True)
        ]
        return min(
            shortest(frozenset(line.slot for line, units in zip(lines, taken, strict=True) if units))
            + rest(tuple(had - units for had, units in zip(left, taken, strict=True)))
            for taken in product(*options)
            if taken[first] and fits(zone, sum(map(weight, lines, taken)))
        )

    return rest(tuple(line.quantity for line in lines)) + math.hypot(*base) / zone.base_speed_factor


def papers_sweep_at(zone, lines, base_x):
    """Steps 0 to 4 of the paper's section 4.3."""
    ring, sweeps = sorted(lines, key=lambda line: zone.slot_number(line.slot)), []
    for first in range(len(ring)):
        tours, load = [[]], 0
        for line in ring[first:] + ring[:first]:
            if not fits(zone, load + weight(line, line.quantity)):
                tours, load = [*tours, []], 0
            tours[-1].append(line.slot)
            load += weight(line, line.quantity)
        sweeps.append((sum(length(zone, tour, (base_x, 0)) for tour in tours), tours))
    shortest = min(walking for walking, _ in sweeps)
    return next(sweep for sweep in sweeps if sweep[0] < shortest + 1e-9)


def papers_sweep(zone, lines):
    """Section 4.7: sweep, move the base no deeper than the deepest stop, and repeat until it stays put."""
    base_x, deepest = 0.0, min(zone.max_base_x, max(point(zone, line.slot)[0] for line in lines))
    while True:
        _, tours = papers_sweep_at(zone, lines, base_x)

        def cost(x, tours=tours):
            return sum(length(zone, tour, (x, 0)) for tour in tours) + x / zone.base_speed_factor

        before, base_x = base_x, minimise(cost, 0.0, deepest)
        if abs(base_x - before) < 1e-6:
            return cost(base_x), base_x
