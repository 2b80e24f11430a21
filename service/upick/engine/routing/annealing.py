"""Improve a walk by ruin and recreation, after the string removals of Christiaens and Vanden Berghe."""

import math

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import kernel
from upick.engine.routing.doors import settle
from upick.engine.routing.moves import TOUR, Tours, below, choose_strings, draw, fill, joining
from upick.engine.routing.stop_sets import ROW, at, first_stop, stop_after, walk_of
from upick.engine.routing.walk import BASE, Ring, distance

# Temperatures, as shares of the cost per stop.
_HOT, _COLD = 0.28, 0.035
# The price of overloading, as a multiple of the cost per load carried, and its change at each step.
_FIRST_PRICE, _LOWEST_PRICE, _HIGHEST_PRICE = 2.6, 0.65, 1e6
_PRICE_RISE, _PRICE_FALL = 1.19, 0.955
_STEPS_PER_BASE_MOVE = 16
# A new tour looks this much cheaper than it is, since other stops may yet join it.
_NEW_TOUR = 0.9
# One insertion in so many overlooks a tour, so that the same stops do not always return to the same places.
_OVERLOOK = 11
# The chance, out of 256, that the heavier stops are put back first.
_HEAVY_FIRST = 105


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


@kernel
def _park(
    ring: Ring, tours: Tours, tour_count: int, base_x: float, between: Floats, to_base: Floats
) -> float:
    """Measure everything anew for a base, and return the cost."""
    x, y, loads = ring.x, ring.y, ring.loads
    for stop in range(len(x)):
        to_base[stop] = distance(x[stop] - base_x, y[stop])
    cost = base_x * ring.base_move_rate
    for tour in range(tour_count):
        fill(tours[tour], tours[tour]["stops"], between, to_base, loads)
        cost += tours[tour]["length"]
    return cost


@kernel
def _nudge_base(ring: Ring, tours: Tours, tour_count: int, base_x: float, to_base: Floats) -> float:
    """One Newton step towards the best base for these tours, of at most half the shortest leg."""
    x, y = ring.x, ring.y
    slope, curvature, reach = ring.base_move_rate, 1e-12, np.inf
    for tour in range(tour_count):
        before = first_stop(tours[tour]["doors"])
        for stop in (before, stop_after(tours[tour]["stops"], before)):
            slope += (base_x - x[stop]) / to_base[stop]
            curvature += y[stop] * y[stop] / to_base[stop] ** 3
            reach = min(reach, to_base[stop] / 2)
    step = min(max(slope / curvature, -reach), reach)
    return min(max(base_x - step, ring.min_base_x), ring.max_base_x)


@kernel
def anneal(
    ring: Ring, between: Floats, nearest: Ints, walk: Ints, base_x: float, steps: int, seed: int
) -> tuple[Ints, float]:
    """The best walk and base seen in so many steps, which is at worst the one given.

    Tours may be overloaded on the way, at a price that rises while they are and falls while they are not.
    That is how an order that only just fits gets to lose a tour.
    """
    loads, capacity, count = ring.loads, ring.capacity, len(ring.x)
    tours, trial, best = np.empty(count + 1, TOUR), np.empty(count + 1, TOUR), np.empty(count, np.int64)
    to_base = np.empty(count)
    tour_count, stops, total_load, heavy, overload = 0, 0, 1, 0, 0
    for place in range(1, len(walk)):
        if walk[place] == BASE:
            tours[tour_count]["stops"] = best[tour_count] = stops
            tour_count, stops = tour_count + 1, 0
        else:
            stops, total_load = stops | 1 << walk[place], total_load + loads[walk[place]]
    for stop in range(count):
        heavy |= 1 << stop if loads[stop] * count > 0.95 * total_load else 0
    cost = _park(ring, tours, tour_count, base_x, between, to_base)
    for tour in range(tour_count):
        overload += max(tours[tour]["load"] - capacity, 0)
    best_cost, best_x, best_count = cost, base_x, tour_count
    temperature, cooling = _HOT * cost / count, math.exp(math.log(_COLD / _HOT) / steps)
    unit_price = cost / total_load
    price = _FIRST_PRICE * unit_price
    state, _bits = draw(seed * 0x2545F4914F6CDD1D)

    for step in range(1, steps + 1):
        temperature *= cooling
        price *= _PRICE_RISE if overload else _PRICE_FALL
        price = min(max(price, _LOWEST_PRICE * unit_price), _HIGHEST_PRICE * unit_price)
        if step % _STEPS_PER_BASE_MOVE == 0 and ring.min_base_x < ring.max_base_x:
            base_x = _nudge_base(ring, tours, tour_count, base_x, to_base)
            cost = _park(ring, tours, tour_count, base_x, between, to_base)
        loose, state = choose_strings(tours, tour_count, nearest, count, state)
        state, bits = draw(state)
        # Drawn beforehand, so that a hopeless trial can be given up half way.
        allowed = cost + price * overload - temperature * math.log(((bits >> 8) + 1) / 2**24)
        sooner = heavy if bits & 255 < _HEAVY_FIRST else 0

        trial_cost, trial_overload, trial_count = base_x * ring.base_move_rate, 0, 0
        for tour in range(tour_count):
            stops = tours[tour]["stops"]
            if not stops & loose:
                trial[at(trial_count)] = tours[tour]
            elif stops & ~loose:
                fill(trial[at(trial_count)], stops & ~loose, between, to_base, loads)
            else:
                continue
            trial_cost += trial[at(trial_count)]["length"]
            trial_overload += max(trial[at(trial_count)]["load"] - capacity, 0)
            trial_count += 1

        while loose and trial_cost + price * trial_overload < allowed:
            state, bits = draw(state)
            stop = stop_after(loose & sooner if loose & sooner else loose, below(count, bits))
            loose ^= 1 << stop
            load, overlooked = loads[at(stop)], below(trial_count * _OVERLOOK, bits >> 16)
            cheapest, chosen = _NEW_TOUR * 2 * to_base[at(stop)], trial_count
            for tour in range(trial_count):
                extra = joining(trial[tour], stop, between, to_base)[0]
                extra += price * min(max(trial[tour]["load"] + load - capacity, 0), load)
                extra = np.inf if tour == overlooked else extra
                chosen, cheapest = tour if extra < cheapest else chosen, min(extra, cheapest)
            target = trial[at(chosen)]
            if chosen == trial_count:
                fill(target, 1 << stop, between, to_base, loads)
                trial_cost, trial_count = trial_cost + target["length"], trial_count + 1
            else:
                extra, target["detour"], target["doors"] = joining(target, stop, between, to_base)
                target["stops"] |= 1 << stop
                target["length"] += extra
                target["load"] += load
                trial_cost += extra
                trial_overload += min(max(target["load"] - capacity, 0), load)
        if loose:
            continue

        if not trial_overload and trial_cost < best_cost - 1e-7:
            best_cost, best_x, best_count = trial_cost, base_x, trial_count
            for tour in range(trial_count):
                best[tour] = trial[tour]["stops"]
        if trial_cost + price * trial_overload < allowed:
            cost, overload, tour_count = trial_cost, trial_overload, trial_count
            for tour in range(trial_count):
                tours[tour] = trial[tour]
    return settle(ring, walk_of(best, best_count), best_x)
