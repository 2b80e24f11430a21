"""Make an itinerary's open stops follow stillages that have moved, run empty or come back."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from upick.engine import Line, Route, Zone, route_order
from upick.engine.routing import price_tours
from upick.routes.itineraries.engine_terms import DECIMALS, Routing, cost_answer, line_names
from upick.routes.itineraries.schemas import BaseAnswer, CostAnswer, Itinerary, StopAnswer, TourAnswer
from upick.routes.itineraries.stops import cut, with_stops
from upick.routes.itineraries.zone_state import ZoneState


def follow_items(old: Itinerary, state: ZoneState, renamed: Mapping[str, str]) -> tuple[Itinerary, bool]:
    """Bring the open stops up to date with their items, and say whether they must be routed again."""
    if renamed:
        old = with_stops(old, lambda stop: [_renamed(stop, renamed)])
    new = with_stops(old, lambda stop: [_updated(stop, state) if stop.picked is None else stop])
    return new, state.geometry != old.geometry or _bearings(new) != _bearings(old)


def _renamed(stop: StopAnswer, renamed: Mapping[str, str]) -> StopAnswer:
    codes = {field: getattr(stop, field) for field in ("slot", "fixed_slot", "moved_from")}
    return stop.model_copy(update={field: renamed.get(code, code) for field, code in codes.items()})


def _updated(stop: StopAnswer, state: ZoneState) -> StopAnswer:
    fields = state.stop_fields(stop.source)
    moved_from = stop.slot if stop.slot and stop.slot != fields["slot"] else stop.moved_from
    fields["moved_from"] = None if moved_from == fields["slot"] else moved_from
    return stop.model_copy(update=fields)


def _bearings(itinerary: Itinerary) -> list[tuple[str | None, float, str | None]]:
    """What the tours depend on."""
    return [(stop.slot, stop.unit_weight, stop.unavailable) for stop in itinerary.stops]


def route_again(old: Itinerary, state: ZoneState, routing: Routing, spare_ids: Iterator[int]) -> Itinerary:
    """Route the open stops, which are up to date, and put those last that cannot be picked at present.

    Confirmed stops stay in their tours. The picker then returns to the base, so that no load is carried over.
    """
    zone, open_stops = state.engine, [stop for stop in old.stops if stop.picked is None]
    routing = _within(zone, routing)
    # The base is parked once, so it is parked for the stops that wait for an exchange too.
    placed = [stop for stop in open_stops if stop.unavailable in (None, "empty")]
    available = [stop for stop in placed if not stop.unavailable]
    route = _route(state, placed, routing)
    if route:
        x, y = route.base_x, route.base_y
    else:
        x, y = zone.base_area(routing.base_x, routing.base_y).nearest(old.base.x, old.base.y)
    if len(available) < len(placed):
        route = _route(state, available, Routing(routing.method, x, y))
    base = BaseAnswer(x=x, y=y)
    groups = [
        *([stop for stop in tour.stops if stop.picked is not None] for tour in old.tours),
        *(_renumbered(route, available, spare_ids) if route else ()),
        [stop for stop in open_stops if stop.unavailable],
    ]
    tours, cost = _priced(state, base, list(filter(None, groups)))
    # Only then has the engine seen the order as it was placed.
    is_whole = len({stop.source for stop in available}) == len(old.stops)
    return Itinerary(
        base=base,
        tours=tours,
        cost=cost,
        proven_optimal=bool(route and is_whole and route.proven_optimal),
        # Otherwise the difference stays what it was, since the sweep would not have fared better.
        sweep_cost=round(
            route.sweep_cost if route and is_whole else old.sweep_cost - old.cost.total + cost.total, DECIMALS
        ),
        geometry=state.geometry,
    )


def _within(zone: Zone, routing: Routing) -> Routing:
    """The zone may have shrunk, or its base rule changed, since the base was parked."""
    x, y = zone.base_area().nearest(routing.base_x or 0.0, routing.base_y or 0.0)
    return Routing(
        routing.method, None if routing.base_x is None else x, None if routing.base_y is None else y
    )


def _route(state: ZoneState, stops: Sequence[StopAnswer], routing: Routing) -> Route | None:
    # Stop ids stand in for SKUs, or the engine would merge the parts of a split line.
    lines = [_line(state, str(stop.stop_id), stop) for stop in stops]
    return route_order(state.engine, lines, **routing._asdict()) if lines else None


def _renumbered(
    route: Route, stops: Sequence[StopAnswer], spare_ids: Iterator[int]
) -> Iterator[list[StopAnswer]]:
    """Each stop keeps its id. Where one no longer fits a tour, its further parts get new ids."""
    by_name, placed = {str(stop.stop_id): stop for stop in stops}, Counter[str]()
    for tour in route.tours:
        parts = []
        for part in tour.stops:
            stop, start = by_name[part.sku], placed[part.sku]
            parts.append(cut(stop, start, part.quantity, next(spare_ids) if start else stop.stop_id))
            placed[part.sku] += part.quantity
        yield parts


def _priced(
    state: ZoneState, base: BaseAnswer, groups: Sequence[list[StopAnswer]]
) -> tuple[list[TourAnswer], CostAnswer]:
    """A stop that cannot be picked is listed, but adds nothing to the load or the walk."""
    zone = state.engine
    walked = [
        [stop for stop in group if not stop.unavailable and stop.slot in zone.slot_numbers]
        for group in groups
    ]
    names = line_names(stop.source for group in walked for stop in group)
    lines = [[_line(state, names[stop.source], stop) for stop in group] for group in walked]
    priced, cost = price_tours(zone, base.x, list(filter(None, lines)), base.y)
    measures, tours = iter(priced), []
    for group, visited in zip(groups, walked, strict=True):
        tour = next(measures) if visited else None
        loads = {stop.stop_id: at.load for stop, at in zip(visited, tour.stops if tour else (), strict=True)}
        stops = [stop.model_copy(update={"load": loads.get(stop.stop_id, 0.0)}) for stop in group]
        load, distance = (tour.load, round(tour.distance, DECIMALS)) if tour else (0.0, 0.0)
        tours.append(TourAnswer(load=load, distance=distance, stops=stops))
    return tours, cost_answer(cost)


def _line(state: ZoneState, name: str, stop: StopAnswer) -> Line:
    assert stop.slot is not None
    return Line(name, stop.slot, stop.quantity, stop.unit_weight, state.item(stop.sku).units_per_stillage)
