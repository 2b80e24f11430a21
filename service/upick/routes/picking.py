"""A route's life: handed to a terminal, confirmed stop by stop, released or cancelled.

Functions that change a route take it locked and up to date.
"""

import sqlalchemy as sa

from upick.db.database import take_turns
from upick.errors import Problem
from upick.routes import queries
from upick.routes.intake import read_scene_within
from upick.routes.itinerary import follow_items
from upick.routes.records import StoredRoute


def up_to_date(connection: sa.Connection, route: StoredRoute) -> StoredRoute:
    """Every route passes through here before anyone sees it, so nobody is ever shown an old slot.

    Following moves on reading keeps a move cheap, however many routes a WMS has left unconfirmed.
    """
    if not (route.is_stale and route.is_open):
        return route
    route = queries.get_route(connection, route.route_id, lock=True)
    if not route.is_open:
        return route
    scene = read_scene_within(connection, route.zone, {stop.sku for stop in route.itinerary.stops})
    base_x = route.itinerary.base.x if route.has_begun else route.asked_base_x
    itinerary, rerouted = follow_items(route.itinerary, scene.geometry, scene.items, route.method, base_x)
    return queries.update_route(
        connection,
        route.route_id,
        zone_version=scene.version,
        revision=route.revision + rerouted,
        **queries.itinerary_columns(itinerary),
    )


def next_route(connection: sa.Connection, zone_id: int, terminal: str) -> StoredRoute | None:
    take_turns(connection, "handing out a route", zone_id)
    if held := queries.lock_route_of_terminal(connection, zone_id, terminal):
        return up_to_date(connection, held)
    waiting = queries.lock_oldest_planned(connection, zone_id)
    if waiting is None:
        return None
    # While the route still counts as not begun, its base may follow the stillages too.
    up_to_date(connection, waiting)
    taken = {"status": "picking", "terminal": terminal, "released": False}
    return queries.update_route(
        connection, waiting.route_id, **taken, started_at=waiting.started_at or sa.func.now()
    )


def confirm_stop(
    connection: sa.Connection, route: StoredRoute, stop_id: int, picked: int | None, terminal: str | None
) -> StoredRoute:
    """None withdraws the confirmation."""
    stop = next((stop for stop in route.itinerary.stops if stop.stop_id == stop_id), None)
    if stop is None:
        raise Problem(404, "unknown_stop", f"This route has no stop {stop_id}. Read the route again.")
    if picked is not None and picked > stop.quantity:
        detail = (
            f"picked is {picked}, but the stop asks for {stop.quantity} of {stop.sku!r}. Put the rest back."
        )
        raise Problem(422, "over_pick", detail)
    if picked == stop.picked:
        return route
    _check_open(route)
    if stop.picked is not None and terminal and route.terminal not in (None, terminal):
        detail = (
            f"Terminal {route.terminal!r} has this route now, and stop {stop_id} is counted as {stop.picked}."
        )
        raise Problem(409, "route_taken_over", detail)
    stop.picked = picked
    values = queries.itinerary_columns(route.itinerary) | {"started_at": route.started_at or sa.func.now()}
    if all(stop.picked is not None for stop in route.itinerary.stops):
        return queries.close_route(connection, route, "done", **values)
    # A late confirmation from a terminal given up for dead must not take the route out of the queue.
    status = "planned" if route.released else "picking"
    if picked is None:
        # The stop is open again, and its stillage may have moved since it was confirmed.
        values["zone_version"] = 0
    return up_to_date(connection, queries.update_route(connection, route.route_id, status=status, **values))


def release(connection: sa.Connection, route: StoredRoute) -> StoredRoute:
    _check_open(route)
    if route.status == "planned":
        return route
    return queries.update_route(connection, route.route_id, status="planned", terminal=None, released=True)


def cancel(connection: sa.Connection, route: StoredRoute) -> StoredRoute:
    if route.status == "cancelled":
        return route
    _check_open(route)
    return queries.close_route(connection, route, "cancelled")


def _check_open(route: StoredRoute) -> None:
    if not route.is_open:
        detail = f"The route of order {route.order_id!r} is {route.status}, and can no longer be changed."
        raise Problem(409, f"route_{route.status}", detail)
