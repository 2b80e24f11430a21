"""Search for the tours and the base of an order of up to `MAX_STOPS` stops."""

from itertools import count
from typing import NamedTuple

from upick.engine.arrays import Ints
from upick.engine.routing.annealing import anneal, nearest_stops
from upick.engine.routing.ring_cut import cut_ring
from upick.engine.routing.stop_sets import distances_between
from upick.engine.routing.walk import Ring

# Where the further runs start, as shares of the aisle away from the first.
_BASE_OFFSETS = (-0.35, 0.35, -0.15, 0.15)
_ROUNDS = 4
_AGREEING_RUNS = 4
_GROWTH_PER_ROUND = 1.6
_STOPS_PER_SQUEEZE = 12


class _Run(NamedTuple):
    walk: Ints
    base_x: float
    cost: float = 0.0


def _first_steps(stops: int) -> int:
    """Short runs settle nearly every order of up to two dozen stops; beyond that, each stop is dearer."""
    return 6 * stops + 40 * min(max(stops - 24, 0), 20)


def search(ring: Ring, walk: Ints, base_x: float) -> tuple[Ints, float]:
    """Anneal the given walk, and cuts of the ring from other bases, in rounds.

    The cost has several minima over the base, hence the spread. Runs never learn from one another, so when
    most end at the same best cost the order is an easy one, and the rounds stop. What they all tend to miss
    is a very tight packing, so the best is then squeezed into one tour fewer, if the load allows.
    """
    stops, between = len(ring.x), distances_between(ring)
    nearest, steps, seeds = nearest_stops(between, stops), _first_steps(stops), count()

    def improve(run: _Run, squeeze: bool) -> _Run:
        return _Run(*anneal(ring, between, nearest, run.walk, run.base_x, steps, next(seeds), squeeze))

    runs = [_Run(walk, base_x)]
    for offset in _BASE_OFFSETS:
        start_x = base_x + offset * (ring.max_base_x - ring.min_base_x)
        start_x = min(max(start_x, ring.min_base_x), ring.max_base_x)
        runs.append(_Run(cut_ring(ring, start_x)[0], start_x))
    for _ in range(_ROUNDS):
        runs = sorted([improve(run, False) for run in runs], key=lambda run: run.cost)[:_AGREEING_RUNS]
        if runs[-1].cost < runs[0].cost + 1e-4:
            break
        steps = int(steps * _GROWTH_PER_ROUND)
    best, total_load = runs[0], sum(ring.loads.tolist())
    for _ in range(stops // _STOPS_PER_SQUEEZE):
        tours = len(best.walk) - stops - 1
        if total_load <= (tours - 1) * ring.capacity:
            best = improve(best, True)
    return best.walk, best.base_x
