"""Whose stored orders make up the demand of a zone or site, and which SKU each item id in them stands for.

A site counts every line. A zone in a site counts the lines of the SKUs that are at home in it: those that
stand there, and those that it knows and that stand nowhere. Lines that another zone took for an item that is
still at home there are that zone's alone.
"""

from dataclasses import dataclass

import sqlalchemy as sa

from upick.db.tables.zones import former_items, items
from upick.zones.sites.queries import STANDS, get_site
from upick.zones.sites.records import Owner, StoredSite


@dataclass(frozen=True)
class Sources:
    zone_ids: list[int]
    site_id: int | None = None


def sources_of(connection: sa.Connection, owner: Owner) -> Sources:
    if isinstance(owner, StoredSite):
        return Sources([zone.id for zone in owner.zones], owner.id)
    return sources_of(connection, get_site(connection, owner.site)) if owner.site else Sources([owner.id])


def skus_by_id(connection: sa.Connection, owner: Owner, sources: Sources) -> tuple[list[str], dict[int, str]]:
    """All the owner's SKUs, sorted, and the ids whose lines count."""
    is_ours: sa.ColumnElement[bool] = items.c.zone_id.in_(sources.zone_ids)
    if sources.site_id:
        is_ours |= items.c.site_id == sources.site_id
    present = sa.select(*items.c["id", "sku", "zone_id"], STANDS.label("stands")).where(is_ours)
    former = sa.select(*former_items.c["id", "sku"], sa.null(), sa.false())
    both = present.union_all(former.where(former_items.c.zone_id.in_(sources.zone_ids)))
    rows = connection.execute(both).all()
    if isinstance(owner, StoredSite):
        skus = set(connection.scalars(sa.select(items.c.sku).where(is_ours)))
        return sorted(skus), {row.id: row.sku for row in rows if row.sku in skus}
    standing = {row.sku for row in rows if row.stands}
    own = {row.sku: row.stands for row in rows if row.zone_id == owner.id}
    at_home = {sku for sku, stands in own.items() if stands or sku not in standing}
    return sorted(own), {
        row.id: row.sku
        for row in rows
        if row.sku in at_home and (row.zone_id in (owner.id, None) or (own[row.sku] and not row.stands))
    }
