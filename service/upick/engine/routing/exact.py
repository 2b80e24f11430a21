"""The proven optimum of a small order, over all tours and all bases.

The aisle is cut into cells. For each, a dynamic programme over the choices gives a cost that no route with
its best base in that cell can beat. Cells and choices that cannot improve on the best route so far are
dropped, and the remaining cells are cut finer, until none is left.
"""

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import kernel
from upick.engine.routing.choices import Lots, list_choices, place_values
from upick.engine.routing.doors import settle
from upick.engine.routing.stop_sets import at, distances_between, measure, walk_of, whole
from upick.engine.routing.walk import BASE, Ring, distance, walk_cost

# The proof holds to within this many metres.
TOLERANCE = 1e-6
_FIRST_CELLS = 5


@kernel
def _shortened_legs(ring: Ring, centre: float, radius: float, to_base: Floats) -> None:
    """Give each leg the least that any of its tangents within the cell has at the centre.

    At its best base a route's cost has no slope, so the tangents there add up to that cost at any x. A route
    that is best at an end of the aisle may have a slope, which is why each end is the centre of a cell.
    """
    x, y = ring.x, ring.y
    low, high = max(centre - radius, ring.min_base_x), min(centre + radius, ring.max_base_x)
    for stop in range(len(x)):
        least = np.inf
        for touch in (low - x[stop], high - x[stop]):
            least = min(least, (touch * (centre - x[stop]) + y[stop] * y[stop]) / distance(touch, y[stop]))
        to_base[stop] = least


@kernel
def _least_walking(lots: Lots, bounds: Ints, taking: Lots, least: Floats) -> None:
    """Given the length of each tour in `least`, fill in the least walking for each larger lot."""
    for place in range(len(lots) - 1, -1, -1):
        lot, best = lots[place], np.inf
        for choice in range(bounds[place], bounds[place + 1]):
            best = min(best, least[taking[at(choice)]] + least[lot - taking[at(choice)]])
        least[lot] = best


@kernel
def _mark_promising(
    lots: Lots, bounds: Ints, taking: Lots, least: Floats, limit: float, keep: Lots, route: Ints
) -> int:
    """Mark the choices on any route shorter than `limit`. Write the shortest to `route`.

    Returns its number of tours. `spare` is the most that a lot may take, after the shortest way to it.
    """
    spare, count, rest = np.empty(len(least)), 0, lots[0]
    for lot in lots:
        spare[lot] = -np.inf
    spare[rest] = limit
    for place in range(len(lots)):
        lot = lots[place]
        if spare[lot] == -np.inf:
            continue
        for choice in range(bounds[place], bounds[place + 1]):
            tour = taking[at(choice)]
            length = least[tour] + least[lot - tour]
            shortest = lot == rest and length == least[lot]
            if shortest:
                route[count], count, rest = tour, count + 1, lot - tour
            if shortest or length < spare[lot]:
                keep[choice], spare[lot - tour] = 1, max(spare[lot - tour], spare[lot] - least[tour])
    route[count] = rest
    return count + 1


@kernel
def _keep_marked(
    stops: Lots, lots: Lots, bounds: Ints, taking: Lots, keep: Lots, tours: Ints, least: Floats
) -> tuple[Lots, int]:
    """Drop the other choices, in place. Returns the lots left, and lists and counts their `tours`."""
    lot_count, tour_count, count, start = 0, 0, 0, 0
    for place in range(len(lots)):
        lot, end = lots[place], bounds[place + 1]
        least[lot] = np.inf
        for choice in range(start, end):
            if keep[at(choice)]:
                taking[count], count = taking[choice], count + 1
                for part in (at(taking[choice]), at(lot - taking[choice])):
                    if stops[part] and least[part] < np.inf:
                        tours[tour_count], tour_count, least[part] = part, tour_count + 1, np.inf
        if count > bounds[lot_count]:
            lots[lot_count], bounds[lot_count + 1], lot_count = lot, count, lot_count + 1
        start = end
    return lots[:lot_count], tour_count


@kernel
def _pieces_along(ring: Ring, pieces: Ints, walk: Ints, tours: Ints) -> Ints:
    """How many pieces are picked at each step of a walk through these lots."""
    _lines, values = place_values(ring.loads, pieces)
    picked, tour = np.empty(len(walk), np.int64), -1
    for step in range(len(walk)):
        line = walk[step]
        tour += line == BASE
        picked[step] = 0 if line == BASE else tours[tour] // values[line] % (pieces[line] + 1)
    return picked


@kernel
def prove(ring: Ring, pieces: Ints, known_cost: float, budget: int) -> tuple[bool, Ints, Ints, float]:
    """Solve an order that needs several tours. `ring.loads` are those of one piece of each line.

    Returns whether the budget sufficed and, if a route beats `known_cost`, its walk, the pieces picked at
    each step of it, and its base; otherwise the walk is empty.
    """
    stops, lots, bounds, taking = list_choices(ring, pieces, budget)
    best_walk, picked, best_x = pieces[:0], pieces[:0], 0.0
    if not len(lots):
        return False, best_walk, picked, best_x
    size, loads, between = len(stops), ring.loads, distances_between(ring)
    least, to_base = np.empty(size), np.empty(len(pieces))
    tours, route, route_stops = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    tour_count = 0
    for lot in range(size):
        tours[tour_count], tour_count = lot, tour_count + (stops[lot] != 0)
    span = ring.max_base_x - ring.min_base_x
    cells, radius = _FIRST_CELLS if span else 1, span / (2 * _FIRST_CELLS - 2)
    centres = np.empty(cells)
    for cell in range(cells):
        centres[cell] = min(ring.min_base_x + 2 * radius * cell, ring.max_base_x)
    while cells:
        keep, finer, finer_cells = np.zeros(bounds[len(lots)], np.uint16), np.empty(3 * cells), 0
        for cell in range(cells):
            centre = centres[cell]
            _shortened_legs(ring, centre, radius, to_base)
            for tour in tours[:tour_count]:
                least[at(tour)] = measure(whole(stops[at(tour)]), between, to_base, loads)[0]
            _least_walking(lots, bounds, taking, least)
            limit = known_cost - TOLERANCE - centre * ring.base_move_rate
            if least[size - 1] >= limit:
                continue
            count = _mark_promising(lots, bounds, taking, least, limit, keep, route)
            for place in range(count):
                route_stops[place] = stops[route[place]]
            walk, base_x = settle(ring, walk_of(route_stops, count), centre)
            cost = walk_cost(ring, walk, base_x)
            if cost < known_cost - TOLERANCE / 2:
                known_cost, best_walk, best_x = cost, walk, base_x
                picked = _pieces_along(ring, pieces, walk, route)
            # In a cell this small the bound is as close to the cost as rounding lets it be.
            if radius > 1e-7:
                for third in (centre - 2 * radius / 3, centre, centre + 2 * radius / 3):
                    finer[finer_cells] = third
                    finer_cells += ring.min_base_x <= third <= ring.max_base_x
        lots, tour_count = _keep_marked(stops, lots, bounds, taking, keep, tours, least)
        centres, cells, radius = finer, finer_cells, radius / 3
    return True, best_walk, picked, best_x
