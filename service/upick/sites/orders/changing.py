"""Change all of an order's routes together."""

from collections.abc import Collection, Sequence
from itertools import count
from uuid import UUID

import sqlalchemy as sa

from upick.db.database import take_turns
from upick.db.tables.zones import sites
from upick.errors import Problem
from upick.routes.orders.intake import insert_routes
from upick.routes.orders.solving import NewRoute
from upick.routes.queries import route_of_order
from upick.routes.records import StoredRoute
from upick.routes.schemas import RouteChange
from upick.routes.trips import changing
from upick.routes.trips.following import up_to_date
from upick.routes.trips.storing import open_trip
from upick.routes.trips.trip import Trip
from upick.sites.orders import queries
from upick.sites.orders.ending import close
from upick.sites.orders.records import StoredOrder
from upick.sites.orders.schemas import OrderChange


def take_number(connection: sa.Connection, site_id: int, order_id: str) -> int:
    """Keep out other requests for this order, and moves between zones. Returns the site's version."""
    version = connection.execute(sa.select(sites.c.version).filter_by(id=site_id).with_for_update(read=True))
    take_turns(connection, f"order {order_id}", site_id)
    return int(version.scalar_one())


def lock_routes(connection: sa.Connection, keys: Collection[UUID]) -> list[StoredRoute]:
    """Those of these orders, as they are once nobody else can change them."""
    for route in queries.routes_of(connection, keys):
        open_trip(connection, route.route_id, lock=True)
    return queries.routes_of(connection, keys)


def trip_of(connection: sa.Connection, route: StoredRoute) -> Trip:
    return up_to_date(connection, open_trip(connection, route.route_id, lock=True))


def _lock_order(connection: sa.Connection, key: UUID) -> tuple[StoredOrder, list[StoredRoute]]:
    order = queries.get_order(connection, key)
    take_number(connection, order.site_id, order.order_id)
    served = lock_routes(connection, [key])
    return queries.get_order(connection, key), [route for route in served if route.is_open]


def _check_open(order: StoredOrder) -> None:
    if order.status != "open":
        detail = f"Order {order.order_id!r} is {order.status}, and can no longer be changed."
        raise Problem(409, f"order_{order.status}", detail)


def change_order(connection: sa.Connection, key: UUID, change: OrderChange) -> None:
    order, open_routes = _lock_order(connection, key)
    _check_open(order)
    if fields := change.model_dump(exclude_unset=True):
        queries.update_order(connection, key, **fields)
        for route in open_routes:
            changing.change_route(
                connection, trip_of(connection, route), route.route_id, RouteChange(**fields)
            )


def cancel_order(connection: sa.Connection, key: UUID) -> None:
    """Routes that are done stay so, and the order lists their units to be put back."""
    order, open_routes = _lock_order(connection, key)
    if order.status == "cancelled":
        return
    _check_open(order)
    queries.update_order(connection, key, status="changing")
    for route in open_routes:
        changing.cancel(connection, trip_of(connection, route), route.route_id)
    close(connection, key, "cancelled")


def withdraw(connection: sa.Connection, route: StoredRoute) -> None:
    """Cancel a route that its order no longer needs, so that it does not count as left unpicked."""
    trip = trip_of(connection, route).with_route(route.route_id, site_order_id=None)
    changing.cancel(connection, trip, route.route_id)


def add_routes(
    connection: sa.Connection, key: UUID, order_id: str, new_routes: Sequence[NewRoute], *, is_new: bool
) -> None:
    """A zone has one route of a number, so a further one gets the number with /2, and so on.

    A new order is refused where a zone was sent its number through /route, or it would be picked twice.
    """
    for new in new_routes:
        new.head.site_order_id = key
        for part in count(1):
            new.head.order_id = order_id if part == 1 else f"{order_id[:190]}/{part}"
            if not (other := route_of_order(connection, new.state.zone_id, new.head.order_id)):
                break
            if is_new and part == 1 and not other.site_order_id:
                detail = f"Zone {other.zone!r} has a route for order {order_id!r} from /route. Cancel that."
                raise Problem(409, "order_in_zone", detail, route_id=str(other.route_id))
    insert_routes(connection, new_routes)
