"""Search for the tours and the base of an order, in rounds of short runs from different starts."""

from itertools import islice
from operator import itemgetter

from upick.engine.routing.ring.stop_sets import MAX_STOPS
from upick.engine.routing.ring.walk import Found, Ring
from upick.engine.routing.search.pool import MAX_POOLED_STOPS
from upick.engine.routing.search.recombining import recombine
from upick.engine.routing.search.runs import Runs
from upick.engine.routing.search.starts import overloaded, sides, sweeps

# Short runs settle nearly every order of this size. Larger ones get longer runs, and at least two rounds.
_EASY_STOPS = 24
# Beyond this, a run seldom gets the whole order right, and it pays to combine what several got right.
_LARGE_STOPS = 44
# The most rounds, and how much longer the runs get in each: for easy orders, and for the others.
_EASY_ROUNDS, _ROUNDS = (4, 1.3), (5, 1.6)
_STOPS_PER_SQUEEZE = 12
# For an order that is annealed in groups: each round's sweeps, and the steps for a group.
_GROUP_ROUNDS = ((7, 720), (4, 1000), (0, 2000))
# A group must hold several tours.
_MAX_STOPS_PER_TOUR = 16

_cost = itemgetter(2)


def can_search(ring: Ring, start: Found) -> bool:
    stops = len(ring.x)
    return stops <= MAX_STOPS or stops <= min(MAX_POOLED_STOPS, _MAX_STOPS_PER_TOUR * _tours(ring, start))


def search(ring: Ring, start: Found) -> Found:
    return _as_a_whole(ring, start) if len(ring.x) <= MAX_STOPS else _in_groups(ring, start)


def _as_a_whole(ring: Ring, start: Found) -> Found:
    """Runs never learn from one another, so when most end at the same best cost the order is an easy one."""
    stops, fresh, is_easy = len(ring.x), sweeps(ring, start), len(ring.x) <= _EASY_STOPS
    runs, steps = Runs(ring, pooled=stops > _LARGE_STOPS), _first_steps(stops)
    routes = [start, overloaded(ring, start), *islice(fresh, 3), *sides(ring)]
    rounds, growth = _EASY_ROUNDS if is_easy else _ROUNDS
    for number in range(rounds):
        # Short runs are often misled alike, so more of them must agree in the first round.
        agreeing = len(routes) - len(routes) // 6 - (number > 0)
        if number:
            # The worst go, and those that lag behind run first.
            new = [next(fresh), overloaded(ring, next(fresh))] if is_easy else [next(fresh)]
            routes = [*new, *reversed(sorted(routes, key=_cost)[: -len(new)])]
            steps = int(steps * growth)
        for place, route in enumerate(routes):
            routes[place] = runs.improve(route, steps)
            # Runs that agree already hardly ever find more.
            if is_easy and number and place >= 2 and _agree(routes, agreeing):
                break
        if _agree(routes, agreeing) and (number or is_easy):
            break
    best = _squeezed(ring, runs, min(routes, key=_cost), steps, stops // _STOPS_PER_SQUEEZE)
    return recombine(ring, runs.tours(), best) if stops > _LARGE_STOPS else best


def _in_groups(ring: Ring, start: Found) -> Found:
    """Many short runs find more of the best tours than a few long ones, though each ends worse."""
    runs, best = Runs(ring, pooled=True), start
    fresh, others = sweeps(ring, start), [*sides(ring)]
    for count, steps in _GROUP_ROUNDS:
        # A group is annealed with the base parked, so it would hardly find its way back from elsewhere.
        swept = [(walk, best[1], cost) for walk, _, cost in islice(fresh, count)]
        starts = [best, overloaded(ring, best), *others, *swept]
        best, others = min(best, *(runs.improve(route, steps) for route in starts), key=_cost), []
        best = _squeezed(ring, runs, best, steps, 1)
        best = recombine(ring, runs.tours(), best)
    return best


def _first_steps(stops: int) -> int:
    return 2 * stops**2 // 7 if stops <= _EASY_STOPS else 240 + 38 * min(stops - _EASY_STOPS, 20)


def _agree(routes: list[Found], count: int) -> bool:
    costs: list[float] = sorted(map(_cost, routes))
    return costs[count - 1] < costs[0] + 1e-4


def _tours(ring: Ring, route: Found) -> int:
    return len(route[0]) - len(ring.x) - 1


def _squeezed(ring: Ring, runs: Runs, best: Found, steps: int, tries: int) -> Found:
    """What all runs tend to miss is a very tight packing, so try one tour fewer if the load allows."""
    load = sum(ring.loads.tolist())
    for _ in range(tries):
        if load <= (_tours(ring, best) - 1) * ring.capacity:
            best = min(best, runs.improve(best, steps, squeeze=True), key=_cost)
    return best
