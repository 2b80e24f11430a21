"""Answer an order with its routes, all or none, and once however often it is sent."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from uuid import uuid4

import sqlalchemy as sa

from upick.db.database import Database
from upick.db.tables.routes import routes, site_orders
from upick.errors import Problem
from upick.routes.orders.intake import OrderIsKnown, count_saving
from upick.routes.orders.ordering import check_replaceable, replace_route
from upick.routes.orders.refusals import id_to_store
from upick.routes.orders.solving import NewRoute
from upick.routes.records import StoredRoute
from upick.sites.orders import queries
from upick.sites.orders.changing import add_routes, lock_routes, take_number, withdraw
from upick.sites.orders.ending import close
from upick.sites.orders.records import Content, Order, StoredOrder
from upick.sites.orders.schemas import OrderAnswer, OrderRequest
from upick.sites.orders.splitting import read_offers, site_lines, solve_part
from upick.zones.schemas import ItemRequest
from upick.zones.sites.catalogue import own_ids
from upick.zones.sites.queries import get_site
from upick.zones.sites.records import StoredSite


class _LookAgain(Exception):
    """The order, or where the site's items stand, has changed since the order was split."""


def take_order(database: Database, request: OrderRequest) -> tuple[OrderAnswer, bool]:
    """The order, and whether it is new and stored. No connection is held while the solver runs."""
    order_id = id_to_store(request)
    # A turn is lost only to a change that has been committed, which the next turn then finds.
    while True:
        with suppress(_LookAgain, OrderIsKnown):
            return _try_order(database, request, order_id)


def _try_order(database: Database, request: OrderRequest, order_id: str | None) -> tuple[OrderAnswer, bool]:
    lines = site_lines(request.lines)
    with database.begin() as connection:
        site = get_site(connection, request.site)
        earlier = queries.live_order(connection, site.id, order_id) if order_id else None
        is_repeated = earlier and set(earlier.content.lines) == set(lines)
        offers = None if is_repeated else read_offers(connection, site, lines)
        served = queries.routes_of(connection, [earlier.id]) if earlier and offers else []
    if offers is None:
        assert earlier
        return queries.current_answers(database, [earlier])[0], False
    fields = request.model_dump(exclude={"site", "lines"}, exclude_unset=True)
    if earlier:
        _check_replaceable(earlier, served, replace=request.replace)
        stays = {"tours_only": served[0].tours_only, "priority": earlier.priority, "due_at": earlier.due_at}
        fields = stays | fields
    if not request.partial:
        offers.check_all_routed()
    first_stop_id = max((route.spare_stop_id for route in served), default=1)
    new_routes = [
        solve_part(zone, offers.states[zone], part, fields, first_stop_id)
        for zone, part in offers.split(fields).items()
    ]
    order = Order(
        id=None,
        site=site.name,
        site_id=site.id,
        order_id=request.order_id,
        status="open" if new_routes else "done",
        content=Content(lines=lines, unrouted=offers.unrouted),
        priority=fields.get("priority", 0),
        due_at=fields.get("due_at"),
    )
    if order_id:
        with database.begin() as connection:
            if take_number(connection, site.id, order_id) != site.version:
                raise _LookAgain
            if earlier:
                _replace(connection, site, earlier, served, order, new_routes)
            else:
                order = _insert(connection, site, order_id, order, new_routes)
        if earlier:
            return queries.current_order(database, earlier.id), False
        for new in new_routes:
            count_saving(new)
    visit_costs = {zone.name: zone.visit_cost for zone in site.zones}
    return order.answer([new.answer() for new in new_routes], visit_costs), bool(order_id)


def _row(connection: sa.Connection, site: StoredSite, order: Order) -> dict[str, Any]:
    """Lines that no zone can pick count as demand too, and their unknown SKUs become items."""
    demand, ids = Counter[str](), {}
    for unrouted in order.content.unrouted:
        demand[unrouted.sku] += unrouted.quantity
    if demand:
        weights = {line.sku: line.unit_weight for line, _ in order.content.lines if line.unit_weight}
        ids = own_ids(connection, site, [ItemRequest(sku=s, unit_weight=weights.get(s, 1.0)) for s in demand])
    return {
        "status": "open",
        "content": order.content.model_dump_json(),
        "item_ids": [ids[sku] for sku in demand],
        "quantities": list(demand.values()),
        "priority": order.priority,
        "due_at": order.due_at,
    }


def _insert(
    connection: sa.Connection, site: StoredSite, order_id: str, order: Order, new_routes: Sequence[NewRoute]
) -> StoredOrder:
    if queries.live_order(connection, site.id, order_id):
        raise _LookAgain
    key, row = uuid4(), _row(connection, site, order)
    connection.execute(site_orders.insert().values(id=key, site_id=site.id, order_id=order_id, **row))
    add_routes(connection, key, order_id, new_routes, is_new=True)
    if not new_routes:
        close(connection, key, "done")
    return queries.get_order(connection, key)


def _replace(
    connection: sa.Connection,
    site: StoredSite,
    earlier: StoredOrder,
    served: Sequence[StoredRoute],
    order: Order,
    new_routes: Sequence[NewRoute],
) -> None:
    """A zone that is still needed keeps its route, and so its place in the queue."""
    locked = lock_routes(connection, [earlier.id])
    if queries.get_order(connection, earlier.id) != earlier or _marks(locked) != _marks(served):
        raise _LookAgain
    queries.update_order(connection, earlier.id, **_row(connection, site, order))
    by_zone = {new.head.zone: new for new in new_routes}
    for route in locked:
        if not (route.is_open and (new := by_zone.pop(route.zone, None))):
            _drop(connection, route)
        elif not replace_route(connection, route, new):
            raise _LookAgain
    add_routes(connection, earlier.id, earlier.order_id, list(by_zone.values()), is_new=True)
    if not new_routes:
        close(connection, earlier.id, "done")


def _drop(connection: sa.Connection, route: StoredRoute) -> None:
    if route.is_open:
        withdraw(connection, route)
    else:
        connection.execute(routes.update().filter_by(id=route.route_id).values(site_order_id=None))


def _marks(served: Sequence[StoredRoute]) -> list[tuple[object, ...]]:
    return [
        (route.route_id, route.revision, route.status, route.has_begun, route.batch_id) for route in served
    ]


def _check_replaceable(order: StoredOrder, served: Sequence[StoredRoute], *, replace: bool) -> None:
    named = f"Order {order.order_id!r}"
    if not replace:
        detail = f"{named} is known, with other lines. Send replace: true, or another order_id."
        raise Problem(409, "order_differs", detail, id=str(order.id))
    if order.status == "done" or not served:
        detail = f"{named} is finished, with other lines. Send the difference under another order_id."
        raise Problem(409, "picking_has_begun", detail, id=str(order.id))
    for route in served:
        if route.status != "cancelled" or route.picked_lines:
            check_replaceable(route, replace=True)
