"""Anneal routes of one order, and pool the tours that turn up on the way."""

import math
from itertools import count

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.stop_sets import MAX_STOPS, distances_between
from upick.engine.routing.ring.walk import BASE, Found, Point, Ring, split_walk
from upick.engine.routing.search.annealing import UNNOTED, anneal, nearest_stops
from upick.engine.routing.search.pool import Records, add_tours, make_pool
from upick.engine.routing.search.starts import GOLDEN_SHARE
from upick.engine.zone.base import BaseArea

# An order that is too large for one run is annealed in a group for so many of its stops, and one more.
_STOPS_PER_GROUP = 50
_NO_POOL = make_pool(0)


class Runs:
    def __init__(self, ring: Ring, *, pooled: bool) -> None:
        stops = len(ring.x)
        self._ring, self._seeds = ring, count()
        self._pool, self._pooled = make_pool(4 * stops**2) if pooled else _NO_POOL, 0
        self._seen = np.zeros(8192, np.int64) if pooled else UNNOTED
        if stops <= MAX_STOPS:
            self._between = distances_between(ring)
            self._nearest = nearest_stops(self._between, stops)

    def improve(self, run: Found, steps: int, *, squeeze: bool = False) -> Found:
        """As `anneal` does."""
        ring, (walk, base, _) = self._ring, run
        if len(ring.x) <= MAX_STOPS:
            seed = next(self._seeds)
            return anneal(ring, self._between, self._nearest, walk, base, steps, seed, squeeze, self._seen)
        tours = split_walk(walk)
        for group in range(1 + math.ceil(len(ring.x) / _STOPS_PER_GROUP)):
            tours = self._improve_group(tours, base, steps, squeeze and not group)
            walk, base, cost = settle(ring, _walk(tours), base)
        loads = ring.loads.tolist()
        fits = all(sum([loads[stop] for stop in tour]) <= ring.capacity for tour in tours)
        return walk, base, cost if fits else math.inf

    def tours(self) -> Records:
        """All that were seen so far and are not overloaded."""
        self._collect(np.arange(len(self._ring.x)))
        return self._pool.tours[: self._pooled]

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
        walk = _walk(group)
        stops = np.sort(walk)[len(group) + 1 :]
        parked = BaseArea(base[0], base[0], base[1], base[1])
        part = Ring(ring.x[stops], ring.y[stops], ring.loads[stops], ring.capacity, parked, 0.0)
        between = distances_between(part)
        nearest, squeeze = nearest_stops(between, len(stops)), squeeze and len(group) > 1
        walk = np.where(walk == BASE, BASE, stops.searchsorted(walk))
        walk = anneal(part, between, nearest, walk, base, steps, seed, squeeze, self._seen)[0]
        self._collect(stops)
        return rest + split_walk(np.where(walk == BASE, BASE, stops[walk]))


def _walk(tours: list[list[int]]) -> Ints:
    return np.array([BASE, *[stop for tour in tours for stop in (*sorted(tour), BASE)]], np.int64)
