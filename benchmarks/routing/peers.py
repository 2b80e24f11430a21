"""General routing solvers, given our base. Their clocks start once their model is built."""

from functools import partial
from time import thread_time
from typing import NamedTuple

import numpy as np
import pyvrp
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.routing.cases import Case

# Both take whole numbers.
_PER_METRE = 10_000
# PyVRP's highest penalty for a unit too many, in longest distances; it starts at half. Its default, 10 m at
# this scale, leaves some orders overloaded. Which of these two is quicker depends on the orders.
_MAX_PENALTIES = (0.4, 1.5)


class Find(NamedTuple):
    """A solver's best tours so far, as places in the case's lines, and when it had them."""

    seconds: float
    tours: list[list[int]]


class Run(NamedTuple):
    finds: list[Find]
    # When each iteration ended, for a solver that can also be limited by iterations.
    iterations: list[float]


def _places(case: Case, base: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    slots = [case.zone.slot_number(line.slot) for line in case.lines]
    points = np.vstack((base, np.column_stack((case.zone.slot_x[slots], case.zone.slot_y[slots]))))
    return points, np.rint(_PER_METRE * np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)


def _vehicles(case: Case) -> int:
    """Enough for any optimum, in which no two tours fit into one. More would only slow the solver."""
    return min(len(case.lines), 2 * sum(line.quantity for line in case.lines) // case.units_per_tour + 1)


def run_pyvrp(max_penalty: float, case: Case, base: tuple[float, float], limit: float) -> Run:
    points, distances = _places(case, base)
    data = pyvrp.ProblemData(
        [pyvrp.Location(*point) for point in points],
        [pyvrp.Client(place, [line.quantity]) for place, line in enumerate(case.lines, 1)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(_vehicles(case), [case.units_per_tour])],
        [distances],
        [np.zeros_like(distances)],
    )
    solutions, iterations = [], []

    class Recorder(pyvrp.IteratedLocalSearchCallbacks):
        def on_start(self, search):
            self.on_best(search.initial_solution)

        def on_best(self, best):
            solutions.append((thread_time() - started, best))

    def stop(_cost):
        iterations.append(thread_time() - started)
        return iterations[-1] > limit

    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(callbacks=Recorder()),
        penalty=pyvrp.PenaltyParams(max_penalty=max_penalty * distances.max()),
    )
    started = thread_time()
    pyvrp.solve(data, stop, collect_stats=False, params=params)
    finds = [
        Find(seconds, [[visit.idx for visit in route if visit.is_client()] for route in solution.routes()])
        for seconds, solution in solutions
        if solution.is_feasible()
    ]
    return Run(finds, iterations)


def run_or_tools(case: Case, base: tuple[float, float], limit: float) -> Run:
    """Guided local search from the savings heuristic, with no Python call in its inner loops."""
    _, distances = _places(case, base)
    vehicles = _vehicles(case)
    manager = pywrapcp.RoutingIndexManager(len(distances), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(distances.tolist()))
    units = model.RegisterUnaryTransitVector([0, *(line.quantity for line in case.lines)])
    model.AddDimension(units, 0, case.units_per_tour, True, "load")
    params = pywrapcp.DefaultRoutingSearchParameters()
    params.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    params.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    params.time_limit.FromMicroseconds(int(limit * 1e6))
    finds, costs = [], [np.inf]

    def tour(vehicle):
        index = model.Start(vehicle)
        while not model.IsEnd(index := model.NextVar(index).Value()):
            yield manager.IndexToNode(index) - 1

    def record():
        if model.CostVar().Max() < costs[-1]:
            costs.append(model.CostVar().Max())
            finds.append(Find(thread_time() - started, [list(tour(vehicle)) for vehicle in range(vehicles)]))

    model.AddAtSolutionCallback(record)
    model.CloseModelWithParameters(params)
    started = thread_time()
    model.SolveWithParameters(params)
    return Run(finds, [])


# Each peer's settings, by name. It is judged by the one that does best.
PEERS = {
    "PyVRP": {f"PyVRP {penalty}": partial(run_pyvrp, penalty) for penalty in _MAX_PENALTIES},
    "OR-Tools": {"OR-Tools": run_or_tools},
}
