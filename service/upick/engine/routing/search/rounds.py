"""Search for the tours and the base of an order of up to `MAX_STOPS` stops, in rounds of short runs.

It is one kernel, since a call from Python for each run would add much to a usual order's time.
"""

from upick.engine.arrays import Ints
from upick.engine.jit import kernel
from upick.engine.routing.ring.stop_sets import distances_between, whole
from upick.engine.routing.ring.walk import Found, Ring
from upick.engine.routing.search.annealing import anneal, nearest_stops
from upick.engine.routing.search.starts import nth_sweep, overloaded, sides

# Short runs settle nearly every order of this size. Larger ones get longer runs, and at least two rounds.
_EASY_STOPS = 24
# The most rounds, and how much longer the runs get in each: for easy orders, and for the others.
_EASY_ROUNDS, _ROUNDS = (4, 1.3), (5, 1.6)
_STOPS_PER_SQUEEZE = 12
_FIRST_SWEEPS = 3


@kernel
def _rank(routes: list[Found]) -> list[Found]:
    """Cheapest first, and of equal ones the earlier. Numba's own sort takes seconds to compile."""
    ranked = routes.copy()
    for place in range(1, len(ranked)):
        for later in range(place, 0, -1):
            if ranked[later][2] < ranked[later - 1][2]:
                ranked[later], ranked[later - 1] = ranked[later - 1], ranked[later]
    return ranked


@kernel
def _agreeing(routes: list[Found]) -> int:
    least, count = routes[0][2], 0
    for route in routes:
        least = min(least, route[2])
    for route in routes:
        count += route[2] < least + 1e-4
    return count


@kernel
def may_squeeze(ring: Ring, route: Found) -> bool:
    """What all runs tend to miss is a very tight packing, so one tour fewer is tried if the load allows."""
    load = 0
    for each in ring.loads:
        load += each
    return bool(load <= (len(route[0]) - len(ring.x) - 2) * ring.capacity)


@kernel
def run_rounds(ring: Ring, start: Found, seen: Ints) -> Found:
    """Runs never learn from one another, so when most end at the same best cost the order is an easy one."""
    stops, between = len(ring.x), distances_between(ring)
    nearest, is_easy = nearest_stops(between, stops), stops <= _EASY_STOPS
    steps = 2 * stops**2 // 7 if is_easy else 240 + 38 * min(stops - _EASY_STOPS, 20)
    rounds, growth = _EASY_ROUNDS if is_easy else _ROUNDS
    routes, swept, seed = [start, overloaded(ring, start)], whole(0), whole(0)
    # Given constants, Numba would compile `anneal` once for each.
    yes, no = stops > 0, stops < 0
    while swept < _FIRST_SWEEPS:
        routes.append(nth_sweep(ring, start, swept))
        swept += 1
    for cut in sides(ring):
        routes.append(cut)
    for number in range(rounds):
        # Short runs are often misled alike, so more of them must agree in the first round.
        needed = len(routes) - len(routes) // 6 - (number > 0)
        if number:
            # The worst go, and those that lag behind run first.
            ranked, steps = _rank(routes), int(steps * growth)
            for place in range(len(routes)):
                routes[place] = ranked[-1 - place]
            routes[0] = nth_sweep(ring, start, swept)
            if is_easy:
                routes[1] = overloaded(ring, nth_sweep(ring, start, swept + 1))
            swept += 1 + is_easy
        for place in range(len(routes)):
            walk, base, _cost = routes[place]
            routes[place] = anneal(ring, between, nearest, walk, base, steps, seed, no, seen)
            seed += 1
            # Runs that agree already hardly ever find more.
            if is_easy and number and place >= 2 and _agreeing(routes) >= needed:
                break
        if _agreeing(routes) >= needed and (number or is_easy):
            break
    best = _rank(routes)[0]
    for attempt in range(stops // _STOPS_PER_SQUEEZE):
        if not may_squeeze(ring, best):
            break
        run = anneal(ring, between, nearest, best[0], best[1], steps, seed + attempt, yes, seen)
        if run[2] < best[2]:
            best = run
    return best
