"""Search for the tours and the base of an order of up to `MAX_STOPS` stops."""

import math
from collections.abc import Iterator
from itertools import count, cycle
from operator import itemgetter

from upick.engine.routing.ring.cutting import best_cut, cut_ring
from upick.engine.routing.ring.stop_sets import distances_between
from upick.engine.routing.ring.walk import Found, Ring, unroll, walk_round
from upick.engine.routing.search.annealing import anneal, nearest_stops
from upick.engine.zone.base import BaseArea

# Where further runs start, as shares of the base area's length and width from the first.
_SHIFTS = ((0.15, 0.15), (-0.35, -0.15), (0.35, -0.15), (-0.15, 0.15))
# Steps of this share of the ring spread the first stops evenly, however many are taken.
_GOLDEN_SHARE = 0.618034
# One run starts from tours that carry so much too much, and works its way back to a tight packing.
_OVERLOAD = 1.35
# Short runs settle nearly every order of this size. Larger ones get longer runs, and at least two rounds.
_EASY_STOPS = 24
_ROUNDS = 5
_GROWTH_PER_ROUND = 1.6
_STOPS_PER_SQUEEZE = 12
# Where bases are tried across the area, as shares of its width.
_SIDES = (0.06, 0.5, 0.94)
# Up to here, a later round ends as soon as enough runs agree, since the rest hardly ever find more.
_PLAIN_STOPS = 19

_cost = itemgetter(2)


def _agree(runs: list[Found], count: int) -> bool:
    costs: list[float] = sorted(map(_cost, runs))
    return costs[count - 1] < costs[0] + 1e-4


def _first_steps(stops: int) -> int:
    return 2 * stops**2 // 7 if stops <= _EASY_STOPS else 240 + 38 * min(stops - _EASY_STOPS, 20)


def _sweeps(ring: Ring, start: Found) -> Iterator[Found]:
    """Sweeps from one first stop after another. Runs from the best cuts alone would agree too soon."""
    area, stops, (walk, (x, y), _) = ring.area, len(ring.x), start
    _to_base, _along, beyond = unroll(ring, (x, y))
    for turn, (along, across) in enumerate(cycle(_SHIFTS), 2):
        first = (int(walk[1]) + int(turn * _GOLDEN_SHARE * stops)) % stops
        base = area.nearest(x + along * (area.max_x - area.min_x), y + across * (area.max_y - area.min_y))
        yield walk_round(stops, first, beyond), base, math.inf


def _overloaded(ring: Ring, start: Found) -> Found:
    roomy = ring._replace(capacity=int(_OVERLOAD * ring.capacity))
    return cut_ring(roomy, start[1])[0], start[1], math.inf


def _sides(ring: Ring) -> Iterator[Found]:
    """A base that may leave the centre line often has a minimum near each wall, and one between them."""
    area = ring.area
    for share in _SIDES if area.min_y < area.max_y else ():
        y = area.min_y + share * (area.max_y - area.min_y)
        yield best_cut(ring._replace(area=BaseArea(area.min_x, area.max_x, y, y)), 6)


def search(ring: Ring, start: Found) -> Found:
    """Anneal the given route, and cuts and sweeps of the ring from other bases, in rounds.

    The cost has several minima over the base, hence the spread. Runs never learn from one another, so when
    most end at the same best cost the order is an easy one, and the rounds stop. What they all tend to miss
    is a very tight packing, so the best is then squeezed into one tour fewer, if the load allows.
    """
    stops, between = len(ring.x), distances_between(ring)
    nearest, steps, seeds = nearest_stops(between, stops), _first_steps(stops), count()

    def improve(run: Found, squeeze: bool = False) -> Found:
        return anneal(ring, between, nearest, run[0], run[1], steps, next(seeds), squeeze)

    fresh = _sweeps(ring, start)
    runs = [start, _overloaded(ring, start), next(fresh), next(fresh), next(fresh), *_sides(ring)]
    for number in range(_ROUNDS):
        # Short runs are often misled alike, so more of them must agree in the first round.
        agreeing = len(runs) - len(runs) // 6 - (number > 0)
        if number:
            # The worst goes, and those that lag behind run first.
            runs = [next(fresh), *sorted(runs, key=_cost)[-2::-1]]
            steps = int(steps * _GROWTH_PER_ROUND)
        for place, run in enumerate(runs):
            runs[place] = improve(run)
            if number and stops <= _PLAIN_STOPS and _agree(runs, agreeing):
                break
        if _agree(runs, agreeing) and (number or stops <= _EASY_STOPS):
            break
    best, total_load = min(runs, key=_cost), sum(ring.loads.tolist())
    for _ in range(stops // _STOPS_PER_SQUEEZE):
        tours = len(best[0]) - stops - 1
        if total_load <= (tours - 1) * ring.capacity:
            best = improve(best, squeeze=True)
    return best
