"""Run every solver on a case, and sum up a band of cases."""

import math
from dataclasses import dataclass
from statistics import fmean, median
from time import thread_time

from benchmarks.routing.cases import Case
from benchmarks.routing.peers import PEERS
from upick.engine import Line, Route, route_order
from upick.engine.routing import price_tours

# Mean gaps, in percent, that differ by less are equal: the peers round their distances.
_SAME_GAP = 0.001
_COMPASS = ((1, 0), (-1, 0), (0, 1), (0, -1))


@dataclass(frozen=True)
class Trial:
    """`finds` holds each solver's (seconds, gap in percent) whenever it had a better route."""

    finds: dict[str, list[tuple[float, float]]]
    iterations: dict[str, list[float]]
    proven: bool
    # With `prove=True`.
    proof_seconds: float
    proven_on_request: bool

    def gap(self, solver: str, seconds: float = math.inf) -> float:
        return min((gap for when, gap in self.finds[solver] if when <= seconds), default=math.inf)


def _cost(case: Case, base: tuple[float, float], tours: list[list[Line]]) -> float:
    priced, cost = price_tours(case.zone, base[0], tours, base[1])
    picked = sorted((stop.sku, stop.quantity) for tour in priced for stop in tour.stops)
    if picked != sorted((line.sku, line.quantity) for line in case.lines):
        raise AssertionError(f"These tours do not pick the order: {tours}")
    if any(tour.load > case.zone.carry_capacity for tour in priced):
        raise AssertionError(f"A tour is overloaded: {tours}")
    return cost.walking + cost.base_move


def _cost_at_best_base(case: Case, base: tuple[float, float], tours: list[list[Line]]) -> float:
    """Move the base in ever smaller steps, while that helps."""
    area, step, cost = case.zone.base_area(), 1.0, _cost(case, base, tours)
    while step > 1e-3:
        around = {area.nearest(base[0] + step * dx, base[1] + step * dy) for dx, dy in _COMPASS} - {base}
        least, place = min(((_cost(case, place, tours), place) for place in around), default=(cost, base))
        cost, base, step = (least, place, step) if least < cost else (cost, base, step / 4)
    return cost


def run_trial(case: Case, limits: dict[str, float]) -> Trial:
    """Gaps are to the best of all that was found, which is the optimum wherever a proof succeeds."""
    by_sku, costs, iterations = {line.sku: line for line in case.lines}, {}, {}

    def timed(**options: object) -> tuple[Route, tuple[float, float]]:
        started = thread_time()
        route = route_order(case.zone, case.lines, **options)
        seconds, tours = thread_time() - started, [[by_sku[s.sku] for s in t.stops] for t in route.tours]
        return route, (seconds, _cost(case, (route.base_x, route.base_y), tours))

    proof, (proof_seconds, best) = timed(prove=True)
    costs["sweep"] = [timed(method="sweep")[1]]
    route, ours = timed()
    costs["upick"], base = [ours], (route.base_x, route.base_y)
    runs = [(solver, run, limits[peer]) for peer in PEERS for solver, run in PEERS[peer].items()]
    for solver, run, limit in runs:
        finds, iterations[solver] = run(case, base, limit)
        found = [[[case.lines[place] for place in tour] for tour in find.tours] for find in finds]
        costs[solver] = [
            (find.seconds, _cost(case, base, tours)) for find, tours in zip(finds, found, strict=True)
        ]
        if found and not proof.proven_optimal:
            best = min(best, _cost_at_best_base(case, base, found[-1]))
    best = min(best, case.known_cost, *(cost for finds in costs.values() for _, cost in finds))
    if proof.proven_optimal and best < proof.cost.walking + proof.cost.base_move - 1e-5:
        raise AssertionError(f"A route of {best} m beats this proof: {proof}")
    gaps = {
        solver: [(when, 100 * (cost / best - 1)) for when, cost in each] for solver, each in costs.items()
    }
    return Trial(gaps, iterations, route.proven_optimal, proof_seconds, proof.proven_optimal)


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


def best_setting(trials: list[Trial], peer: str) -> str:
    """The one that matches us soonest, or else comes closest."""
    return min(PEERS[peer], key=lambda setting: (time_to_match(trials, setting), mean_gap(trials, setting)))
