from collections.abc import Collection, Sequence
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from upick.db.search import is_among
from upick.db.tables.zones import items, sites, zones
from upick.errors import Problem
from upick.zones.queries import get_zone, list_zones
from upick.zones.records import StoredZone
from upick.zones.sites.records import Owner, StoredSite, zones_of
from upick.zones.sites.schemas import SiteAnswer

OneOwner = TypeVar("OneOwner", bound=StoredZone | StoredSite)

# A lifted item is on its way to a slot of this zone.
STANDS = items.c.slot.is_not(None) | items.c.lifted_to.is_not(None)


def get_site(connection: sa.Connection, name: str, *, lock: bool = False) -> StoredSite:
    """With `lock`, nobody else changes its zones or items in this transaction. Orders still pass."""
    if lock:
        members = sa.select(zones.c.id).filter_by(site=name).order_by(zones.c.id)
        connection.execute(members.with_for_update(key_share=True))
    row = connection.execute(sa.select(sites).filter_by(name=name)).first()
    found = list_zones(connection, site=name)
    if row is None or not found:
        detail = f"There is no site {name!r}. A site exists once a zone names it, in PUT /zones/{{zone}}."
        raise Problem(404, "unknown_site", detail)
    return StoredSite(row.id, name, row.version, tuple(found))


def locked(connection: sa.Connection, owner: OneOwner) -> OneOwner:
    """The zone or site as it is now."""
    read: Any = get_site if isinstance(owner, StoredSite) else get_zone
    found: OneOwner = read(connection, owner.name, lock=True)
    return found


def list_sites(connection: sa.Connection) -> list[SiteAnswer]:
    members = sa.select(zones.c.site, sa.func.array_agg(zones.c.name)).where(zones.c.site.is_not(None))
    rows = connection.execute(members.group_by(zones.c.site).order_by(zones.c.site))
    return [SiteAnswer(name=name, zones=sorted(names)) for name, names in rows]


def ensure_site(connection: sa.Connection, name: str) -> None:
    connection.execute(insert(sites).values(name=name).on_conflict_do_nothing())


def hold_orders(connection: sa.Connection, name: str) -> None:
    """Wait for the orders being stored, and make any that have been split already look again."""
    connection.execute(sites.update().filter_by(name=name).values(version=sites.c.version + 1))


def is_item_of(owner: Owner) -> sa.ColumnElement[bool]:
    in_zones = items.c.zone_id.in_([zone.id for zone in zones_of(owner)])
    return in_zones | (items.c.site_id == owner.id) if isinstance(owner, StoredSite) else in_zones


def item_rows(
    connection: sa.Connection, site: StoredSite, skus: Collection[str] | None = None
) -> Sequence[sa.Row[*tuple[Any, ...]]]:
    """By SKU: its rows where it stands, then those of other zones, then the site's own."""
    statement = (
        sa.select(items, zones.c.name.label("zone")).outerjoin_from(items, zones).where(is_item_of(site))
    )
    if skus is not None:
        statement = statement.where(is_among(items.c.sku, skus))
    return connection.execute(statement.order_by(items.c.sku, ~STANDS, zones.c.name)).all()


def item_names(
    connection: sa.Connection, site: StoredSite, skus: Collection[str] | None = None
) -> dict[str, str | None]:
    """Where its zones disagree, an item has the name of its first row."""
    return {row.sku: row.name for row in reversed(item_rows(connection, site, skus))}
