"""The two moves of the search: take stops out of their tours, and put each back where it costs least."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from upick.engine.arrays import Floats, Ints
from upick.engine.chance import below, draw
from upick.engine.jit import inlined
from upick.engine.routing.ring.stop_sets import ROW, at, first_stop, measure, stop_after, stop_before

# The fields are those that `measure` gives.
TOUR = np.dtype([("stops", "i8"), ("length", "f8"), ("detour", "f8"), ("doors", "i8"), ("load", "i8")])
Tours = NDArray[np.void]
TourRecord = Any

_LONGEST_STRING = 3
# Chances, out of 256.
_THREE_TOURS = 140
_SKIP_TOUR = 48
# A new tour looks this much cheaper than it is, since other stops may yet join it.
_NEW_TOUR = 0.9
# One insertion in so many overlooks a tour, so that the same stops do not always return to the same places.
_OVERLOOK = 11


@inlined
def fill(tour: TourRecord, stops: int, between: Floats, to_base: Floats, loads: Ints) -> None:
    tour.stops = stops
    tour.length, tour.detour, tour.doors, tour.load = measure(stops, between, to_base, loads)


@inlined
def _string(stops: int, stop: int, bits: int) -> int:
    """A few successive stops of a tour, grown at random from one of them."""
    string, first, last, length = 1 << stop, stop, stop, 1 + below(_LONGEST_STRING, bits)
    for step in range(1, _LONGEST_STRING):
        backwards = bits >> (15 + step) & 1
        first = stop_before(stops, first) if backwards else first
        last = last if backwards else stop_after(stops, last)
        string |= 1 << first | 1 << last if step < length else 0
    return string


@inlined
def choose_strings(tours: Tours, tour_count: int, nearest: Ints, count: int, state: int) -> tuple[int, int]:
    """Choose a few successive stops from each of two or three tours that pass near a random stop.

    This leaves room in several tours at one spot, so that they can trade stops.
    """
    state, bits = draw(state)
    row, wanted = below(count, bits) * ROW, 2 + (bits >> 24 < _THREE_TOURS)
    chosen, unseen, rank = 0, (1 << count) - 1, 0
    while wanted > 0 and unseen != 0:
        while not unseen >> nearest[at(row + rank)] & 1:
            rank += 1
        stop, stops = nearest[at(row + rank)], 0
        for tour in range(tour_count):
            stops = tours[tour]["stops"] if tours[tour]["stops"] >> stop & 1 else stops
        state, bits = draw(state)
        taken = (rank == 0) | (bits >> 24 >= _SKIP_TOUR)
        chosen |= _string(stops, stop, bits) if taken else 0
        unseen, wanted = unseen ^ stops, wanted - taken
    return chosen, state


@inlined
def _joining(tour: TourRecord, stop: int, between: Floats, to_base: Floats) -> tuple[float, float, int]:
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


@inlined
def take_out(
    tours: Tours,
    tour_count: int,
    loose: int,
    trial: Tours,
    between: Floats,
    to_base: Floats,
    loads: Ints,
    capacity: int,
) -> tuple[int, float, int]:
    """Copy the tours to `trial` without the loose stops. Returns their number, length and overload."""
    count, length, overload = 0, 0.0, 0
    for tour in range(tour_count):
        stops, copy = tours[tour]["stops"], trial[at(count)]
        if stops & ~loose:
            trial[at(count)] = tours[tour]
            if stops & loose:
                fill(copy, stops & ~loose, between, to_base, loads)
            count, length, overload = (
                count + 1,
                length + copy["length"],
                overload + max(copy["load"] - capacity, 0),
            )
    return count, length, overload


@inlined
def put_back(
    tours: Tours,
    tour_count: int,
    stop: int,
    load: int,
    between: Floats,
    to_base: Floats,
    capacity: int,
    price: float,
    may_open: bool,
    allowance: float,
    bits: int,
) -> tuple[int, float, int]:
    """Add a stop to the cheapest tour or a new one. Returns their number, the added length and overload."""
    alone, overlooked = 2 * to_base[at(stop)], below(tour_count * _OVERLOOK, bits)
    cheapest, chosen = _NEW_TOUR * alone if may_open else np.inf, tour_count
    # Most tours are so full that the overload alone rules them out.
    affordable, roomy = min(cheapest, allowance), 0
    for tour in range(tour_count):
        overload = min(max(tours[tour]["load"] + load - capacity, 0), load)
        roomy |= ((price * overload < affordable) & (tour != overlooked)) << tour
    while roomy:
        tour, roomy = first_stop(roomy), roomy & (roomy - 1)
        extra = price * min(max(tours[at(tour)]["load"] + load - capacity, 0), load)
        extra += _joining(tours[at(tour)], stop, between, to_base)[0]
        chosen, cheapest = tour if extra < cheapest else chosen, min(extra, cheapest)
    target = tours[at(chosen)]
    if chosen == tour_count:
        target["stops"] = target["doors"] = 1 << stop
        target["length"] = target["detour"] = alone
        target["load"] = load
        return tour_count + 1, alone if may_open else np.inf, 0
    extra, target["detour"], target["doors"] = _joining(target, stop, between, to_base)
    target["stops"] |= 1 << stop
    target["length"] += extra
    target["load"] += load
    return tour_count, extra, min(max(target["load"] - capacity, 0), load)
