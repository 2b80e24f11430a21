"""Let open stops follow an item into another zone, and keep a zone in its site while it has such work.

A site's order asked for the item and not for the zone, so its stops go to its route in the new zone. An order
from /route belongs to its zone, and the item cannot leave until that has been picked.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from upick.db.database import allow_long_work
from upick.db.search import is_among
from upick.db.tables.routes import routes
from upick.db.tables.zones import former_items
from upick.engine import InputError
from upick.errors import Problem, name_some
from upick.routes.itineraries.schemas import StopAnswer
from upick.routes.itineraries.stops import quantities_of
from upick.routes.itineraries.zone_state import load_state
from upick.routes.orders.lines import added_up
from upick.routes.orders.ordering import replace_route
from upick.routes.queries import ROUTES, has_status, read_routes
from upick.routes.records import SentLine, StoredRoute
from upick.sites.orders import queries
from upick.sites.orders.changing import add_routes, lock_routes
from upick.sites.orders.moving_units import take_out
from upick.sites.orders.records import SiteLine
from upick.sites.orders.splitting import read_offers, solve_part
from upick.zones.sites.followers import Departure, Rehoming, departures, rehomings
from upick.zones.sites.queries import get_site, item_rows
from upick.zones.sites.records import StoredSite

_TO_BE_PICKED = (has_status("planned") | has_status("picking")) & ~routes.c.tours_only


@departures.add
def _finish_orders_first(connection: sa.Connection, departure: Departure) -> None:
    held = sa.select(routes.c.order_id).filter_by(zone_id=departure.zone.id).order_by(routes.c.number)
    if orders := list(connection.scalars(held.where(_TO_BE_PICKED, routes.c.site_order_id.is_not(None)))):
        detail = f"The zone has its site's open orders {name_some(orders)}. Pick or cancel them first."
        raise Problem(409, "zone_in_use", detail)


@rehomings.add
def _follow_items(connection: sa.Connection, rehoming: Rehoming) -> None:
    for zone_id, gone in rehoming.gone.items():
        _check_none_is_stranded(connection, zone_id, gone)
    site = get_site(connection, rehoming.site)
    rows = item_rows(connection, site, rehoming.skus)
    standing = {(row.zone_id, row.sku) for row in rows if row.slot or row.lifted_to}
    skus = {sku for _, sku in standing}
    is_named = is_among(former_items.c.sku, skus)
    in_site = former_items.c.zone_id.in_([zone.id for zone in site.zones])
    elsewhere = defaultdict[int, dict[int, str]](dict)
    for row in (*rows, *connection.execute(sa.select(former_items).where(in_site, is_named))):
        if row.zone_id and row.sku in skus and (row.zone_id, row.sku) not in standing:
            elsewhere[row.zone_id][row.id] = row.sku
    holding = [route for zone_id, ids in elsewhere.items() for route in _holding(connection, zone_id, ids)]
    if keys := {route.site_order_id for route in holding if route.site_order_id}:
        allow_long_work(connection)
        # Oldest first, so that new routes queue up as their orders came.
        for route in sorted(lock_routes(connection, keys), key=lambda route: route.number):
            if route.site_order_id and route.site_order_id in keys:
                keys.remove(route.site_order_id)
                _hand_over(connection, site, route.site_order_id, elsewhere)


def _holding(connection: sa.Connection, zone_id: int, item_ids: Collection[int]) -> list[StoredRoute]:
    holds_any = routes.c.item_ids.overlap(sa.cast(list(item_ids), ARRAY(sa.Integer)))
    found = ROUTES.where(routes.c.zone_id == zone_id, _TO_BE_PICKED, holds_any)
    return read_routes(connection, found.order_by(routes.c.number))


def _is_leaving(stop: StopAnswer, skus: Collection[str]) -> bool:
    return stop.sku in skus and stop.picked is None and not stop.fixed_slot


def _check_none_is_stranded(connection: sa.Connection, zone_id: int, gone: Mapping[int, str]) -> None:
    skus = set(gone.values())
    stranded = [
        (str(route.order_id), stop.sku)
        for route in _holding(connection, zone_id, gone)
        for stop in route.itinerary.stops
        if not route.site_order_id and _is_leaving(stop, skus)
    ]
    if stranded:
        orders, held = (sorted(set(names)) for names in zip(*stranded, strict=True))
        detail = (
            f"{name_some(held)} cannot change zone before the orders {name_some(orders)} have been picked "
            "or cancelled, since these were sent to that zone and not to the site."
        )
        raise Problem(409, "item_in_use", detail, skus=held)


def _hand_over(
    connection: sa.Connection, site: StoredSite, key: UUID, elsewhere: Mapping[int, Mapping[int, str]]
) -> None:
    """All stops are taken out before any is put in, since two zones may exchange items."""
    order, arriving = queries.get_order(connection, key), defaultdict[str, list[SentLine]](list)
    if order.status != "open":
        return
    queries.update_order(connection, key, status="changing")
    fields: dict[str, Any] = {"priority": order.priority, "due_at": order.due_at}
    for route in queries.routes_of(connection, [key]):
        ids = elsewhere.get(route.zone_id, {})
        stops = [stop for stop in route.itinerary.stops if _is_leaving(stop, ids.values())]
        if stops and route.is_open and not route.tours_only:
            lines = added_up(SentLine(stop.sku, stop.quantity, None, stop.own_weight) for stop in stops)
            offers = read_offers(connection, site, [SiteLine(line) for line in lines])
            fields["method"] = route.method
            for zone, part in offers.split(fields).items():
                arriving[zone] += part
            if offers.choices:
                leaving = {line.sku for line, _ in offers.choices}
                take_out(connection, route, {s.stop_id: s.quantity for s in stops if s.sku in leaving})
    served = queries.routes_of(connection, [key])
    waiting = {route.zone: route for route in served if not (route.has_begun or route.batch_id)}
    for zone, part in arriving.items():
        if not (zone in waiting and _add_to(connection, waiting[zone], part)):
            new = solve_part(zone, load_state(connection, zone, [line.sku for line in part]), part, fields)
            add_routes(connection, key, order.order_id, [new], is_new=False)
    queries.update_order(connection, key, status="open")


def _add_to(connection: sa.Connection, route: StoredRoute, lines: Sequence[SentLine]) -> bool:
    """False if a line of the route could not be routed again, and so would be lost."""
    own = [
        SentLine(sku, n, slot, weight) for (sku, slot, weight), n in quantities_of(route.itinerary).items()
    ]
    state = load_state(connection, route.zone, {line.sku for line in (*own, *lines)})
    fields = {"method": route.method, "base_x": route.asked_base_x, "base_y": route.asked_base_y}
    try:
        new = solve_part(route.zone, state, [*own, *lines], fields, route.spare_stop_id)
    except (Problem, InputError):
        return False
    return not new.answer().unrouted and replace_route(connection, route, new) is not None
