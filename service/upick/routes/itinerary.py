"""Turn the engine's tours into numbered stops, and make them follow stillages that have moved."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

from upick import metrics
from upick.engine import Cost, Line, Route, Zone, route_order
from upick.engine.routing import price_tours
from upick.errors import Problem, name_some
from upick.routes.intake import OrderedItem
from upick.routes.schemas import BaseAnswer, CostAnswer, Itinerary, Method, StopAnswer, TourAnswer
from upick.zones.records import engine_zone
from upick.zones.schemas import Geometry

# Finer than the millimetre promised, and coarse enough to hide floating-point dust.
_DECIMALS = 6


def plan_itinerary(
    geometry: Geometry,
    order: Mapping[str, int],
    items: Mapping[str, OrderedItem],
    method: Method,
    base_x: float | None,
    first_stop_id: int = 1,
) -> Itinerary:
    _check_pickable(geometry, order, items)
    lines = [_line(sku, items[sku], items[sku].slot, quantity) for sku, quantity in order.items()]
    with metrics.SOLVER_SECONDS.labels(method).time():
        route = route_order(engine_zone(geometry), lines, method=method, base_x=base_x)
    stop_ids = itertools.count(first_stop_id)
    # Plain data and one validation, which is quicker than making a model for each stop.
    tours = [
        {
            "load": tour.load,
            "distance": round(tour.distance, _DECIMALS),
            "stops": [
                {
                    "stop_id": next(stop_ids),
                    "slot": stop.slot,
                    "sku": stop.sku,
                    "quantity": stop.quantity,
                    "load": stop.load,
                    "name": (item := items[stop.sku]).name,
                    "barcode": item.barcode,
                    "unit_weight": item.unit_weight,
                }
                for stop in tour.stops
            ],
        }
        for tour in route.tours
    ]
    return Itinerary(
        base=BaseAnswer(x=route.base_x),
        tours=tours,
        cost=_cost(route.cost),
        proven_optimal=route.proven_optimal,
        sweep_cost=round(route.sweep_cost, _DECIMALS),
        geometry=geometry,
    )


def _check_pickable(geometry: Geometry, order: Mapping[str, int], items: Mapping[str, OrderedItem]) -> None:
    """One answer lists every SKU at fault, so that the order need be mended only once."""
    unknown = [sku for sku in order if sku not in items]
    unslotted = [sku for sku, item in items.items() if item.slot is None]
    too_heavy = [sku for sku, item in items.items() if item.unit_weight > geometry.carry_capacity]
    faults = {
        "unknown": (unknown, "Unknown in this zone: {}. Add them to its items."),
        "unslotted": (unslotted, "Without a slot: {}. Give them one."),
        "too_heavy": (
            too_heavy,
            f"One unit weighs more than the {geometry.carry_capacity:g} kg carried: {{}}.",
        ),
    }
    if found := {fault: sorted(skus) for fault, (skus, _) in faults.items() if skus}:
        detail = " ".join(faults[fault][1].format(name_some(skus, 100)) for fault, skus in found.items())
        skus = sorted({*unknown, *unslotted, *too_heavy})
        raise Problem(422, "unpickable_skus", detail, skus=skus, **found)


def follow_items(
    old: Itinerary, geometry: Geometry, items: Mapping[str, OrderedItem], method: Method, base_x: float | None
) -> tuple[Itinerary, bool]:
    """Bring the open stops up to date with their items, and say whether they had to be routed again.

    Confirmed stops stay in their tours. The picker then returns to the base, so that no load is carried over.
    """
    open_stops = [stop for stop in old.stops if stop.picked is None]
    updated = [_updated(stop, items[stop.sku], geometry) for stop in open_stops]
    if geometry == old.geometry and list(map(_bearing, updated)) == list(map(_bearing, open_stops)):
        by_id = {stop.stop_id: stop for stop in updated}
        tours = [
            tour.model_copy(update={"stops": [by_id.get(stop.stop_id, stop) for stop in tour.stops]})
            for tour in old.tours
        ]
        return old.model_copy(update={"tours": tours}), False

    zone = engine_zone(geometry)
    if zone.fixed_base_x is not None:
        base_x = zone.fixed_base_x
    elif base_x is not None:
        base_x = min(base_x, zone.max_base_x)
    # Stop ids stand in for SKUs, or the engine would merge the parts of a split line.
    available = {str(stop.stop_id): stop for stop in updated if not stop.unavailable}
    lines = [_line(name, items[stop.sku], stop.slot, stop.quantity) for name, stop in available.items()]
    route = route_order(zone, lines, method=method, base_x=base_x) if lines else None
    base_x = route.base_x if route else base_x or 0.0

    spare_ids = itertools.count(max(stop.stop_id for stop in old.stops) + 1)
    groups = [
        *([stop for stop in tour.stops if stop.picked is not None] for tour in old.tours),
        *(_renumbered(route, available, spare_ids) if route else ()),
        [stop for stop in updated if stop.unavailable],
    ]
    tours, cost = _priced(zone, base_x, list(filter(None, groups)), items)
    # Only then has the engine seen the order as it was placed.
    is_whole = len({stop.sku for stop in available.values()}) == len(old.stops)
    itinerary = Itinerary(
        base=BaseAnswer(x=base_x),
        tours=tours,
        cost=cost,
        proven_optimal=bool(route and is_whole and route.proven_optimal),
        # Otherwise the saving stays what it was, since the sweep would not have fared better.
        sweep_cost=round(
            route.sweep_cost if route and is_whole else old.sweep_cost - old.cost.total + cost.total,
            _DECIMALS,
        ),
        geometry=geometry,
    )
    return itinerary, True


def _updated(stop: StopAnswer, item: OrderedItem, geometry: Geometry) -> StopAnswer:
    too_heavy = item.unit_weight > geometry.carry_capacity
    moved_from = stop.slot if stop.slot and stop.slot != item.slot else stop.moved_from
    changes = {
        "slot": item.slot,
        "name": item.name,
        "barcode": item.barcode,
        "unit_weight": item.unit_weight,
        "moved_from": None if moved_from == item.slot else moved_from,
        "unavailable": "no_slot" if item.slot is None else "too_heavy" if too_heavy else None,
    }
    return stop.model_copy(update=changes)


def _bearing(stop: StopAnswer) -> tuple[str | None, float]:
    """What the tours depend on."""
    return stop.slot, stop.unit_weight


def _renumbered(
    route: Route, stops: Mapping[str, StopAnswer], spare_ids: Iterator[int]
) -> Iterator[list[StopAnswer]]:
    """Each stop keeps its id. Where one no longer fits a tour, its further parts get new ids."""
    unused = set(stops)
    for tour in route.tours:
        parts = []
        for part in tour.stops:
            stop_id = stops[part.sku].stop_id if part.sku in unused else next(spare_ids)
            unused.discard(part.sku)
            parts.append(stops[part.sku].model_copy(update={"stop_id": stop_id, "quantity": part.quantity}))
        yield parts


def _priced(
    zone: Zone, base_x: float, groups: Sequence[list[StopAnswer]], items: Mapping[str, OrderedItem]
) -> tuple[list[TourAnswer], CostAnswer]:
    """A stop with no place in the zone is listed, but adds nothing to the load or the walk."""
    walked = [
        [stop for stop in group if not stop.unavailable and stop.slot in zone.slot_numbers]
        for group in groups
    ]
    lines = [
        [_line(stop.sku, items[stop.sku], stop.slot, stop.quantity) for stop in group] for group in walked
    ]
    priced, cost = price_tours(zone, base_x, list(filter(None, lines)))
    measures, tours = iter(priced), []
    for group, visited in zip(groups, walked, strict=True):
        tour = next(measures) if visited else None
        loads = {stop.stop_id: at.load for stop, at in zip(visited, tour.stops if tour else (), strict=True)}
        stops = [stop.model_copy(update={"load": loads.get(stop.stop_id, 0.0)}) for stop in group]
        load, distance = (tour.load, round(tour.distance, _DECIMALS)) if tour else (0.0, 0.0)
        tours.append(TourAnswer(load=load, distance=distance, stops=stops))
    return tours, _cost(cost)


def _line(sku: str, item: OrderedItem, slot: str | None, quantity: int) -> Line:
    assert slot is not None
    return Line(sku, slot, quantity, item.unit_weight, item.units_per_stillage)


def _cost(cost: Cost) -> CostAnswer:
    return CostAnswer(**{part: round(getattr(cost, part), _DECIMALS) for part in CostAnswer.model_fields})
