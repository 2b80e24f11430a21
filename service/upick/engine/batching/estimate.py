"""What a batch costs, roughly, in a fraction of a microsecond.

Its stops are priced from a grid of bases, sixteen at a time: as one tour if they fit, and otherwise by the
paper's sweep. Replenishment is left out, since it is the same however orders are batched.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.batching.orders import ROUNDING, Orders
from upick.engine.jit import bare_inlined, bare_part
from upick.engine.lanes import LANES, Lanes, Singles, least, load, lowest
from upick.engine.zone.cost import base_move_rate
from upick.engine.zone.zone import Zone

# Sweeps start from every stop of up to this many tours, and from fewer in a longer batch.
_FULLY_SWEPT = 4


class Grid(NamedTuple):
    """`legs[sheet, slot]` leads from sixteen bases to a slot, and `moves[sheet]` parks them."""

    x: Floats
    y: Floats
    reach: Floats
    legs: Singles
    moves: Singles
    capacity: float


class Stops(NamedTuple):
    """Room for the stops of a few batches, a row each, and for sweeping one."""

    slots: Ints
    loads: Floats
    along: Floats
    beyond: Ints


# The rows of `Stops`: a batch so far, and that batch with one more order.
HELD, TRIED = 0, 1


@lru_cache(maxsize=16)
def lay_grid(zone: Zone) -> Grid:
    floor, area = zone.floor, zone.base_area()
    length, width = area.max_x - area.min_x, area.max_y - area.min_y
    bases = 2 * LANES if width else LANES
    # An odd number of rows has one on the centre line.
    rows = 1 if not width else 3 if length > 1.5 * width else 5 if length > 0.7 * width else 7
    across, along = (
        np.linspace(area.min_y, area.max_y, rows),
        np.linspace(area.min_x, area.max_x, bases // rows),
    )
    x, y = (np.resize(side, (bases // LANES, 1, LANES)) for side in np.meshgrid(along, across))
    legs = np.sqrt((x - floor.x[:, None]) ** 2 + (y - floor.y[:, None]) ** 2).astype(np.float32)
    moves = (np.sqrt(x**2 + y**2)[:, 0] * base_move_rate(zone)).astype(np.float32)
    return Grid(floor.x, floor.y, floor.reach_penalties, legs, moves, zone.carry_capacity * ROUNDING)


def make_room(zone: Zone) -> Stops:
    size = zone.slot_count
    slots, beyond = np.empty((2, size), np.int64), np.empty(2 * size, np.int64)
    return Stops(slots, np.empty((2, size)), np.empty(2 * size + 1), beyond)


@bare_part
def join(stops: Stops, row: int, count: int, orders: Orders, order: int) -> int:
    """Write the `count` stops of a row, and those of an order, to the other row. Returns how many."""
    held, line, end, size = 0, orders.starts[order], orders.starts[order + 1], 0
    while held < count or line < end:
        ours = stops.slots[row, held] if held < count else len(stops.along)
        theirs = orders.slots[line] if line < end else len(stops.along)
        stops.slots[1 - row, size] = min(ours, theirs)
        stops.loads[1 - row, size] = (stops.loads[row, held] if ours <= theirs else 0.0) + (
            orders.loads[line] if theirs <= ours else 0.0
        )
        held, line, size = held + (ours <= theirs), line + (theirs <= ours), size + 1
    return size


@bare_part
def hold(stops: Stops, orders: Orders, members: Ints, size: int, without: int) -> int:
    """Gather in the row HELD the first `size` members, but for the one at the place `without`."""
    count, row = 0, (size - (0 <= without < size)) % 2
    for place in range(size):
        if place != without:
            count, row = join(stops, row, count, orders, members[place]), 1 - row
    return count


@bare_inlined
def _leg(grid: Grid, sheet: int, slot: int) -> Lanes:
    return load(grid.legs, sheet * len(grid.x) + slot)


@bare_part
def _cut_into_tours(stops: Stops, row: int, count: int, capacity: float) -> None:
    """Go round twice, and note the first place that does not fit into a tour that starts at each."""
    carried, end = 0.0, 0
    for place in range(count):
        while end < place + count:
            more = stops.loads[row, end if end < count else end - count]
            if end > place and carried + more > capacity:
                break
            carried, end = carried + more, end + 1
        stops.beyond[place], stops.beyond[place + count] = end, end + count
        stops.along[place + count] = stops.along[place] + stops.along[2 * count]
        carried -= stops.loads[row, place]


@bare_part
def _swept(grid: Grid, stops: Stops, row: int, count: int, weight: float) -> float:
    """Takes the full carries off heavy stops, which uses the row up."""
    extra = load(grid.moves, 0), load(grid.moves, len(grid.moves) - 1)
    for place in range(count):
        if stops.loads[row, place] > grid.capacity:
            slot, carries = stops.slots[row, place], np.floor(stops.loads[row, place] / grid.capacity)
            stops.loads[row, place] -= carries * grid.capacity
            extra = (
                extra[0] + _leg(grid, 0, slot) * (2 * carries),
                extra[1] + _leg(grid, len(grid.moves) - 1, slot) * (2 * carries),
            )
    _cut_into_tours(stops, row, count, grid.capacity)
    cheapest, stride = np.inf, 1 + int(min(weight / grid.capacity, count)) // _FULLY_SWEPT
    for sheet in range(len(grid.moves)):
        best = extra[sheet] + np.inf
        for first in range(0, count, stride):
            cost, place, walked = extra[sheet], first, 0.0
            while place < first + count:
                last = min(stops.beyond[place], first + count) - 1
                cost = cost + _leg(grid, sheet, stops.slots[row, place if place < count else place - count])
                cost = cost + _leg(grid, sheet, stops.slots[row, last if last < count else last - count])
                place, walked = last + 1, walked + stops.along[last] - stops.along[place]
            best = least(best, cost + walked)
        cheapest = min(cheapest, lowest(best))
    return cheapest


@bare_part
def estimate(grid: Grid, stops: Stops, row: int, count: int, limit: float) -> float:
    """The cost of the stops in a row, or some figure over `limit` if it is more.

    One tour is never longer than several, which rules out most batches before they are swept.
    """
    if not count:
        return 0.0
    walked, reach, weight = 0.0, 0.0, 0.0
    for place in range(count):
        slot, following = stops.slots[row, place], stops.slots[row, place + 1 if place + 1 < count else 0]
        dx, dy = grid.x[slot] - grid.x[following], grid.y[slot] - grid.y[following]
        stops.along[place], walked = walked, walked + math.sqrt(dx * dx + dy * dy)
        reach, weight = reach + grid.reach[slot], weight + stops.loads[row, place]
    stops.along[count] = stops.along[2 * count] = walked
    detour = np.inf
    for sheet in range(len(grid.moves)):
        before = _leg(grid, sheet, stops.slots[row, count - 1])
        best = before + np.inf
        for place in range(count - 1, -1, -1):
            after = _leg(grid, sheet, stops.slots[row, place + 1 if place + 1 < count else 0])
            before = _leg(grid, sheet, stops.slots[row, place])
            best = least(best, before + after - (stops.along[place + 1] - stops.along[place]))
        detour = min(detour, lowest(best + load(grid.moves, sheet)))
    if weight <= grid.capacity or walked + detour + reach > limit:
        return walked + detour + reach
    return max(_swept(grid, stops, row, count, weight), walked + detour) + reach


@bare_inlined
def cost_with(grid: Grid, stops: Stops, held: int, orders: Orders, order: int, limit: float) -> float:
    """The cost of the `held` stops and one more order."""
    return estimate(grid, stops, TRIED, join(stops, HELD, held, orders, order), limit)
