"""Improve a walk by ruin and recreation, after the string removals of Christiaens and Vanden Berghe."""

import math

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.chance import below, draw
from upick.engine.jit import bare_inlined, bare_part, kernel
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.parking import LEVEL, add_leg, moved, newton_step
from upick.engine.routing.ring.stop_sets import ROW, at, first_stop, sets_of, stop_after, walk_of
from upick.engine.routing.ring.walk import Found, Point, Ring, distance
from upick.engine.routing.search.ruin import (
    TOUR,
    Tours,
    choose_strings,
    fill,
    put_back,
    take_out,
)

# Temperatures, as shares of the cost per stop.
_HOT, _COLD = 0.28, 0.035
# The price of overloading, as a multiple of the cost per load carried, and its change at each step.
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE = 2.6, 0.65, 1e6
_PRICE_RISE, _PRICE_FALL = 1.19, 0.955
_STEPS_PER_BASE_MOVE = 16
# The chance, out of 256, that the heavier stops are put back first.
_HEAVY_FIRST = 105
# For a run whose tours are of no further use.
UNNOTED = np.empty(0, np.int64)


@kernel
def nearest_stops(between: Floats, count: int) -> Ints:
    """For each stop a row of all stops, nearest first, starting with itself."""
    nearest = np.empty(count * ROW, np.int64)
    for stop in range(count):
        row = stop * ROW
        for rank in range(count):
            # Fanning out along the ring leaves little to sort.
            other = (stop + count + ((rank + 1) // 2 if rank % 2 else -rank // 2)) % count
            place = row + rank
            while place > row and between[at(row + nearest[at(place - 1)])] > between[at(row + other)]:
                nearest[at(place)], place = nearest[at(place - 1)], place - 1
            nearest[at(place)] = other
    return nearest


@bare_part
def _park(
    ring: Ring, tours: Tours, tour_count: int, base: Point, between: Floats, to_base: Floats
) -> tuple[float, int]:
    """Measure everything anew for a base, and return the cost and the overload."""
    x, y, loads = ring.x, ring.y, ring.loads
    for stop in range(len(x)):
        to_base[stop] = distance(x[stop] - base[0], y[stop] - base[1])
    cost, overload = distance(base[0], base[1]) * ring.base_move_rate, 0
    for tour in range(tour_count):
        fill(tours[tour], tours[tour]["stops"], between, to_base, loads)
        cost += tours[tour]["length"]
        overload += max(tours[tour]["load"] - ring.capacity, 0)
    return cost, overload


@bare_part
def _nudge_base(ring: Ring, tours: Tours, tour_count: int, base: Point, to_base: Floats) -> Point:
    """One Newton step towards the best base for these tours, of at most half the shortest leg."""
    terrain, furthest = add_leg(LEVEL, base[0], base[1], ring.base_move_rate), np.inf
    for tour in range(tour_count):
        before = first_stop(tours[tour]["doors"])
        for stop in (before, stop_after(tours[tour]["stops"], before)):
            terrain = add_leg(terrain, base[0] - ring.x[stop], base[1] - ring.y[stop], 1.0)
            furthest = min(furthest, to_base[stop] / 2)
    step, _promised = newton_step(ring.area, base, terrain, ring.base_move_rate)
    return moved(ring.area, base, step, furthest / max(distance(step[0], step[1]), furthest))


@bare_part
def _weigh(loads: Ints) -> tuple[int, int]:
    """The total load, which is never zero, and the set of stops that are about average or heavier."""
    total, heavy = 1, 0
    for load in loads:
        total += load
    for stop in range(len(loads)):
        heavy |= 1 << stop if loads[stop] * len(loads) > 0.95 * total else 0
    return total, heavy


@bare_part
def _join_lightest(tours: Tours, tour_count: int) -> None:
    """Put the stops of the two lightest tours into one, and leave the last place free."""
    for last in (tour_count - 1, tour_count - 2):
        for tour in range(last):
            if tours[tour]["load"] < tours[last]["load"]:
                for_now = tours[tour]["stops"], tours[tour]["load"]
                tours[tour] = tours[last]
                tours[last]["stops"], tours[last]["load"] = for_now
    tours[tour_count - 2]["stops"] |= tours[tour_count - 1]["stops"]


@bare_inlined
def _note(tours: Tours, tour_count: int, capacity: int, seen: Ints) -> None:
    """A tour has two places to go to. If both are taken, the tour in the second is forgotten."""
    for tour in range(tour_count):
        stops = tours[tour]["stops"]
        place = (stops * 0x2545F4914F6CDD1D >> 40) & (len(seen) - 2)
        place += (seen[at(place)] != 0) & (seen[at(place)] != stops)
        seen[at(place)] = stops if tours[tour]["load"] <= capacity else seen[at(place)]


@kernel
def anneal(
    ring: Ring,
    between: Floats,
    nearest: Ints,
    walk: Ints,
    base: Point,
    steps: int,
    seed: int,
    squeeze: bool,
    seen: Ints,
) -> Found:
    """The best walk seen in so many steps, with its base and cost.

    That is at worst the one given, which costs infinity if it is overloaded.
    Tours may be overloaded on the way, at a price that rises while they are and falls while they are not.
    To `squeeze` is to start by joining the two lightest tours, and never to have more tours than that leaves.
    Tours that are not overloaded are noted in `seen`, a hash table whose length is a power of two.
    """
    loads, capacity, count = ring.loads, ring.capacity, len(ring.x)
    tours, trial, best = np.empty(count + 1, TOUR), np.empty(count + 1, TOUR), np.empty(count, np.int64)
    to_base, tour_count = np.empty(count), sets_of(walk, best)
    for tour in range(tour_count):
        tours[tour]["stops"] = best[tour]
    cost, overload = _park(ring, tours, tour_count, base, between, to_base)
    best_cost, best_base, best_count = np.inf if overload else cost, base, tour_count
    max_tours = tour_count - 1 if squeeze else count
    if squeeze:
        _join_lightest(tours, tour_count)
        tour_count -= 1
        cost, overload = _park(ring, tours, tour_count, base, between, to_base)
    may_move = ring.area.min_x < ring.area.max_x or ring.area.min_y < ring.area.max_y
    total_load, heavy = _weigh(loads)
    temperature, cooling = _HOT * cost / count, math.exp(math.log(_COLD / _HOT) / steps)
    unit_price = cost / total_load
    price, state = _FIRST_PRICE * unit_price, seed * 0x2545F4914F6CDD1D

    for step in range(1, steps + 1):
        temperature *= cooling
        price *= _PRICE_RISE if overload else _PRICE_FALL
        price = min(max(price, _LOWEST_PRICE * unit_price), _HIGHEST_PRICE * unit_price)
        if step % _STEPS_PER_BASE_MOVE == 0 and may_move:
            base = _nudge_base(ring, tours, tour_count, base, to_base)
            cost, overload = _park(ring, tours, tour_count, base, between, to_base)
        loose, state = choose_strings(tours, tour_count, nearest, count, state)
        state, bits = draw(state)
        # Drawn beforehand, so that a hopeless trial can be given up half way.
        allowed = cost + price * overload - temperature * math.log(((bits >> 8) + 1) / 2**24)
        sooner = heavy if bits & 255 < _HEAVY_FIRST else 0

        trial_count, trial_cost, trial_overload = take_out(
            tours, tour_count, loose, trial, between, to_base, loads, capacity
        )
        trial_cost += distance(base[0], base[1]) * ring.base_move_rate
        while loose and trial_cost + price * trial_overload < allowed:
            state, bits = draw(state)
            stop = stop_after(loose & sooner if loose & sooner else loose, below(count, bits))
            loose ^= 1 << stop
            may_open = trial_count < max_tours
            trial_count, length, excess = put_back(
                trial,
                trial_count,
                stop,
                loads[at(stop)],
                between,
                to_base,
                capacity,
                price,
                may_open,
                allowed - trial_cost - price * trial_overload,
                bits >> 16,
            )
            trial_cost, trial_overload = trial_cost + length, trial_overload + excess
        if loose:
            continue

        if len(seen):
            _note(trial, trial_count, capacity, seen)
        if not trial_overload and trial_cost < best_cost - 1e-7:
            best_cost, best_base, best_count = trial_cost, base, trial_count
            for tour in range(trial_count):
                best[tour] = trial[tour]["stops"]
        if trial_cost + price * trial_overload < allowed:
            cost, overload, tour_count = trial_cost, trial_overload, trial_count
            for tour in range(trial_count):
                tours[tour] = trial[tour]
    if best_cost == np.inf:
        return walk, best_base, best_cost
    return settle(ring, walk_of(best, best_count), best_base)
