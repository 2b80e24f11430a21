from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Literal
from uuid import UUID

import sqlalchemy as sa

from upick.db.database import Database
from upick.db.paging import Page, Paging, read_page
from upick.db.tables.routes import routes, site_orders
from upick.db.tables.zones import sites, zones
from upick.errors import Problem
from upick.routes.queries import ROUTES, read_routes
from upick.routes.records import StoredRoute
from upick.routes.schemas import Status
from upick.routes.trips.following import current_routes
from upick.sites.orders.records import StoredOrder, StoredStatus
from upick.sites.orders.schemas import OrderAnswer

ListedStatus = Literal["open", Status]

ORDERS = sa.select(site_orders, sites.c.name.label("site")).join_from(site_orders, sites)


def _is(status: StoredStatus) -> sa.ColumnElement[bool]:
    """A literal, for the partial indexes."""
    return site_orders.c.status == sa.literal_column(f"'{status}'")


def get_order(connection: sa.Connection, key: UUID) -> StoredOrder:
    row = connection.execute(ORDERS.where(site_orders.c.id == key)).first()
    if row is None:
        raise Problem(404, "unknown_order", f"There is no order {key}. List the site's orders to find it.")
    return StoredOrder.model_validate(row._asdict())


def live_order(connection: sa.Connection, site_id: int, order_id: str) -> StoredOrder | None:
    named = ORDERS.where(site_orders.c.site_id == site_id, site_orders.c.order_id == order_id)
    row = connection.execute(named.where(~_is("cancelled"))).first()
    return None if row is None else StoredOrder.model_validate(row._asdict())


def update_order(connection: sa.Connection, key: UUID, **fields: object) -> None:
    connection.execute(site_orders.update().filter_by(id=key).values(fields))


def routes_of(connection: sa.Connection, keys: Collection[UUID]) -> list[StoredRoute]:
    """In the sequence in which they are locked."""
    found = ROUTES.where(routes.c.site_order_id.in_(keys)).order_by(routes.c.zone_id, routes.c.number)
    return read_routes(connection, found)


def order_page(
    connection: sa.Connection,
    site_id: int,
    paging: Paging,
    status: ListedStatus | None = None,
    order_id: str | None = None,
    newest_first: bool = False,
) -> Page:
    statement, number = ORDERS.where(site_orders.c.site_id == site_id), site_orders.c.number
    if status == "done" or status == "cancelled":
        number = site_orders.c.closing
        statement = statement.where(_is(status), number.is_not(None))
    elif status:
        statement = statement.where(_is("open"))
    if status in ("planned", "picking"):
        has_begun = sa.exists().where(
            routes.c.site_order_id == site_orders.c.id, routes.c.status.in_(("picking", "done"))
        )
        statement = statement.where(has_begun if status == "picking" else ~has_begun)
    if order_id:
        statement = statement.where(site_orders.c.order_id == order_id)
    return read_page(connection, statement, number, paging, newest_first=newest_first)


def orders_on(page: Page) -> list[StoredOrder]:
    return [StoredOrder.model_validate(row._asdict()) for row in page.rows]


def visit_costs(connection: sa.Connection, served: Iterable[StoredRoute]) -> dict[str, float]:
    touched = zones.c.id.in_({route.zone_id for route in served})
    return {row.name: row.visit_cost for row in connection.execute(sa.select(zones).where(touched))}


def current_answers(database: Database, orders: Sequence[StoredOrder]) -> list[OrderAnswer]:
    """With routes that have followed their items."""
    with database.begin() as connection:
        found = routes_of(connection, [order.id for order in orders])
        costs = visit_costs(connection, found)
    by_order = defaultdict(list)
    for route in current_routes(database, found):
        by_order[route.site_order_id].append(route.answer())
    return [order.answer(by_order[order.id], costs) for order in orders]


def current_order(database: Database, key: UUID) -> OrderAnswer:
    with database.begin() as connection:
        order = get_order(connection, key)
    return current_answers(database, [order])[0]
