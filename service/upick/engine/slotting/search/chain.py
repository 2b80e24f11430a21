"""One run of the annealer, from an arrangement to a better one."""

import math
from collections.abc import Iterator

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.slotting.replay.packing import places_of, replay_all
from upick.engine.slotting.replay.tours import new_workspace
from upick.engine.slotting.search.annealing import Ledger, anneal
from upick.engine.slotting.search.changes import MAX_SWAPS_PER_SLOT
from upick.engine.slotting.search.draft import Draft, SearchRules, count_relocated
from upick.engine.slotting.search.sample import Sample

# A run can be stopped between slices, of about a tenth of a second.
_STEPS_PER_SLICE = 50_000_000


class Chain:
    """`best` is the arrangement with the least cost so far: the mean order, and the price of the lifts."""

    def __init__(self, sample: Sample, rules: SearchRules, start: Ints, seed: int) -> None:
        slots, order_count = np.argsort(start), len(sample.stages.weights)
        relocated = count_relocated(rules, start)
        places = places_of(sample.aisle, start)
        costs = replay_all(sample.aisle, sample.orders, places)
        swaps = np.empty(2 * MAX_SWAPS_PER_SLOT * len(start), dtype=np.int64)
        self._sample, self._rules = sample, rules
        self._draft = Draft(start.copy(), slots, swaps, np.array([relocated, 0, seed], dtype=np.int64))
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
            totals=np.zeros(2),
        )

    @property
    def best(self) -> Ints:
        return self._ledger.best

    def cool(self, hot: float, cold: float, steps: int) -> Iterator[float]:
        """Lower the temperature geometrically, once. Yields the share of the steps that is done."""
        sample, space = self._sample, new_workspace(len(self.best))
        state = (
            sample.aisle,
            sample.orders,
            sample.stages,
            self._rules,
            space,
            self._draft,
            self._ledger,
        )
        cooling = math.log(hot / cold) / steps if hot else 0.0
        for done in range(0, steps, _STEPS_PER_SLICE):
            yield done / steps
            anneal(*state, float(hot), cooling, min(done + _STEPS_PER_SLICE, steps))
        yield 1.0
