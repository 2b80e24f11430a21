"""Answer an order with a route, once however often it is sent."""

from collections import Counter
from uuid import uuid4

from upick import metrics
from upick.db.database import Database
from upick.errors import Problem
from upick.routes import queries
from upick.routes.intake import insert_route, read_scene
from upick.routes.itinerary import plan_itinerary
from upick.routes.picking import up_to_date
from upick.routes.records import StoredRoute, ordered_quantities, route_answer
from upick.routes.schemas import RouteAnswer, RouteHead, RouteRequest


def route_request(database: Database, request: RouteRequest) -> tuple[RouteAnswer, bool]:
    """The route, and whether it is new and stored. No connection is held while the solver runs."""
    order = Counter[str]()
    for line in request.lines:
        order[line.sku] += line.quantity
    order_id = None if request.dry_run else request.order_id
    if order_id is None and not request.dry_run:
        raise Problem(422, "invalid_request", "order_id: it is needed, unless dry_run is true.")
    # A turn is lost only to another request for the same order, which the next turn then finds.
    while True:
        if result := _attempt(database, request, order_id, order):
            return result


def _attempt(
    database: Database, request: RouteRequest, order_id: str | None, order: Counter[str]
) -> tuple[RouteAnswer, bool] | None:
    # If a slot changes after this, the route's version shows it to be stale.
    scene, earlier = read_scene(database, request.zone, order, order_id), None
    if order_id and scene.has_route:
        with database.begin() as connection:
            earlier = queries.route_of_order(connection, scene.zone_id, order_id)
            if earlier and ordered_quantities(earlier.itinerary) == order:
                return up_to_date(connection, earlier).answer(), False
    if earlier:
        _check_replaceable(earlier, request)

    # New ids keep a late confirmation of a replaced stop from landing on another item.
    first_stop_id = max(stop.stop_id for stop in earlier.itinerary.stops) + 1 if earlier else 1
    itinerary = plan_itinerary(
        scene.geometry, order, scene.items, request.method, request.base_x, first_stop_id
    )
    if order_id is None:
        return route_answer(
            RouteHead(route_id=None, zone=request.zone, order_id=request.order_id), itinerary
        ), False

    values = queries.itinerary_columns(itinerary) | {
        "zone_version": scene.version,
        "item_ids": [scene.items[sku].id for sku in order],
        "quantities": list(order.values()),
        "method": request.method,
        "asked_base_x": request.base_x,
    }
    if earlier:
        with database.begin() as connection:
            now = queries.get_route(connection, earlier.route_id, lock=True)
            if now.revision != earlier.revision or now.has_begun:
                return None
            return queries.update_route(
                connection, now.route_id, revision=now.revision + 1, **values
            ).answer(), False

    head = RouteHead(route_id=uuid4(), zone=request.zone, order_id=order_id)
    head.created_at = insert_route(
        database, values | {"id": head.route_id, "zone_id": scene.zone_id, "order_id": order_id}
    )
    if head.created_at is None:
        return None
    metrics.METRES_SAVED.labels(request.zone).inc(max(0.0, itinerary.sweep_cost - itinerary.cost.total))
    return route_answer(head, itinerary), True


def _check_replaceable(route: StoredRoute, request: RouteRequest) -> None:
    if not request.replace:
        detail = (
            f"Order {route.order_id!r} has a route with other lines. Send replace: true, or another order_id."
        )
        raise Problem(409, "order_differs", detail, route_id=str(route.route_id))
    if route.has_begun:
        detail = f"Picking of order {route.order_id!r} has begun. Send the difference as another order."
        raise Problem(409, "picking_has_begun", detail, route_id=str(route.route_id))
