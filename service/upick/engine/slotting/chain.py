"""One run of the annealer, from an arrangement to a better one."""

from collections.abc import Iterator

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.slotting.annealing import BEST_COST, STEPS, Ledger, anneal
from upick.engine.slotting.board import Board, Terms, column_cost
from upick.engine.slotting.changes import MAX_SWAPS_PER_SLOT
from upick.engine.slotting.packing import places_of, replay_all
from upick.engine.slotting.sample import Sample
from upick.engine.slotting.tours import new_desk

# The temperature falls, and the run can be stopped, between slices of about a twentieth of a second.
_STEPS_PER_SLICE = 50_000_000
_FEWEST_SLICES = 24


class Chain:
    """`cost` is that of the `best` arrangement so far: the mean order, and the price of the lifts."""

    def __init__(self, sample: Sample, terms: Terms, start: Ints, seed: int) -> None:
        slots, order_count = np.argsort(start), len(sample.stages.weights)
        relocated = np.count_nonzero((terms.homes >= 0) & (terms.homes != slots))
        places = places_of(start)
        costs = replay_all(sample.aisle, sample.orders, places)
        cost = (costs * sample.stages.weights).sum()
        cost += sum(column_cost(terms, start, column) for column in range(len(start) // 2))
        swaps = np.empty(2 * MAX_SWAPS_PER_SLOT * len(start), dtype=np.int64)
        self._sample, self._terms = sample, terms
        self._board = Board(start.copy(), slots, swaps, np.array([relocated, 0, seed], dtype=np.int64))
        self._ledger = Ledger(
            accepted=start.copy(),
            places=places,
            costs=costs,
            best=start.copy(),
            columns=np.zeros_like(start),
            moved=np.zeros_like(start),
            touched=np.zeros(order_count + 1, dtype=np.int64),
            new_costs=np.zeros(order_count),
            column_marks=np.zeros_like(start),
            order_marks=np.zeros(order_count, dtype=np.int64),
            tallies=np.zeros(5, dtype=np.int64),
            totals=np.array([cost, cost]),
        )

    @property
    def best(self) -> Ints:
        return self._ledger.best

    @property
    def cost(self) -> float:
        return float(self._ledger.totals[BEST_COST])

    def cool(self, hot: float, cold: float, steps: int) -> Iterator[float]:
        """Lower the temperature geometrically. Yields the steps of each slice as it is done."""
        sample, desk, start = self._sample, new_desk(len(self.best)), int(self._ledger.tallies[STEPS])
        state = (sample.aisle, sample.orders, sample.stages, self._terms, desk, self._board, self._ledger)
        slices = max(_FEWEST_SLICES, steps // _STEPS_PER_SLICE)
        for done in range(1, slices + 1):
            temperature = hot * (cold / hot) ** (done / slices) if hot else 0.0
            anneal(*state, temperature, start + steps * done // slices)
            yield steps / slices
