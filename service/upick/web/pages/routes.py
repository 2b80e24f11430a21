"""The queue of routes, one route drawn or for print, and orders tried out."""

from itertools import zip_longest
from typing import Annotated
from uuid import UUID

from fastapi import Query, Response
from pydantic import ValidationError

from upick.api.context import Db
from upick.api.fields import BlankIsNone, Text
from upick.db.database import Database
from upick.drawing import Cell
from upick.drawing.zone import TOUR_COLOURS
from upick.engine import InputError
from upick.errors import Problem
from upick.routes import queries
from upick.routes.itineraries.schemas import Method
from upick.routes.orders.ordering import try_order
from upick.routes.records import StoredRoute
from upick.routes.schemas import RouteAnswer, RouteRequest, Status
from upick.routes.trips.following import current_route, current_routes
from upick.web.pages.heat import item_names, load_heat
from upick.web.pages.visit import Rows, Visit, VisitedZone, page_router
from upick.zones.queries import slot_map
from upick.zones.records import engine_zone

router = page_router()

_EXAMPLE_LINES = 7


def _drawn(route: RouteAnswer) -> dict[str, object]:
    """Only the route's own slots are named, since the others may have held other items at the time."""
    shape = engine_zone(route.geometry)
    cells = dict.fromkeys(shape.labels, Cell(note="not in this order", look="idle"))
    for place, tour in enumerate(route.tours):
        for stop in tour.stops:
            if stop.slot:
                cells[stop.slot] = Cell(stop.name or stop.sku, stop.sku, f"tour-{place % TOUR_COLOURS}")
    tours = [[("" if stop.unavailable else stop.slot) or "" for stop in tour.stops] for tour in route.tours]
    return {"route": route, "shape": shape, "cells": cells, "tours": tours, "colours": TOUR_COLOURS}


@router.get("/app/zones/{zone}/routes")
def routes_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    paging: Rows,
    status: Annotated[Annotated[Status | None, BlankIsNone], Query()] = None,
    order_id: Annotated[Annotated[Text | None, BlankIsNone], Query()] = None,
) -> Response:
    with db.begin() as connection:
        page = queries.route_page(connection, stored.id, paging, status, order_id, newest_first=True)
        counts = queries.count_open_routes(connection, stored.id)
    routes = [route.answer() for route in current_routes(db, map(StoredRoute.model_validate, page.rows))]
    context = {"status": status, "order_id": order_id, "counts": counts, "next_cursor": page.next_cursor}
    return visit.page("routes", stored, routes=routes, **context)


def _route_page(visit: Visit, db: Database, route_id: UUID, template: str) -> Response:
    with db.begin() as connection:
        route = queries.get_route(connection, route_id)
        zone = visit.zone(route.zone)
        answer = current_route(connection, route).answer()
    return visit.page(template, zone, **_drawn(answer))


@router.get("/app/routes/{route_id}")
def route_page(visit: Visit, db: Db, route_id: UUID) -> Response:
    return _route_page(visit, db, route_id, "route")


@router.get("/app/routes/{route_id}/pick-list")
def pick_list_page(visit: Visit, db: Db, route_id: UUID) -> Response:
    return _route_page(visit, db, route_id, "pick_list")


@router.get("/app/zones/{zone}/try")
def try_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    sku: Annotated[list[str] | None, Query()] = None,
    quantity: Annotated[list[int] | None, Query()] = None,
    method: Method = "best",
    base_x: Annotated[Annotated[float | None, BlankIsNone], Query()] = None,
) -> Response:
    """A dry run. Until the planner has entered lines, it shows an order of items that are often asked for."""
    with db.begin() as connection:
        names = item_names(connection, stored, slot_map(connection, stored.id))
        if sku is None:
            often = load_heat(connection, stored).most_ordered(sorted(names))
            sku = often[:: 3 if len(often) > 3 * _EXAMPLE_LINES else 1][:_EXAMPLE_LINES]
            quantity = [1 + place % 4 for place in range(len(sku))]
    pairs = zip_longest(sku, (quantity or [])[: len(sku)], fillvalue=1)
    lines = [{"sku": name, "quantity": units} for name, units in pairs if str(name).strip()]
    order = {"zone": stored.name, "lines": lines, "method": method, "base_x": base_x}
    result: dict[str, object] = {"route": None, "fault": None}
    try:
        if lines:
            result |= _drawn(try_order(db, RouteRequest.model_validate(order)))
    except (Problem, InputError) as error:
        result["fault"] = error.detail
    except ValidationError as error:
        fault = error.errors()[0]
        result["fault"] = f"{fault['loc'][-1]}: {fault['msg']}."
    return visit.page("try", stored, names=names, order=order, **result)
