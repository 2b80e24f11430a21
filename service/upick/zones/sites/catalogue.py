"""A site's items, one for each SKU.

A zone keeps its own row for an item, and that speaks for the site too. The site has a row of its own for a
SKU that has no zone, or that its history names, so that this history outlasts any zone.
"""

from collections.abc import Collection, Iterable
from itertools import groupby
from operator import attrgetter

import sqlalchemy as sa

from upick.db.search import is_among
from upick.db.tables.zones import items
from upick.errors import Problem
from upick.zones.queries import write_items
from upick.zones.schemas import MAX_ITEMS, ItemAnswer, ItemRequest
from upick.zones.sites.queries import item_rows
from upick.zones.sites.records import StoredSite
from upick.zones.sites.schemas import Place, SiteItemAnswer


def list_items(
    connection: sa.Connection, site: StoredSite, skus: Collection[str] | None = None
) -> list[SiteItemAnswer]:
    """By SKU."""
    found = []
    for _, grouped in groupby(item_rows(connection, site, skus), attrgetter("sku")):
        rows = list(grouped)
        places = [Place(zone=row.zone, slot=row.slot) for row in rows if row.slot]
        found.append(SiteItemAnswer(**rows[0]._asdict(), places=places))
    return found


def keep_items(
    connection: sa.Connection, site: StoredSite, kept: Iterable[ItemAnswer], *, overwrite: bool = True
) -> None:
    """Write the site's own rows."""
    rows = [ItemAnswer(**vars(item) | {"slot": None}) for item in sorted(kept, key=attrgetter("sku"))]
    if not rows:
        return
    write_items(connection, site.as_owner, rows, overwrite=overwrite)
    if (
        connection.execute(sa.select(sa.func.count()).where(items.c.site_id == site.id)).scalar_one()
        > MAX_ITEMS
    ):
        raise Problem(422, "too_many_items", f"A site knows at most {MAX_ITEMS:,} items. Delete some.")


def own_ids(connection: sa.Connection, site: StoredSite, wanted: Collection[ItemRequest]) -> dict[str, int]:
    """The ids under which the site stores demand for these SKUs. Unknown ones become items. Needs no lock."""
    named = is_among(items.c.sku, (item.sku for item in wanted))
    statement = sa.select(items.c.sku, items.c.id).where(items.c.site_id == site.id, named)
    ids = {row.sku: row.id for row in connection.execute(statement)}
    if lacking := {item.sku: ItemAnswer.model_validate(item) for item in wanted if item.sku not in ids}:
        lacking |= {item.sku: item for item in list_items(connection, site, lacking)}
        keep_items(connection, site, lacking.values(), overwrite=False)
        ids = {row.sku: row.id for row in connection.execute(statement)}
    return ids
