"""Batches that a WMS asks for: by naming their orders, or by having a wave of orders divided."""

from collections import Counter
from collections.abc import Sequence
from uuid import UUID

import sqlalchemy as sa

from upick.errors import Problem, name_some
from upick.routes import queries
from upick.routes.batches.answers import batch_answer
from upick.routes.batches.choosing import divide
from upick.routes.batches.forming import can_share, is_too_heavy, join, sharing_trips, total_weight
from upick.routes.batches.schemas import MAX_WAVE_ORDERS, BatchRequest, WaveAnswer, WaveRequest
from upick.routes.batches.waiting import waiting_orders
from upick.routes.itineraries.engine_terms import DECIMALS
from upick.routes.records import StoredRoute
from upick.routes.trips.following import up_to_date
from upick.routes.trips.queue import take_turn
from upick.routes.trips.storing import find_batch, store
from upick.routes.trips.trip import Trip
from upick.zones.records import StoredZone


def named_batch(connection: sa.Connection, zone: StoredZone, request: BatchRequest) -> tuple[Trip, bool]:
    """The batch, and whether it is new and stored. Naming the same orders again gives the same batch."""
    if not request.dry_run:
        take_turn(connection, zone.id)
    routes = _routes_of(connection, zone, request.order_ids)
    route_ids = [route.route_id for route in routes]
    earlier = routes[0].batch_id and find_batch(connection, routes[0].batch_id, lock=False)
    if earlier and {route.route_id for route in earlier.live} == set(route_ids):
        return up_to_date(connection, earlier), False
    if len(routes) > zone.orders_per_base:
        detail = (
            f"These are {len(routes)} orders, and the zone's orders_per_base is {zone.orders_per_base}. "
            "Name fewer, or ask for a wave."
        )
        raise Problem(422, "too_many_orders", detail)
    trips = sharing_trips(connection, route_ids, lock=not request.dry_run)
    _check_all_wait(routes, {trip.lead.route_id for trip in trips})
    if is_too_heavy(zone, trips):
        detail = (
            f"These orders weigh {total_weight(trips):g} kg, and the zone's base_weight_limit is "
            f"{zone.base_weight_limit:g} kg. Name fewer."
        )
        raise Problem(422, "batch_too_heavy", detail)
    batch = join(connection, trips)
    return (batch, False) if request.dry_run else (store(connection, batch), True)


def make_wave(connection: sa.Connection, zone: StoredZone, request: WaveRequest) -> WaveAnswer:
    """Terminals go on while it is divided. An order that one takes meanwhile is left out."""
    route_ids = None
    if request.order_ids:
        routes = _routes_of(connection, zone, request.order_ids)
        route_ids = [route.route_id for route in routes]
        _check_all_wait(routes, {r.route_id for r in routes if can_share(r) and not r.is_set_aside})
    waiting = waiting_orders(connection, zone, MAX_WAVE_ORDERS, route_ids)
    groups = list(divide(zone, waiting))
    # An order that was handed out once and came back goes alone, as it would from the queue.
    groups += [[key] for key in sorted(set(route_ids or ()).difference(*groups))]
    if not request.dry_run:
        take_turn(connection, zone.id)
    answers, singly = [], 0.0
    for group in groups:
        trips = sharing_trips(connection, group, lock=not request.dry_run)
        singly += sum(trip.itinerary.cost.total for trip in trips)
        for together in [[trip] for trip in trips] if is_too_heavy(zone, trips) else filter(None, [trips]):
            batch = join(connection, together)
            answers.append(batch_answer(batch if request.dry_run else store(connection, batch)))
    cost = sum(answer.cost.total for answer in answers)
    return WaveAnswer(batches=answers, cost=round(cost, DECIMALS), cost_singly=round(singly, DECIMALS))


def _routes_of(connection: sa.Connection, zone: StoredZone, order_ids: Sequence[str]) -> list[StoredRoute]:
    if repeated := [order_id for order_id, times in Counter(order_ids).items() if times > 1]:
        detail = f"Listed more than once: {name_some(repeated)}. List each order once."
        raise Problem(422, "duplicate_order", detail, order_ids=repeated)
    found = {route.order_id: route for route in queries.routes_of_orders(connection, zone.id, order_ids)}
    if unknown := [order_id for order_id in order_ids if order_id not in found]:
        detail = f"This zone has no order {name_some(unknown)}. Send each to POST /route first."
        raise Problem(404, "unknown_order", detail, order_ids=unknown)
    return [found[order_id] for order_id in order_ids]


def _check_all_wait(routes: Sequence[StoredRoute], waiting: set[UUID]) -> None:
    if others := [route.order_id or "" for route in routes if route.route_id not in waiting]:
        detail = (
            f"Not free to share a base: {name_some(others)}. Leave out orders that are begun, in a batch or "
            "set aside, and those that asked for tours only or for a place for the base."
        )
        raise Problem(409, "orders_not_waiting", detail, order_ids=others)
