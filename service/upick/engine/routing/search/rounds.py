"""Search for the tours and the base of an order of up to `MAX_STOPS` stops."""

import math
from collections.abc import Iterator
from itertools import count, cycle
from operator import attrgetter
from typing import NamedTuple

from upick.engine.arrays import Ints
from upick.engine.routing.ring.cutting import cut_ring
from upick.engine.routing.ring.stop_sets import distances_between
from upick.engine.routing.ring.walk import Found, Point, Ring, unroll, walk_round
from upick.engine.routing.search.annealing import anneal, nearest_stops

# Where further runs start, as shares of the aisle to either side of the first.
_FAR, _NEAR = 0.35, 0.15
# Steps of this share of the ring spread the first stops evenly, however many are taken.
_GOLDEN_SHARE = 0.618034
# Short runs settle nearly every order of this size. Larger ones get longer runs, and at least two rounds.
_EASY_STOPS = 24
# Up to here, a round ends as soon as enough runs agree, since the rest hardly ever find more.
_PLAIN_STOPS = 19
_ROUNDS = 4
_AGREEING_RUNS = 4
_GROWTH_PER_ROUND = 1.6
_STOPS_PER_SQUEEZE = 12


class _Run(NamedTuple):
    walk: Ints
    base: Point
    cost: float = math.inf


_cost = attrgetter("cost")


def _agree(runs: list[_Run]) -> bool:
    costs = sorted(map(_cost, runs))
    return bool(costs[_AGREEING_RUNS - 1] < costs[0] + 1e-4)


def _first_steps(stops: int) -> int:
    return 6 * stops + 40 * min(max(stops - _EASY_STOPS, 0), 20)


def _bases(ring: Ring, base: Point, share: float) -> tuple[Point, Point]:
    """One in front of the base and one behind it, on opposite sides."""
    area, (x, y) = ring.area, base
    along, across = share * (area.max_x - area.min_x), share * (area.max_y - area.min_y)
    return area.nearest(x - along, y - across), area.nearest(x + along, y + across)


def _sweeps(ring: Ring, first: int, base: Point) -> Iterator[_Run]:
    """Sweeps from one first stop after another. Runs from the best cuts alone would agree too soon."""
    stops = len(ring.x)
    _to_base, _along, beyond = unroll(ring, base)
    for turn, other in enumerate(cycle(_bases(ring, base, _NEAR)), 1):
        start = (first + int(turn * _GOLDEN_SHARE * stops)) % stops
        yield _Run(walk_round(stops, start, beyond), other)


def search(ring: Ring, walk: Ints, base: Point) -> Found:
    """Anneal the given walk, and cuts and sweeps of the ring from other bases, in rounds.

    The cost has several minima over the base, hence the spread. Runs never learn from one another, so when
    most end at the same best cost the order is an easy one, and the rounds stop. What they all tend to miss
    is a very tight packing, so the best is then squeezed into one tour fewer, if the load allows.
    """
    stops, between = len(ring.x), distances_between(ring)
    nearest, steps, seeds = nearest_stops(between, stops), _first_steps(stops), count()

    def improve(run: _Run, squeeze: bool) -> _Run:
        return _Run(*anneal(ring, between, nearest, run.walk, run.base, steps, next(seeds), squeeze))

    fresh = _sweeps(ring, int(walk[1]), base)
    cuts = [_Run(cut_ring(ring, other)[0], other) for other in _bases(ring, base, _FAR)]
    runs = [_Run(walk, base), *cuts, next(fresh), next(fresh)]
    for number in range(_ROUNDS):
        if number:
            # The worst goes, and those that lag behind run first.
            runs = [next(fresh), *sorted(runs, key=_cost)[_AGREEING_RUNS - 1 :: -1]]
            steps = int(steps * _GROWTH_PER_ROUND)
        for place, run in enumerate(runs):
            runs[place] = improve(run, False)
            if stops <= _PLAIN_STOPS and _agree(runs):
                break
        if _agree(runs) and (number or stops <= _EASY_STOPS):
            break
    best, total_load = min(runs, key=_cost), sum(ring.loads.tolist())
    for _ in range(stops // _STOPS_PER_SQUEEZE):
        tours = len(best.walk) - stops - 1
        if total_load <= (tours - 1) * ring.capacity:
            best = improve(best, True)
    return best
