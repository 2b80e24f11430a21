"""Improve an order that is too large for one search, or has split lines, a few tours at a time."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from random import Random

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.routing.order import Pick, Visits
from upick.engine.routing.ring.doors import open_doors, settle
from upick.engine.routing.ring.stop_sets import MAX_STOPS, distances_between
from upick.engine.routing.ring.walk import Point, Ring, split_walk, walk_cost
from upick.engine.routing.scale import Scale
from upick.engine.routing.search.annealing import UNNOTED, anneal, nearest_stops
from upick.engine.routing.search.searching import walk_through
from upick.engine.zone.base import BaseArea

# A tour as a key, since large orders repeat one thousands of times.
_Trip = frozenset[tuple[int, int]]

_TOUR_STOPS = 16
# The stops in a group and the steps for each: for sharing split lines out, and for an order of many lines.
_QUICK, _THOROUGH = (48, 30), (MAX_STOPS, 80)
# Beyond this many lines there are so many groups that each must be quick.
_MAX_THOROUGH_LINES = 250
_VISITS_PER_GROUP = 3
_GROUPS_PER_SPLIT_LINE = 3
_MAX_GROUPS = 200
# Fewer groups are searched where each holds hundreds of visits.
_MAX_VISITS_SEARCHED = 30_000
_BASE_MOVES = 4


def regroup(
    lines: Ring, picks: list[Pick], scale: Scale, tours: list[Visits], base: Point, *, searched: bool
) -> tuple[list[Visits], Point]:
    """Anneal groups of neighbouring tours in turn, and now and then move the base.

    In tours that were `searched` as a whole, all that is left to gain is a better sharing of the split lines.
    """
    plan = _Trips(lines, picks, scale, Counter(map(frozenset, tours)))
    visits = sum(map(len, plan.trips))
    per_group = 3 * max(map(len, tours))
    groups = min(visits // _VISITS_PER_GROUP, _MAX_GROUPS, _MAX_VISITS_SEARCHED // per_group)
    if searched:
        groups = min(groups, _GROUPS_PER_SPLIT_LINE * sum(pick.load > scale.capacity for pick in picks))
    for _ in range(_BASE_MOVES):
        for _ in range(1 + groups // _BASE_MOVES):
            plan.improve_group(base)
        walk, base, _cost = settle(lines, _walk(plan.trips.elements()), base)
    quantities = map(dict, plan.trips.elements())
    return [
        [(line, quantity[line]) for line in tour]
        for tour, quantity in zip(split_walk(walk), quantities, strict=True)
    ], base


def _walk(trips: Iterable[_Trip]) -> Ints:
    return walk_through([line for line, _ in trip] for trip in trips)


def _merged(visits: Iterable[tuple[int, int]]) -> _Trip:
    quantities: dict[int, int] = {}
    for line, quantity in visits:
        quantities[line] = quantities.get(line, 0) + quantity
    return frozenset(quantities.items())


class _Trips:
    """How often each tour is walked."""

    def __init__(self, lines: Ring, picks: list[Pick], scale: Scale, trips: Counter[_Trip]) -> None:
        self.trips = Counter[_Trip]()
        self._lines, self._picks, self._scale = lines, picks, scale
        is_thorough = MAX_STOPS < len(picks) <= _MAX_THOROUGH_LINES
        self._group_stops, self._steps_per_stop = _THOROUGH if is_thorough else _QUICK
        self._trips_at: list[dict[_Trip, None]] = [{} for _ in picks]
        # Only `random()` gives the same numbers in every version of Python.
        self._random = Random(0).random
        self._recount(trips)

    def improve_group(self, base: Point) -> None:
        """Search some tours again. An improvement is repeated for as many copies of them as there are."""
        group = self._neighbours()
        found = self._anneal([bundles for _, bundles in group], base)
        before = Counter(trip for trip, _ in group)
        old, new = before - found, found - before
        if old and self._length(new, base) < self._length(old, base) - 1e-7:
            times = min(self.trips[trip] // count for trip, count in old.items())
            self._recount({trip: -count * times for trip, count in old.items()})
            self._recount({trip: count * times for trip, count in new.items()})

    def _recount(self, changes: dict[_Trip, int]) -> None:
        for trip, change in changes.items():
            self.trips[trip] += change
            for line, _ in trip:
                self._trips_at[line][trip] = None
            if not self.trips[trip]:
                del self.trips[trip]
                for line, _ in trip:
                    del self._trips_at[line][trip]

    def _length(self, trips: Counter[_Trip], base: Point) -> float:
        return walk_cost(self._lines, open_doors(self._lines, _walk(trips.elements()), base), base)

    def _below(self, limit: int) -> int:
        return int(self._random() * limit)

    def _load(self, visits: Visits) -> int:
        return sum(self._scale.ticks(self._picks[line].line.unit_weight, units) for line, units in visits)

    def _neighbours(self) -> list[tuple[_Trip, list[Visits]]]:
        """The tours nearest to a random line, each with its bundles, as many as one search takes."""
        x, y, centre = self._lines.x, self._lines.y, self._below(len(self._picks))
        group: list[tuple[_Trip, list[Visits]]] = []
        seen, stops, copies = set[_Trip](), 0, 1 + self._below(3)
        for line in np.argsort((x - x[centre]) ** 2 + (y - y[centre]) ** 2, kind="stable").tolist():
            for trip in reversed(self._trips_at[line]):
                if trip in seen:
                    continue
                seen.add(trip)
                for _ in range(min(self.trips[trip], copies)):
                    bundles = self._bundles(trip)
                    stops += len(bundles)
                    if stops > self._group_stops:
                        return group
                    group.append((trip, bundles))
        return group

    def _bundles(self, trip: _Trip) -> list[Visits]:
        """What the search moves as one: a visit, a part of a split line, or several visits of a long tour."""
        parts = [(line, part) for line, units in sorted(trip) for part in self._parts(line, units)]
        if len(parts) <= _TOUR_STOPS:
            return [[part] for part in parts]
        cuts = sorted({0, len(parts), *(self._below(len(parts)) for _ in range(_TOUR_STOPS - 1))})
        return [parts[start:end] for start, end in pairwise(cuts)]

    def _parts(self, line: int, units: int) -> list[int]:
        """Cut a visit to a split line up to three times, at random, so that each group tries other shares."""
        parts = list[int]()
        if self._picks[line].load > self._scale.capacity:
            while units > 1 and len(parts) < 3:
                parts.append(1 + self._below(units - 1))
                parts[-1], units = max(parts[-1], units - parts[-1]), min(parts[-1], units - parts[-1])
        return [*parts, units]

    def _anneal(self, tours: list[list[Visits]], base: Point) -> Counter[_Trip]:
        """Each bundle stands in as one stop, at its middle visit."""
        stops = sorted(
            (bundle[len(bundle) // 2][0], tour, bundle) for tour, each in enumerate(tours) for bundle in each
        )
        members: list[list[int]] = [[] for _ in tours]
        for stop, (_, tour, _) in enumerate(stops):
            members[tour].append(stop)
        lines = np.array([line for line, _, _ in stops], np.int64)
        loads = np.array([self._load(bundle) for _, _, bundle in stops], np.int64)
        parked = BaseArea(base[0], base[0], base[1], base[1])
        ring = Ring(self._lines.x[lines], self._lines.y[lines], loads, self._scale.capacity, parked, 0.0)
        walk = walk_through(members)
        between = distances_between(ring)
        nearest, steps = nearest_stops(between, len(stops)), self._steps_per_stop * len(stops)
        walk = anneal(ring, between, nearest, walk, base, steps, self._below(2**31), False, UNNOTED)[0]
        return Counter(
            _merged(visit for stop in tour for visit in stops[stop][2]) for tour in split_walk(walk)
        )
