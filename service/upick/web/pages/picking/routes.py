"""The queue of routes, one route drawn or for print, and orders tried out."""

from itertools import zip_longest
from typing import Annotated
from uuid import UUID

import sqlalchemy as sa
from fastapi import Query, Response
from pydantic import ValidationError

from upick.api.context import Db, Filter
from upick.api.fields import Text
from upick.db.database import Database
from upick.drawing import Cell
from upick.drawing.codes import qr_code
from upick.drawing.zone import TOUR_COLOURS
from upick.engine import InputError
from upick.errors import Problem
from upick.routes import queries
from upick.routes.batches.answers import batch_answer
from upick.routes.batches.schemas import BatchAnswer
from upick.routes.itineraries.schemas import Method
from upick.routes.orders.ordering import try_order
from upick.routes.records import StoredRoute
from upick.routes.schemas import RouteAnswer, RouteRequest, Status
from upick.routes.trips.following import current_routes, up_to_date
from upick.routes.trips.storing import open_trip
from upick.web.pages.heat import load_heat
from upick.web.pages.rendering import describe_fault
from upick.web.pages.visit import Rows, Visit, VisitedZone, page_router
from upick.zones.floor_plans import load_zone
from upick.zones.queries import item_names, slot_map

router = page_router()

_EXAMPLE_LINES = 7


def _drawn(
    connection: sa.Connection, route: RouteAnswer, batch: BatchAnswer | None = None
) -> dict[str, object]:
    """Only the route's own slots are named, since the others may have held other items at the time."""
    walk = batch or route
    shape = load_zone(connection, walk.geometry)
    cells = dict.fromkeys(shape.labels, Cell(note="not in this order", look="idle"))
    for place, tour in enumerate(walk.tours):
        for stop in tour.stops:
            if stop.slot in cells:
                cells[stop.slot] = Cell(stop.name or stop.sku, stop.sku, f"tour-{place % TOUR_COLOURS}")
    tours = [[("" if stop.unavailable else stop.slot) or "" for stop in tour.stops] for tour in walk.tours]
    drawing = {"shape": shape, "cells": cells, "tours": tours, "colours": TOUR_COLOURS}
    return {"route": route, "batch": batch, "walk": walk, **drawing}


@router.get("/app/zones/{zone}/routes")
def routes_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    paging: Rows,
    status: Filter[Status] = None,
    order_id: Filter[Text] = None,
) -> Response:
    is_queue = status == "planned" and not order_id
    with db.begin() as connection:
        counts = queries.count_open_routes(connection, stored.id)
        if is_queue:
            listed, next_cursor = queries.first_in_queue(connection, stored.id, paging.limit), None
        else:
            page = queries.route_page(connection, stored.id, paging, status, order_id, newest_first=True)
            listed, next_cursor = list(map(StoredRoute.model_validate, page.rows)), page.next_cursor
    routes = [route.answer() for route in current_routes(db, listed)]
    context = {"status": status, "order_id": order_id, "counts": counts, "next_cursor": next_cursor}
    return visit.page("picking/routes", stored, routes=routes, is_queue=is_queue, **context)


def _route_page(visit: Visit, db: Database, route_id: UUID, template: str) -> Response:
    """An order that shares its base is shown with the whole batch, since that is what the picker walks."""
    with db.begin() as connection:
        trip = open_trip(connection, route_id, lock=False)
        zone = visit.zone(trip.lead.zone)
        trip = up_to_date(connection, trip)
        route = trip.route(route_id).answer()
        drawn = _drawn(connection, route, batch_answer(trip) if len(trip.routes) > 1 else None)
    return visit.page(
        template,
        zone,
        address=f"/batches/{trip.batch_id}" if trip.batch_id else f"/routes/{route_id}",
        order_code=qr_code(trip.lead.order_id or "", title="Scan it to take this order"),
        **drawn,
    )


@router.get("/app/routes/{route_id}")
def route_page(visit: Visit, db: Db, route_id: UUID) -> Response:
    return _route_page(visit, db, route_id, "picking/route")


@router.get("/app/routes/{route_id}/pick-list")
def pick_list_page(visit: Visit, db: Db, route_id: UUID) -> Response:
    return _route_page(visit, db, route_id, "picking/pick_list")


@router.get("/app/zones/{zone}/try")
def try_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    sku: Annotated[list[str] | None, Query()] = None,
    quantity: Annotated[list[int] | None, Query()] = None,
    method: Method = "best",
    base_x: Filter[float] = None,
) -> Response:
    """A dry run. Until the planner has entered lines, it shows an order of items that are often asked for."""
    with db.begin() as connection:
        names = item_names(connection, stored.id, slot_map(connection, stored.id))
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
            route = try_order(db, RouteRequest.model_validate(order))
            with db.begin() as connection:
                result |= _drawn(connection, route)
    except (Problem, InputError) as error:
        result["fault"] = error.detail
    except ValidationError as error:
        result["fault"] = describe_fault(error)
    return visit.page("picking/try", stored, names=names, order=order, **result)
