"""Every way of sharing a small order out among tours, whatever the base.

A line is one piece, or one piece a unit if it must be split. A *lot* says how many pieces of each line it
holds, and is numbered with those counts as digits, so lots add and subtract as their numbers do. A lot that
fits the carrying capacity is a tour. A *choice* takes one tour out of a lot that does not.
"""

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.jit import kernel
from upick.engine.routing.stop_sets import at
from upick.engine.routing.walk import Ring

_MAX_CHOICES = 300_000


@kernel
def place_values(loads: Ints, pieces: Ints) -> tuple[Ints, Ints]:
    """The lines, lightest piece first, and what a piece of each is worth in a lot's number."""
    lines, values = np.empty(len(loads), np.int64), np.empty(len(loads), np.int64)
    for line in range(len(loads)):
        rank = line
        while rank and loads[lines[rank - 1]] > loads[line]:
            lines[rank], rank = lines[rank - 1], rank - 1
        lines[rank] = line
    values[lines[0]] = 1
    for rank in range(1, len(lines)):
        values[lines[rank]] = values[lines[rank - 1]] * (pieces[lines[rank - 1]] + 1)
    return lines, values


@kernel
def list_choices(ring: Ring, pieces: Ints, budget: int) -> tuple[Ints, Ints, Ints]:
    """Returns the stops of each lot that is a tour (else 0), and the lot and tour of each choice.

    Choices come largest lot first; there are none if listing them would take more than `budget` steps.
    Some tour holds a piece of a lot's heaviest line, so only those are tried. No two tours of an optimum need
    fit into one, which rules out a tour when the rest cannot make two that are each too heavy to join it.
    """
    loads, capacity = ring.loads, ring.capacity
    lines, values = place_values(loads, pieces)
    size = values[lines[-1]] * (pieces[lines[-1]] + 1)
    # `digits` repeats a lot's counts as bit fields. The guard bit above a field survives a subtraction
    # only if the field does not go below zero.
    stops, lot_digits, lot_load = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    for lot in range(size):
        stops[lot] = lot_digits[lot] = 0
    tours, digits, carried = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    starts = np.empty(len(lines) + 1, np.int64)
    tours[0] = digits[0] = carried[0] = lot_load[size - 1] = 0
    tour_count, digit, guards = 1, 1, 0
    for rank in range(len(lines)):
        line = lines[rank]
        starts[rank] = tour_count
        for taken in range(1, pieces[line] + 1):
            if taken * loads[line] > capacity:
                break
            for known in range(starts[rank]):
                if carried[known] + taken * loads[line] <= capacity:
                    tours[tour_count] = tours[known] + taken * values[line]
                    digits[tour_count] = digits[known] + taken * digit
                    carried[tour_count] = carried[known] + taken * loads[line]
                    stops[tours[tour_count]] = stops[tours[known]] | 1 << line
                    tour_count += 1
        lot_digits[size - 1] += pieces[line] * digit
        lot_load[size - 1] += pieces[line] * loads[line]
        guard = digit
        while guard <= pieces[line] * digit:
            guard *= 2
        guards, digit = guards | guard, guard * 2
    starts[len(lines)] = tour_count

    room = min(size * tour_count, _MAX_CHOICES)
    from_lot, taking = np.empty(room + tour_count, np.int64), np.empty(room + tour_count, np.int64)
    count, rank = 0, len(lines) - 1
    for lot in range(size - 1, 0, -1):
        if not lot_digits[lot] or stops[lot]:
            continue
        while lot < values[lines[rank]]:
            rank -= 1
        budget -= starts[rank + 1] - starts[rank]
        if budget < 0 or count > room:
            return stops, from_lot[:0], taking[:0]
        first, held, load = count, lot_digits[lot], lot_load[lot]
        for tour in range(starts[rank], starts[rank + 1]):
            taking[at(count)], rest = tour, load - carried[at(tour)]
            within = ((held | guards) - digits[at(tour)]) & guards == guards
            count += within & ((rest <= capacity) | (rest > 2 * (capacity - carried[at(tour)])))
        for choice in range(first, count):
            tour = taking[at(choice)]
            from_lot[at(choice)], taking[at(choice)] = lot, tours[at(tour)]
            left = lot - tours[at(tour)]
            lot_digits[at(left)], lot_load[at(left)] = held - digits[at(tour)], load - carried[at(tour)]
    return stops, from_lot[:count], taking[:count]
