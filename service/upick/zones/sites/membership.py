"""Zones join and leave sites. A zone brings its items, imports and routes, and takes them with it."""

import sqlalchemy as sa

from upick.db.database import allow_long_work
from upick.db.tables.zones import zones
from upick.engine.allocation.site import MAX_ZONES
from upick.errors import Problem
from upick.zones.queries import list_items
from upick.zones.records import StoredZone
from upick.zones.sites import queries
from upick.zones.sites.catalogue import keep_items
from upick.zones.sites.followers import Departure, departures


def join(connection: sa.Connection, site: str) -> None:
    """Before the zone's row names the site."""
    queries.ensure_site(connection, site)
    queries.hold_orders(connection, site)
    if connection.execute(sa.select(sa.func.count()).where(zones.c.site == site)).scalar_one() >= MAX_ZONES:
        raise Problem(422, "too_many_zones", f"A site has at most {MAX_ZONES} zones.")


def leave(connection: sa.Connection, zone: StoredZone) -> None:
    """Before the locked zone's row changes. Items that the site has rows for stay known there."""
    if zone.site is None:
        return
    allow_long_work(connection)
    queries.hold_orders(connection, zone.site)
    departures.tell(connection, Departure(zone.site, zone))
    site = queries.get_site(connection, zone.site)
    kept = [row.sku for row in queries.item_rows(connection, site) if row.site_id]
    keep_items(connection, site, list_items(connection, zone.id, kept))
