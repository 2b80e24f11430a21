"""How a site's work has been shared among its zones, from the routes of the last days."""

from dataclasses import dataclass
from datetime import timedelta

import sqlalchemy as sa

from upick.db.tables.routes import routes, site_orders
from upick.db.tables.zones import items
from upick.routes.queries import LATE, LIVE, count_open_routes
from upick.zones.records import StoredZone
from upick.zones.sites.records import StoredSite


@dataclass(frozen=True)
class ZoneLoad:
    zone: StoredZone
    slotted: int
    waiting: int
    picking: int
    late: int
    routes: int
    # Metres: its routes, less what batches saved, and `visit_cost` for each base.
    work: float


@dataclass(frozen=True)
class Overview:
    zones: list[ZoneLoad]
    # By the number of zones, the orders that touched so many. Routes of one order number are one order.
    touching: dict[int, int]

    @property
    def orders(self) -> int:
        return sum(self.touching.values())

    @property
    def work(self) -> float:
        return sum(load.work for load in self.zones)

    @property
    def zones_per_order(self) -> float | None:
        return sum(zones * n for zones, n in self.touching.items()) / self.orders if self.orders else None

    @property
    def imbalance(self) -> float | None:
        """The busiest zone's work over the mean."""
        return max(load.work for load in self.zones) * len(self.zones) / self.work if self.work else None


def read_overview(connection: sa.Connection, site: StoredSite, days: int) -> Overview:
    is_recent = (
        LIVE
        & (routes.c.created_at >= sa.func.now() - timedelta(days=days))
        & routes.c.picked_lines.is_distinct_from(0)
    )
    number = sa.func.coalesce(site_orders.c.order_id, routes.c.order_id)
    by_order = (
        sa.select(sa.func.count(routes.c.zone_id.distinct()).label("zones"))
        .outerjoin_from(routes, site_orders)
        .where(routes.c.zone_id.in_([zone.id for zone in site.zones]), is_recent)
        .group_by(number)
        .subquery()
    )
    counted = sa.select(by_order.c.zones, sa.func.count().label("orders")).group_by("zones").order_by("zones")
    touching = {row.zones: row.orders for row in connection.execute(counted)}
    return Overview([_load(connection, zone, is_recent) for zone in site.zones], touching)


def _load(connection: sa.Connection, zone: StoredZone, is_recent: sa.ColumnElement[bool]) -> ZoneLoad:
    def count(*conditions: sa.ColumnElement[bool]) -> int:
        return connection.execute(sa.select(sa.func.count()).where(*conditions)).scalar_one()

    in_zone, queue = routes.c.zone_id == zone.id, count_open_routes(connection, zone.id)
    sums = sa.select(
        sa.func.count(),
        sa.func.count(sa.func.coalesce(routes.c.batch_id, routes.c.id).distinct()),
        sa.func.coalesce(sa.func.sum(routes.c.total_cost - routes.c.batch_saving), 0),
    )
    routed, bases, metres = connection.execute(sums.where(in_zone, is_recent)).one()
    return ZoneLoad(
        zone=zone,
        slotted=count(items.c.zone_id == zone.id, items.c.slot.is_not(None)),
        waiting=queue["planned"],
        picking=queue["picking"],
        late=count(in_zone, LATE),
        routes=routed,
        work=metres + bases * zone.visit_cost,
    )
