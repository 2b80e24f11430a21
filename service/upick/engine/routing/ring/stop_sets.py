"""A tour as a set of stops, one bit each, so that a stop's neighbours in it cost two instructions."""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import inlined, kernel
from upick.engine.routing.ring.walk import BASE, Ring, distance

MAX_STOPS = 63
# A table by pairs of stops has rows of this length.
ROW = 64


@inlined
def at(index: int) -> np.uint64:
    """An index that is known not to be negative, which spares Numba a test at each look-up."""
    return np.uint64(index)


@inlined
def whole(number: int) -> int:
    """Widen to 64 signed bits, which `int` does not do in a kernel."""
    return np.int64(number)  # type: ignore[return-value]


@inlined
def first_stop(stops: int) -> int:
    return whole(trailing_zeros(stops))


@inlined
def stop_after(stops: int, stop: int) -> int:
    """The next of `stops` round the ring."""
    later = stops & (-2 << stop)
    return first_stop(later if later else stops)


@inlined
def stop_before(stops: int, stop: int) -> int:
    earlier = stops & ((1 << stop) - 1)
    return 63 - leading_zeros(earlier if earlier else stops)  # type: ignore[no-any-return]


@kernel
def distances_between(ring: Ring) -> Floats:
    x, y = ring.x, ring.y
    between = np.empty(len(x) * ROW)
    for one in range(len(x)):
        for other in range(len(x)):
            between[one * ROW + other] = distance(x[one] - x[other], y[one] - y[other])
    return between


@inlined
def measure(stops: int, between: Floats, to_base: Floats, loads: Ints) -> tuple[float, float, int, int]:
    """A tour's length, its detour to the base, the stops before its cheapest doors, and its load."""
    perimeter, detour, doors, load = 0.0, np.inf, 0, 0
    before = stop_before(stops, MAX_STOPS)
    while stops:
        stop = first_stop(stops)
        stops &= stops - 1
        edge = between[at(before * ROW + stop)]
        extra = to_base[at(before)] + to_base[at(stop)] - edge
        doors = (doors if detour <= extra else 0) | (1 << before if extra <= detour else 0)
        perimeter, detour, load, before = perimeter + edge, min(detour, extra), load + loads[at(stop)], stop
    return perimeter + detour, detour, doors, load


@kernel
def walk_of(tours: Ints, count: int) -> Ints:
    """A walk through the first `count` of these sets, each in ring order."""
    size = 1 + count
    for tour in range(count):
        stops = tours[tour]
        while stops:
            stops, size = stops & (stops - 1), size + 1
    walk = np.empty(size, np.int64)
    walk[0], size = BASE, 1
    for tour in range(count):
        stops = tours[tour]
        while stops:
            walk[size], stops, size = first_stop(stops), stops & (stops - 1), size + 1
        walk[size], size = BASE, size + 1
    return walk


@kernel
def sets_of(walk: Ints, tours: Ints) -> int:
    """Write a walk's tours to `tours` as sets, and return how many there are."""
    count, stops = 0, 0
    for step in range(1, len(walk)):
        if walk[step] == BASE:
            tours[count], count, stops = stops, count + 1, 0
        else:
            stops |= 1 << walk[step]
    return count
