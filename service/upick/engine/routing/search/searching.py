"""Search an order as a whole if one run takes it, and otherwise in groups of tours."""

import math
from collections.abc import Iterable
from itertools import count
from operator import itemgetter

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.stop_sets import MAX_STOPS, distances_between
from upick.engine.routing.ring.walk import BASE, Found, Point, Ring, split_walk
from upick.engine.routing.search.annealing import UNNOTED, anneal, nearest_stops
from upick.engine.routing.search.pool import MAX_POOLED_STOPS, add_tours, make_pool
from upick.engine.routing.search.recombining import recombine
from upick.engine.routing.search.rounds import may_squeeze, run_rounds
from upick.engine.routing.search.starts import GOLDEN_SHARE, nth_sweep, overloaded, sides
from upick.engine.zone.base import BaseArea

# Beyond this, a run seldom gets the whole order right, and it pays to combine what several got right.
_LARGE_STOPS = 44
# A run is made of a group for so many of the order's stops, and one more.
_STOPS_PER_GROUP = 50
# Each round's sweeps, and its steps for a group.
_GROUP_ROUNDS = ((range(7), 720), (range(7, 11), 1000), (range(0), 2000))
# A group must hold several tours.
_MAX_STOPS_PER_TOUR = 16

_cost = itemgetter(2)


def can_search(ring: Ring, start: Found) -> bool:
    stops, tours = len(ring.x), len(start[0]) - len(ring.x) - 1
    return stops <= MAX_STOPS or stops <= min(MAX_POOLED_STOPS, _MAX_STOPS_PER_TOUR * tours)


def search(ring: Ring, start: Found) -> Found:
    if len(ring.x) <= _LARGE_STOPS:
        return run_rounds(ring, start, UNNOTED)
    runs = _PooledRuns(ring)
    return runs.as_a_whole(start) if len(ring.x) <= MAX_STOPS else runs.in_groups(start)


class _PooledRuns:
    def __init__(self, ring: Ring) -> None:
        self._ring, self._seeds, self._seen = ring, count(), np.zeros(8192, np.int64)
        self._pool, self._pooled = make_pool(4 * len(ring.x) ** 2), 0

    def as_a_whole(self, start: Found) -> Found:
        best = run_rounds(self._ring, start, self._seen)
        self._collect(np.arange(len(self._ring.x)))
        return recombine(self._ring, self._pool.tours[: self._pooled], best)

    def in_groups(self, start: Found) -> Found:
        """Many short runs find more of the best tours than a few long ones, though each ends worse."""
        ring, best, others = self._ring, start, sides(self._ring)
        for numbers, steps in _GROUP_ROUNDS:
            # A group is annealed with the base parked, so it would hardly find its way back from elsewhere.
            swept = [(nth_sweep(ring, start, number)[0], best[1], math.inf) for number in numbers]
            starts = [best, overloaded(ring, best), *others, *swept]
            best, others = min(best, *(self._run(route, steps) for route in starts), key=_cost), []
            if may_squeeze(ring, best):
                best = min(best, self._run(best, steps, squeeze=True), key=_cost)
            best = recombine(ring, self._pool.tours[: self._pooled], best)
        return best

    def _run(self, start: Found, steps: int, *, squeeze: bool = False) -> Found:
        """As `anneal` does, a group at a time."""
        ring, tours, base = self._ring, split_walk(start[0]), start[1]
        for group in range(1 + math.ceil(len(ring.x) / _STOPS_PER_GROUP)):
            tours = self._improve_group(tours, base, steps, squeeze and not group)
            walk, base, cost = settle(ring, walk_through(tours), base)
        loads = ring.loads.tolist()
        fits = all(sum([loads[stop] for stop in tour]) <= ring.capacity for tour in tours)
        return walk, base, cost if fits else math.inf

    def _collect(self, stops: Ints) -> None:
        self._pooled = add_tours(self._pool, self._pooled, self._seen, stops)
        self._seen.fill(0)

    def _improve_group(
        self, tours: list[list[int]], base: Point, steps: int, squeeze: bool
    ) -> list[list[int]]:
        """Anneal as many tours as one run takes, from round a stop that moves on each time."""
        ring, seed = self._ring, next(self._seeds)
        centre = int(seed * GOLDEN_SHARE * len(ring.x)) % len(ring.x)
        away = ((ring.x - ring.x[centre]) ** 2 + (ring.y - ring.y[centre]) ** 2).tolist()
        group, rest, room = [], [], MAX_STOPS
        for tour in sorted(tours, key=lambda tour: min(map(away.__getitem__, tour))):
            if len(tour) <= room:
                group.append(tour)
                room -= len(tour)
            else:
                rest.append(tour)
        walk = walk_through(group)
        stops = np.sort(walk)[len(group) + 1 :]
        parked = BaseArea(base[0], base[0], base[1], base[1])
        part = Ring(ring.x[stops], ring.y[stops], ring.loads[stops], ring.capacity, parked, 0.0)
        between = distances_between(part)
        nearest, squeeze = nearest_stops(between, len(stops)), squeeze and len(group) > 1
        walk = np.where(walk == BASE, BASE, stops.searchsorted(walk))
        walk = anneal(part, between, nearest, walk, base, steps, seed, squeeze, self._seen)[0]
        self._collect(stops)
        return rest + split_walk(np.where(walk == BASE, BASE, stops[walk]))


def walk_through(tours: Iterable[list[int]]) -> Ints:
    return np.array([BASE, *[stop for tour in tours for stop in (*sorted(tour), BASE)]], np.int64)
