"""Run every solver on a case, and sum up a band of cases."""

import math
from dataclasses import dataclass
from statistics import fmean, median
from time import thread_time

import numpy as np

from benchmarks.routing.cases import Case
from benchmarks.routing.peers import PEERS
from upick.engine import Line, route_order
from upick.engine.routing import price_tours

_REFERENCE_BASES = 24
# Mean gaps, in percent, that differ by less are equal: the peers round their distances.
_SAME_GAP = 0.001


@dataclass(frozen=True)
class Trial:
    """`finds` holds each solver's (seconds, gap in percent) whenever it had a better route."""

    finds: dict[str, list[tuple[float, float]]]
    iterations: dict[str, list[float]]
    proven: bool

    def gap(self, solver: str, seconds: float = math.inf) -> float:
        return min((gap for when, gap in self.finds[solver] if when <= seconds), default=math.inf)


def _cost(case: Case, base_x: float, tours: list[list[Line]]) -> float:
    priced, cost = price_tours(case.zone, base_x, tours)
    picked = sorted((stop.sku, stop.quantity) for tour in priced for stop in tour.stops)
    if picked != sorted((line.sku, line.quantity) for line in case.lines):
        raise AssertionError(f"These tours do not pick the order: {tours}")
    if any(tour.load > case.zone.carry_capacity for tour in priced):
        raise AssertionError(f"A tour is overloaded: {tours}")
    return cost.walking + cost.base_move


def _cost_at_best_base(case: Case, tours: list[list[Line]]) -> float:
    low, high = 0.0, case.zone.max_base_x
    while high - low > 1e-4:
        middle = (low + high) / 2
        rising = _cost(case, middle, tours) < _cost(case, middle + 1e-6, tours)
        low, high = (low, middle) if rising else (middle, high)
    return _cost(case, low, tours)


def run_trial(case: Case, limit: float) -> Trial:
    """Gaps are to the best of all that was found, also by our router from many fixed bases."""
    by_sku = {line.sku: line for line in case.lines}

    def tours_of(route):
        return [[by_sku[stop.sku] for stop in tour.stops] for tour in route.tours]

    bases = np.linspace(0, case.zone.max_base_x, _REFERENCE_BASES)
    parked = sorted((route_order(case.zone, case.lines, base_x=x) for x in bases), key=lambda r: r.cost.total)
    candidates, costs, iterations = [tours_of(route) for route in parked[:3]], {}, {}
    for solver, method in (("sweep", "sweep"), ("upick", "best")):
        started = thread_time()
        route = route_order(case.zone, case.lines, method=method)
        costs[solver] = [(thread_time() - started, _cost(case, route.base_x, tours_of(route)))]
    for solver, run in PEERS.items():
        finds, iterations[solver] = run(case, route.base_x, limit)
        found = [[[case.lines[place] for place in tour] for tour in find.tours] for find in finds]
        costs[solver] = [
            (find.seconds, _cost(case, route.base_x, tours)) for find, tours in zip(finds, found, strict=True)
        ]
        candidates += found[-1:]
    best = min(
        case.known_cost,
        *(cost for finds in costs.values() for _, cost in finds),
        *(_cost_at_best_base(case, tours) for tours in candidates),
    )
    gaps = {
        solver: [(when, 100 * (cost / best - 1)) for when, cost in each] for solver, each in costs.items()
    }
    return Trial(gaps, iterations, route.proven_optimal)


def mean_gap(trials: list[Trial], solver: str, seconds: float = math.inf) -> float:
    return fmean(trial.gap(solver, seconds) for trial in trials)


def median_time(trials: list[Trial], solver: str) -> float:
    """For a solver that answers once."""
    return median(trial.finds[solver][0][0] for trial in trials)


def time_to_match(trials: list[Trial], peer: str) -> float:
    """The median time at which a peer's mean gap is down to ours, or infinity if it never is.

    The peer gets, with hindsight, the better of its best time limit and its best iteration limit.
    """
    target = mean_gap(trials, "upick") + _SAME_GAP
    times = sorted(when for trial in trials for when, _ in trial.finds[peer])
    by_time = next((when for when in times if mean_gap(trials, peer, when) <= target), math.inf)
    for ends in zip(*(trial.iterations[peer] for trial in trials), strict=False):
        if fmean(trial.gap(peer, end) for trial, end in zip(trials, ends, strict=True)) <= target:
            return min(by_time, median(ends))
    return by_time
