"""Route an order's or a batch's lines, and turn the engine's tours into numbered stops."""

import itertools
import time
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from upick import metrics
from upick.engine import Cost, Line, Route, route_order
from upick.routes.itineraries.engine_terms import DECIMALS, Routing, cost_answer, line_names
from upick.routes.itineraries.following import route_again
from upick.routes.itineraries.schemas import Itinerary, Source
from upick.routes.itineraries.zone_state import ZoneState

_solver_seconds = cache(metrics.SOLVER_SECONDS.labels)


class Planned(NamedTuple):
    """The figures include stops that wait for a driver, since those will be walked too."""

    itinerary: Itinerary
    total_cost: float
    sweep_cost: float
    paper_cost: float


def plan_itinerary(
    state: ZoneState, quantities: Mapping[Source, int], routing: Routing, first_stop_id: int = 1
) -> Planned:
    fields: dict[str, dict[str, Any]] = {}
    lines, placeless = [], []
    for source, name in line_names(quantities).items():
        stop = fields[name] = state.stop_fields(source)
        item = state.item(source.sku)
        if stop["unavailable"] and not stop["waiting_for"]:
            placeless.append({"quantity": quantities[source], "load": 0.0, **stop})
        else:
            slot = stop["slot"] or item.lifted_to or ""
            lines.append(Line(name, slot, quantities[source], stop["unit_weight"], item.units_per_stillage))
    route = _solve(state, lines, routing)
    stop_ids = itertools.count(first_stop_id)
    # Plain data and one validation, which is quicker than making a model for each stop.
    tours = [
        {
            "load": tour.load,
            "distance": round(tour.distance, DECIMALS),
            "stops": [
                {"stop_id": next(stop_ids), "quantity": stop.quantity, "load": stop.load, **fields[stop.sku]}
                for stop in tour.stops
            ],
        }
        for tour in route.tours
    ]
    if placeless:
        stops = [{"stop_id": next(stop_ids), **stop} for stop in placeless]
        tours.append({"load": 0.0, "distance": 0.0, "stops": stops})
    itinerary = Itinerary(
        base={"x": route.base_x, "y": route.base_y},
        tours=tours,
        cost=cost_answer(route.cost),
        proven_optimal=route.proven_optimal,
        sweep_cost=round(route.sweep_cost, DECIMALS),
        geometry=state.geometry,
    )
    figures = itinerary.cost.total, itinerary.sweep_cost, round(route.paper_cost, DECIMALS)
    if any(stop["unavailable"] for stop in fields.values()):
        parked = Routing(routing.method, route.base_x, route.base_y)
        itinerary = route_again(itinerary, state, parked, stop_ids)
    return Planned(itinerary, *figures)


def _solve(state: ZoneState, lines: list[Line], routing: Routing) -> Route:
    if not lines:
        x, y = state.engine.base_area(routing.base_x, routing.base_y).nearest(0.0, 0.0)
        return Route(x, (), Cost(0.0, 0.0, 0.0), True, 0.0, base_y=y, paper_cost=0.0)
    started = time.perf_counter()
    route = route_order(state.engine, lines, **routing._asdict())
    _solver_seconds(routing.method).observe(time.perf_counter() - started)
    return route
