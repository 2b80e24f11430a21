"""Prove the optimum of an order of up to `MAX_STOPS` whole lines, with a bounded effort.

In each cell of the base area, `prices` give a cost that no route can beat. If that is below the best route's
cost, only tours whose excess over their price is less than the difference can be part of a better route.
They are listed and tried in every combination, and the cell is cut finer for those that remain.
"""

import math

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.routing.exact.cells import MAX_FIRST_CELLS, TOLERANCE, cut_cell, first_cells, shorten_legs
from upick.engine.routing.exact.covering import find_covers, make_cover
from upick.engine.routing.exact.listing import list_tours, make_lister
from upick.engine.routing.exact.prices import NEGLIGIBLE, first_basis, measure_all, set_prices
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.stop_sets import distances_between, sets_of, walk_of
from upick.engine.routing.ring.walk import Found, Ring

# In steps of about two nanoseconds. Each call of a kernel counts as some too.
BUDGET = 1_500_000_000
_STEPS_PER_CALL = 15_000
# So many tours are listed and combined at once. More are worth it only where finer cells would gain little.
_FEW_TOURS, _MANY_TOURS = 1500, 200_000
_LITTLE = 0.15
_KEPT_PER_STOP = 12


class _OutOfBudget(Exception):
    pass


def prove_large(ring: Ring, known: Found) -> tuple[bool, Found]:
    """Whether the budget sufficed, and the best route found, which is at worst the one known."""
    proof, cells = _Proof(ring, known), np.empty((MAX_FIRST_CELLS, 4))
    # Neighbouring cells have similar prices, so the last that were cut go first.
    waiting: list[tuple[Floats, Ints | None]] = [
        (cell, None) for cell in cells[: first_cells(ring.area, cells)]
    ]
    try:
        while waiting:
            cell, tours = waiting.pop()
            tours = proof.narrow(cell, tours)
            if tours is None or len(tours):
                finer = np.empty((3, 4))
                waiting += [(part, tours) for part in finer[: cut_cell(ring.area, cell, finer, 0)]]
    except _OutOfBudget:
        return False, proof.best
    return True, proof.best


class _Proof:
    def __init__(self, ring: Ring, known: Found) -> None:
        stops, load = len(ring.x), int(ring.loads.sum())
        self.best, self._ring, self._budget = known, ring, BUDGET
        self._fewest_tours = -(-load // ring.capacity)
        # No two tours of an optimum need fit into one.
        self._most_tours = min(stops, 2 * load // ring.capacity + 1)
        self._between, self._lister = distances_between(ring), make_lister(ring)
        self._to_base, self._prices = np.empty(stops), np.empty(stops + 1)
        self._basis, self._listed = first_basis(stops, self._fewest_tours), np.empty(_MANY_TOURS, np.int64)
        # Tours that have held the prices down, and so may do it again.
        self._pool = self._listed[: sets_of(known[0], self._listed)].copy()

    def narrow(self, cell: Floats, tours: Ints | None) -> Ints | None:
        """Those of the tours that a better route from this cell may hold. None stands for all there are."""
        ring = self._ring
        limit = self.best[2] - TOLERANCE - shorten_legs(ring, cell, self._to_base)
        self._measure(self._basis.tours, self._basis.lengths)
        legs = np.sqrt((ring.x - cell[0]) ** 2 + (ring.y - cell[1]) ** 2)
        shortening = 2 * self._fewest_tours * math.fsum(legs - self._to_base) / len(legs)
        if tours is None:
            allowance = self._price_all(limit, shortening)
            if allowance is None or allowance <= 0:
                return None if allowance is None else self._pool[:0]
            tours = self._list(allowance, _MANY_TOURS if shortening < _LITTLE * allowance else _FEW_TOURS)
            if tours is None and shortening < _LITTLE**2 * allowance:
                return self._start_afresh(cell, allowance)
            if tours is None:
                return None
        if not len(tours):
            return tours
        excesses = self._set_prices(tours)
        allowance = self._make_safe(limit, float(excesses.min()))
        kept = excesses < allowance
        tours, excesses = tours[kept], np.maximum(excesses[kept], 0)
        if not len(tours) or (len(tours) > _FEW_TOURS and shortening > _LITTLE * allowance):
            return tours
        return self._combine(cell, tours, excesses, allowance)

    def _start_afresh(self, cell: Floats, allowance: float) -> Ints | None:
        """There are too many tours to list, unless the most promising of them make a better route."""
        cost, tours = self.best[2], None
        while tours is None:
            allowance *= 0.7
            tours = self._list(allowance, _MANY_TOURS // 8)
        if len(tours):
            self._combine(cell, tours, np.maximum(self._set_prices(tours), 0), allowance)
        if self.best[2] == cost:
            raise _OutOfBudget
        return self.narrow(cell, None)

    def _spend(self, steps: int) -> None:
        self._budget -= steps + _STEPS_PER_CALL
        if self._budget < 0:
            raise _OutOfBudget

    def _measure(self, tours: Ints, lengths: Floats) -> Floats:
        measure_all(tours, self._between, self._to_base, self._ring.loads, lengths)
        return lengths

    def _set_prices(self, tours: Ints) -> Floats:
        """Returns the tours' excesses."""
        lengths, excesses = self._measure(tours, np.empty(len(tours))), np.empty(len(tours))
        self._spend(20 * len(tours) + set_prices(self._basis, tours, lengths, self._prices, excesses))
        return excesses

    def _make_safe(self, limit: float, lowest_excess: float) -> float:
        """What the excesses of a route under the limit may add up to, if none is counted below zero."""
        bound = math.fsum(self._prices[:-1]) + self._fewest_tours * float(self._prices[-1])
        return limit - bound - self._most_tours * min(lowest_excess, 0)

    def _price_all(self, limit: float, shortening: float) -> float | None:
        """Add tours to the pool until none is shorter than its price. Returns the allowance.

        It stops early if that is known to be negative, and gives None if the cell had better be cut first.
        """
        stops = len(self._to_base)
        while True:
            excesses = self._set_prices(self._pool)
            if len(self._pool) > 2 * _KEPT_PER_STOP * stops:
                self._pool = self._pool[np.argsort(excesses, kind="stable")[: _KEPT_PER_STOP * stops]]
            if shortening > _LITTLE * self._make_safe(limit, 0) > _LITTLE * 0.01 * self.best[2]:
                return None
            count, lowest, steps = self._list_tours(-2 * NEGLIGIBLE, 8 * stops)
            self._spend(steps)
            allowance = self._make_safe(limit, lowest)
            if not count or allowance <= 0:
                return allowance
            self._pool = np.concatenate((self._pool, self._listed[:count]))

    def _list_tours(self, limit: float, most: int) -> tuple[int, float, int]:
        tours = self._listed[:most]
        return list_tours(
            self._lister, self._between, self._to_base, self._prices, limit, tours, self._budget
        )

    def _list(self, allowance: float, most: int) -> Ints | None:
        count, _lowest, steps = self._list_tours(allowance, most)
        self._spend(steps)
        return None if count < 0 else self._listed[:count].copy()

    def _combine(self, cell: Floats, tours: Ints, excesses: Floats, allowance: float) -> Ints:
        ring = self._ring
        cover = make_cover(tours, ring.loads, excesses, 1 << min(len(tours).bit_length() + 4, 18))
        steps = find_covers(cover, allowance, ring.capacity, float(self._prices[-1]), self._budget)
        if count := int(np.count_nonzero(cover.best)):
            found = settle(ring, walk_of(cover.best, count), (cell[0], cell[1]))
            if found[2] < self.best[2] - TOLERANCE / 2:
                self.best = found
        self._spend(steps + 100 * len(tours) + 2 * _STEPS_PER_CALL)
        return tours[cover.useful]
