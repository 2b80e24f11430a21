"""The proven optimum of a small order, over all tours and all bases.

The aisle is cut into cells. For each, a dynamic programme over the choices gives a cost that no route with
its best base in that cell can beat. Cells and choices that cannot improve on the best route so far are
dropped, and the remaining cells are cut finer, until none is left.
"""

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.jit import kernel
from upick.engine.routing.choices import list_choices, place_values
from upick.engine.routing.doors import settle
from upick.engine.routing.stop_sets import at, distances_between, measure, walk_of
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
def _cheapest(from_lot: Ints, taking: Ints, least: Floats) -> None:
    """Given the length of each tour in `least`, fill in the least walking for each larger lot."""
    choice = len(from_lot) - 1
    while choice >= 0:
        lot, best = from_lot[at(choice)], np.inf
        while choice >= 0 and from_lot[at(choice)] == lot:
            best = min(best, least[at(taking[at(choice)])] + least[at(lot - taking[at(choice)])])
            choice -= 1
        least[at(lot)] = best


@kernel
def _mark_promising(
    from_lot: Ints, taking: Ints, least: Floats, limit: float, spare: Floats, keep: Flags, tours: Ints
) -> int:
    """Mark the choices on any route shorter than `limit`. Write the shortest to `tours`; return how many."""
    for choice in range(len(from_lot)):
        spare[at(from_lot[choice])] = -np.inf
    lot = from_lot[0]
    spare[lot], count = limit, 0
    for choice in range(len(from_lot)):
        source, tour = from_lot[choice], taking[choice]
        if spare[at(source)] == -np.inf:
            continue
        length = least[at(tour)] + least[at(source - tour)]
        shortest = source == lot and length == least[at(source)]
        if shortest:
            tours[count], count, lot = tour, count + 1, lot - tour
        if shortest or length < spare[at(source)]:
            keep[choice] = True
            spare[at(source - tour)] = max(spare[at(source - tour)], spare[at(source)] - least[at(tour)])
    tours[count] = lot
    return count + 1


@kernel
def _tours_in_play(stops: Ints, from_lot: Ints, taking: Ints, least: Floats) -> Ints:
    """The tours that these choices use. Every lot that they lead to counts as out of reach until measured."""
    tours, count = np.empty(len(stops), np.int64), 0
    for choice in range(len(from_lot)):
        least[at(taking[choice])] = least[at(from_lot[choice] - taking[choice])] = 0.0
    for choice in range(len(from_lot)):
        for lot in (taking[choice], from_lot[choice] - taking[choice]):
            tours[at(count)] = lot
            count += (least[at(lot)] == 0.0) & (stops[at(lot)] != 0)
            least[at(lot)] = np.inf
    return tours[:count]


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
    stops, from_lot, taking = list_choices(ring, pieces, budget)
    best_walk, picked, best_x = pieces[:0], pieces[:0], 0.0
    if not len(from_lot):
        return False, best_walk, picked, best_x
    size, loads, between = len(stops), ring.loads, distances_between(ring)
    least, spare, to_base = np.empty(size), np.empty(size), np.empty(len(pieces))
    route, route_stops = np.empty(size, np.int64), np.empty(size, np.int64)
    span = ring.max_base_x - ring.min_base_x
    cells, radius = _FIRST_CELLS if span else 1, span / (2 * _FIRST_CELLS - 2)
    centres = np.empty(cells)
    for cell in range(cells):
        centres[cell] = min(ring.min_base_x + 2 * radius * cell, ring.max_base_x)
    while cells:
        tours = _tours_in_play(stops, from_lot, taking, least)
        keep, finer, finer_cells = np.zeros(len(from_lot), np.bool_), np.empty(3 * cells), 0
        for cell in range(cells):
            centre = centres[cell]
            _shortened_legs(ring, centre, radius, to_base)
            for tour in tours:
                least[at(tour)] = measure(stops[at(tour)], between, to_base, loads)[0]
            _cheapest(from_lot, taking, least)
            limit = known_cost - TOLERANCE - centre * ring.base_move_rate
            if least[size - 1] >= limit:
                continue
            count = _mark_promising(from_lot, taking, least, limit, spare, keep, route)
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
        kept = 0
        for choice in range(len(from_lot)):
            from_lot[kept], taking[kept] = from_lot[choice], taking[choice]
            kept += keep[choice]
        from_lot, taking = from_lot[:kept], taking[:kept]
        centres, cells, radius = finer, finer_cells, radius / 3
    return True, best_walk, picked, best_x
