"""The two moves of the search: take stops out of their tours, and put each back where it costs least."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import inlined
from upick.engine.routing.stop_sets import ROW, at, measure, stop_after, stop_before

# The fields are those that `measure` gives.
TOUR = np.dtype([("stops", "i8"), ("length", "f8"), ("detour", "f8"), ("doors", "i8"), ("load", "i8")])
Tours = NDArray[np.void]
TourRecord = Any

_LONGEST_STRING = 3
# Chances, out of 256.
_THREE_TOURS = 140
_SKIP_TOUR = 48


@inlined
def draw(state: int) -> tuple[int, int]:
    """The next state of Knuth's linear congruential generator, and 32 random bits."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, (state >> 32) & 0xFFFFFFFF


@inlined
def below(limit: int, bits: int) -> int:
    """A number under `limit`, from the lowest 16 of some random bits."""
    return (bits & 0xFFFF) * limit >> 16


@inlined
def fill(tour: TourRecord, stops: int, between: Floats, to_base: Floats, loads: Ints) -> None:
    tour.stops = stops
    tour.length, tour.detour, tour.doors, tour.load = measure(stops, between, to_base, loads)


@inlined
def choose_strings(tours: Tours, tour_count: int, nearest: Ints, count: int, state: int) -> tuple[int, int]:
    """Choose a few successive stops from each of two or three tours that pass near a random stop.

    This leaves room in several tours at one spot, so that they can trade stops.
    """
    state, bits = draw(state)
    row, wanted = below(count, bits) * ROW, 2 + (bits >> 24 < _THREE_TOURS)
    chosen, unseen = 0, (1 << count) - 1
    for rank in range(count):
        stop = nearest[at(row + rank)]
        if not unseen >> stop & 1:
            continue
        stops = 0
        for tour in range(tour_count):
            stops = tours[tour]["stops"] if tours[tour]["stops"] >> stop & 1 else stops
        unseen ^= stops
        state, bits = draw(state)
        if rank == 0 or bits >> 24 >= _SKIP_TOUR:
            first = last = stop
            chosen |= 1 << stop
            length = 1 + below(_LONGEST_STRING, bits)
            for step in range(1, _LONGEST_STRING):
                backwards = bits >> (15 + step) & 1
                first = stop_before(stops, first) if backwards else first
                last = last if backwards else stop_after(stops, last)
                chosen |= 1 << first | 1 << last if step < length else 0
            wanted -= 1
        if not (wanted and unseen):
            break
    return chosen, state


@inlined
def joining(tour: TourRecord, stop: int, between: Floats, to_base: Floats) -> tuple[float, float, int]:
    """What a stop adds to a tour's length, and the tour's detour and doors with it.

    The ring fixes the stop's place. It opens two doors and may close one, so only its neighbours count.
    """
    before, after = stop_before(tour.stops, stop), stop_after(tour.stops, stop)
    arriving, leaving = between[at(stop * ROW + before)], between[at(stop * ROW + after)]
    door_before = to_base[at(before)] + to_base[at(stop)] - arriving
    door_after = to_base[at(after)] + to_base[at(stop)] - leaving
    kept = tour.doors & ~(1 << before)
    old_door = tour.detour if kept else np.inf
    detour = min(old_door, door_before, door_after)
    doors = (
        (kept if old_door == detour else 0)
        | (1 << before if door_before == detour else 0)
        | (1 << stop if door_after == detour else 0)
    )
    return arriving + leaving - between[at(before * ROW + after)] + detour - tour.detour, detour, doors
