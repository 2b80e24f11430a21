"""Answer an order with a route, once however often it is sent."""

from collections import Counter
from dataclasses import dataclass
from uuid import uuid4

from anyio import to_thread

from upick import metrics
from upick.db.database import Database
from upick.db.express import Express
from upick.errors import Problem
from upick.routes import queries
from upick.routes.intake import Scene, insert_route, read_scene, read_scene_within
from upick.routes.itinerary import plan_itinerary
from upick.routes.picking import up_to_date
from upick.routes.records import StoredRoute, ordered_quantities, route_answer
from upick.routes.schemas import Itinerary, RouteAnswer, RouteHead, RouteRequest

# An order of so few stops is solved in about the time that it takes to hand it to a thread and back.
_QUICK_STOPS = 24


@dataclass(frozen=True)
class _Order:
    request: RouteRequest
    quantities: Counter[str]
    scene: Scene

    def is_quick(self) -> bool:
        capacity = self.scene.geometry.carry_capacity
        loads = (self.quantities[sku] * item.unit_weight for sku, item in self.scene.items.items())
        return len(self.quantities) <= _QUICK_STOPS and all(load <= capacity for load in loads)

    def solve(self, first_stop_id: int = 1) -> Itinerary:
        scene, request = self.scene, self.request
        return plan_itinerary(
            scene.geometry, self.quantities, scene.items, request.method, request.base_x, first_stop_id
        )

    def columns(self, itinerary: Itinerary) -> dict[str, object]:
        return queries.itinerary_columns(itinerary) | {
            # If a slot has changed since the scene was read, this shows the route to be stale.
            "zone_version": self.scene.version,
            "item_ids": [self.scene.items[sku].id for sku in self.quantities],
            "quantities": list(self.quantities.values()),
            "method": self.request.method,
            "asked_base_x": self.request.base_x,
        }


async def route_request(
    database: Database, express: Express, request: RouteRequest, *, is_compiled: bool
) -> tuple[RouteAnswer, bool]:
    """The route, and whether it is new and stored. No connection is held while the solver runs."""
    quantities = _added_up(request)
    order_id = None if request.dry_run else request.order_id
    if order_id is None and not request.dry_run:
        raise Problem(422, "invalid_request", "order_id: it is needed, unless dry_run is true.")
    # A turn is lost only to another request for the same order, which the next turn then finds.
    while True:
        order = _Order(request, quantities, await read_scene(express, request.zone, quantities, order_id))
        if order_id and order.scene.has_route:
            if known := await to_thread.run_sync(_answer_known, database, order_id, order):
                return known.answer(), False
            continue
        itinerary = (
            order.solve() if is_compiled and order.is_quick() else await to_thread.run_sync(order.solve)
        )
        head = RouteHead(route_id=uuid4() if order_id else None, zone=request.zone, order_id=request.order_id)
        if order_id is None:
            return route_answer(head, itinerary), False
        identity = {"id": head.route_id, "zone_id": order.scene.zone_id, "order_id": order_id}
        head.created_at = await insert_route(express, order.columns(itinerary) | identity)
        if head.created_at:
            metrics.METRES_SAVED.labels(request.zone).inc(
                max(0.0, itinerary.sweep_cost - itinerary.cost.total)
            )
            return route_answer(head, itinerary), True


def try_order(database: Database, request: RouteRequest) -> RouteAnswer:
    """A dry run from a thread, in a zone that exists."""
    quantities = _added_up(request)
    with database.begin() as connection:
        order = _Order(request, quantities, read_scene_within(connection, request.zone, quantities))
    return route_answer(RouteHead(route_id=None, zone=request.zone, order_id=None), order.solve())


def _added_up(request: RouteRequest) -> Counter[str]:
    quantities = Counter[str]()
    for line in request.lines:
        quantities[line.sku] += line.quantity
    return quantities


def _answer_known(database: Database, order_id: str, order: _Order) -> StoredRoute | None:
    """The order's route, replaced if its lines differ. None if another request has changed it meanwhile."""
    with database.begin() as connection:
        earlier = queries.route_of_order(connection, order.scene.zone_id, order_id)
        if earlier is None or ordered_quantities(earlier.itinerary) == order.quantities:
            return earlier and up_to_date(connection, earlier)
    _check_replaceable(earlier, order.request)
    # New ids keep a late confirmation of a replaced stop from landing on another item.
    itinerary = order.solve(max(stop.stop_id for stop in earlier.itinerary.stops) + 1)
    with database.begin() as connection:
        now = queries.get_route(connection, earlier.route_id, lock=True)
        if now.revision != earlier.revision or now.has_begun:
            return None
        return queries.update_route(
            connection, now.route_id, revision=now.revision + 1, **order.columns(itinerary)
        )


def _check_replaceable(route: StoredRoute, request: RouteRequest) -> None:
    if not request.replace:
        detail = (
            f"Order {route.order_id!r} has a route with other lines. Send replace: true, or another order_id."
        )
        raise Problem(409, "order_differs", detail, route_id=str(route.route_id))
    if route.has_begun:
        detail = f"Picking of order {route.order_id!r} has begun. Send the difference as another order."
        raise Problem(409, "picking_has_begun", detail, route_id=str(route.route_id))
