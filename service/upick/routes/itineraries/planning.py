"""Route an order's or a batch's lines, and turn the engine's tours into numbered stops."""

import itertools
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from upick import metrics
from upick.engine import Cost, Line, Route, route_order
from upick.routes.itineraries.engine_terms import DECIMALS, Routing, cost_answer, line_names
from upick.routes.itineraries.following import route_again
from upick.routes.itineraries.schemas import BaseAnswer, Itinerary, Source
from upick.routes.itineraries.zone_state import ZoneState

_solver_seconds = cache(metrics.SOLVER_SECONDS.labels)


@dataclass
class Planned:
    """The figures include stops that wait for a driver, since those will be walked too."""

    # The itinerary's fields. Its tours are plain data without defaults, as they are stored.
    plain: dict[str, Any]
    total_cost: float
    sweep_cost: float
    paper_cost: float

    @cached_property
    def itinerary(self) -> Itinerary:
        """A usual order does without, since a model for each stop takes longer than storing it."""
        return Itinerary.model_validate(self.plain)


def plan_itinerary(
    state: ZoneState, quantities: Mapping[Source, int], routing: Routing, first_stop_id: int = 1
) -> Planned:
    fields: dict[str, dict[str, Any]] = {}
    lines, placeless, waits = [], [], False
    for source, name in line_names(quantities).items():
        stop = fields[name] = state.brief_fields(source)
        if "unavailable" in stop:
            waits = True
            if "waiting_for" not in stop:
                placeless.append({"quantity": quantities[source], "load": 0.0, **stop})
                continue
        item = state.item(source.sku)
        slot = stop["slot"] or item.lifted_to or ""
        lines.append(Line(name, slot, quantities[source], stop["unit_weight"], item.units_per_stillage))
    route = _solve(state, lines, routing)
    stop_ids = itertools.count(first_stop_id)
    tours = [
        {
            "load": tour.load,
            "distance": round(tour.distance, DECIMALS),
            "stops": [
                dict(fields[stop.sku], stop_id=next(stop_ids), quantity=stop.quantity, load=stop.load)
                for stop in tour.stops
            ],
        }
        for tour in route.tours
    ]
    if placeless:
        stops = [{"stop_id": next(stop_ids), **stop} for stop in placeless]
        tours.append({"load": 0.0, "distance": 0.0, "stops": stops})
    cost, sweep_cost = cost_answer(route.cost), round(route.sweep_cost, DECIMALS)
    plain = {
        "base": BaseAnswer(x=route.base_x, y=route.base_y),
        "tours": tours,
        "cost": cost,
        "proven_optimal": route.proven_optimal,
        "sweep_cost": sweep_cost,
        "geometry": state.geometry,
    }
    if waits:
        parked = Routing(routing.method, route.base_x, route.base_y)
        again = route_again(Itinerary.model_validate(plain), state, parked, stop_ids)
        plain = vars(again) | again.model_dump(include={"tours"}, exclude_defaults=True)
    return Planned(plain, cost.total, sweep_cost, round(route.paper_cost, DECIMALS))


def _solve(state: ZoneState, lines: list[Line], routing: Routing) -> Route:
    if not lines:
        x, y = state.engine.base_area(routing.base_x, routing.base_y).nearest(0.0, 0.0)
        return Route(x, (), Cost(0.0, 0.0, 0.0), True, 0.0, base_y=y, paper_cost=0.0)
    started = time.perf_counter()
    route = route_order(state.engine, lines, **routing._asdict())
    _solver_seconds(routing.method).observe(time.perf_counter() - started)
    return route
