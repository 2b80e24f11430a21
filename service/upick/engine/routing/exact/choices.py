"""Every way of sharing a small order out among tours, whatever the base.

A line is one piece, or one piece a unit if it must be split. A *lot* says how many pieces of each line it
holds, and is numbered with those counts as digits, so lots add and subtract as their numbers do. A lot that
fits the carrying capacity is a tour. A *choice* takes one tour out of a lot that does not.
"""

import numpy as np
from numpy.typing import NDArray

from upick.engine.arrays import Ints
from upick.engine.jit import kernel
from upick.engine.routing.ring.stop_sets import at
from upick.engine.routing.ring.walk import Ring

# Lots and their sets of stops fit 16 bits, which keeps the tables in the processor's cache.
Lots = NDArray[np.uint16]
MAX_LOTS = 2**16
# Measuring a tour, from several bases, takes about as long as this many choices.
_CHOICES_PER_TOUR = 12
# While it is being listed, a tour is its number with its stops in the 16 bits above.
_STOPS_SHIFT = 16
_NUMBER = 0xFFFF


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
def _tours_within(
    lot: int, first_line: int, ring: Ring, lines: Ints, values: Ints, tours: Ints, carried: Ints
) -> tuple[int, int]:
    """List a lot's `tours` and their loads, by adding each line's pieces to the tours so far.

    If `first_line` is the lot's heaviest, every tour holds a piece of it. Returns how many tours there are,
    and the lot's own load.
    """
    loads, capacity = ring.loads, ring.capacity
    tours[0] = carried[0] = 0
    count, lot_load = 1, 0
    for rank in range(len(lines) - 1, -1, -1):
        line = lines[rank]
        value, load, stop = values[line], loads[line], 1 << (line + _STOPS_SHIFT)
        start, end = 0, count
        if line == first_line:
            tours[0], carried[0], lot, lot_load = value | stop, load, lot - value, load
        while lot >= value:
            for known in range(start, end):
                tours[at(count)], carried[at(count)] = (
                    (tours[at(known)] + value) | stop,
                    carried[at(known)] + load,
                )
                count += carried[at(known)] + load <= capacity
            start, end, lot, lot_load = end, count, lot - value, lot_load + load
    return count, lot_load


@kernel
def list_choices(ring: Ring, pieces: Ints, budget: int) -> tuple[Lots, Lots, Ints, Lots]:
    """Returns the stops of each lot that is a tour (else 0), and `lots`, `bounds` and `taking`.

    The choices for `lots[k]` take out the tours `taking[bounds[k]:bounds[k + 1]]`. The largest lot comes
    first, and there are none if the choices would number more than `budget`.

    Some tour holds a piece of a lot's heaviest line, so only those are tried. No two tours of an optimum need
    fit into one, which rules out a tour when the rest cannot make two that are each too heavy to join it.
    """
    lines, values = place_values(ring.loads, pieces)
    size, capacity = values[lines[-1]] * (pieces[lines[-1]] + 1), ring.capacity
    stops, reached, lots = np.zeros(size, np.uint16), np.zeros(size, np.uint16), np.empty(size, np.uint16)
    tours, carried, bounds = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size + 1, np.int64)
    listed, _load = _tours_within(size - 1, len(lines), ring, lines, values, tours, carried)
    for tour in tours[:listed]:
        stops[tour & _NUMBER] = tour >> _STOPS_SHIFT
    taking = np.empty(min(size * listed, budget) + listed, np.uint16)
    budget -= _CHOICES_PER_TOUR * listed
    lot_count, count, waiting, bounds[0], reached[-1] = 0, 0, 1, 0, 1
    rank = len(lines) - 1
    for lot in range(size - 1, 0, -1):
        if not reached[lot] or stops[lot]:
            continue
        while lot < values[lines[rank]]:
            rank -= 1
        listed, load = _tours_within(lot, lines[rank], ring, lines, values, tours, carried)
        # Lots that wait their turn are smaller, but counting them too gives up a hopeless order at once.
        if count + waiting * listed // 4 > budget:
            return stops, lots[:0], bounds, taking
        for place in range(listed):
            tour, left = tours[place] & _NUMBER, load - carried[place]
            useful = (left <= capacity) | (left > 2 * (capacity - carried[place]))
            waiting += useful & (left > capacity) & (reached[at(lot - tour)] == 0)
            reached[at(lot - tour)] |= useful
            taking[at(count)], count = tour, count + useful
        lots[lot_count], bounds[lot_count + 1], lot_count, waiting = lot, count, lot_count + 1, waiting - 1
    return stops, lots[:lot_count], bounds, taking
