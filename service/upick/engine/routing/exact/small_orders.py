"""The proven optimum of a small order, over all tours and all bases.

For each cell of the base area, a dynamic programme over the choices gives a cost that no route with its
best base in that cell can beat. Cells and choices that cannot improve on the best route so far are
dropped, and the remaining cells are cut finer, until none is left.
"""

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import bare_part, kernel
from upick.engine.routing.exact.cells import MAX_FIRST_CELLS, TOLERANCE, cut_cell, first_cells, shorten_legs
from upick.engine.routing.exact.choices import Lots, list_choices, place_values
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.stop_sets import at, distances_between, measure, walk_of, whole
from upick.engine.routing.ring.walk import BASE, Point, Ring

# Only where thousands of bases tie, as in a zone that is miles long, are there as many.
_MAX_CELLS = 200_000


@bare_part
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
def prove_small(ring: Ring, pieces: Ints, known_cost: float, budget: int) -> tuple[bool, Ints, Ints, Point]:
    """Solve an order that needs several tours. `ring.loads` are those of one piece of each line.

    Returns whether the budget sufficed and, if a route beats `known_cost`, its walk, the pieces picked at
    each step of it, and its base; otherwise the walk is empty.
    """
    stops, lots, bounds, taking = list_choices(ring, pieces, budget)
    best_walk, picked, best_base = pieces[:0], pieces[:0], (0.0, 0.0)
    if not len(lots):
        return False, best_walk, picked, best_base
    size, loads, between = len(stops), ring.loads, distances_between(ring)
    least, to_base = np.empty(size), np.empty(len(pieces))
    tours, route, route_stops = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    tour_count = 0
    for lot in range(size):
        tours[tour_count], tour_count = lot, tour_count + (stops[lot] != 0)
    cells = np.empty((MAX_FIRST_CELLS, 4))
    cell_count = first_cells(ring.area, cells)
    while 0 < cell_count <= _MAX_CELLS:
        keep, finer, finer_count = np.zeros(bounds[len(lots)], np.uint16), np.empty((3 * cell_count, 4)), 0
        lowest = np.inf
        for place in range(cell_count):
            cell = cells[place]
            move = shorten_legs(ring, cell, to_base)
            limit = known_cost - TOLERANCE - move
            for tour in tours[:tour_count]:
                least[at(tour)] = measure(whole(stops[at(tour)]), between, to_base, loads)[0]
            _least_walking(lots, bounds, taking, least)
            if least[size - 1] >= limit:
                continue
            count = _mark_promising(lots, bounds, taking, least, limit, keep, route)
            # Only a route from the lowest bound is worth parking exactly; finer cells will bring the others.
            if least[size - 1] + move < lowest:
                lowest = least[size - 1] + move
                for tour in range(count):
                    route_stops[tour] = stops[route[tour]]
                walk, base, cost = settle(ring, walk_of(route_stops, count), (cell[0], cell[1]))
                if cost < known_cost - TOLERANCE / 2:
                    known_cost, best_walk, best_base = cost, walk, base
                    picked = _pieces_along(ring, pieces, walk, route)
            finer_count = cut_cell(ring.area, cell, finer, finer_count)
        lots, tour_count = _keep_marked(stops, lots, bounds, taking, keep, tours, least)
        cells, cell_count = finer, finer_count
    return not cell_count, best_walk, picked, best_base
