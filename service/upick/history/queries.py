from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from upick.db.database import driver_connection
from upick.db.paging import Paging, read_page
from upick.db.tables.history import correlations, imported_orders, imports
from upick.db.tables.zones import items, sites, zones
from upick.engine.arrays import Ints
from upick.errors import Problem
from upick.files import History
from upick.history.schemas import ImportAnswer
from upick.zones.sites.records import Owner, StoredSite, zones_of

_IMPORTS = sa.select(
    imports.c.id.label("import_id"),
    sa.func.coalesce(zones.c.name, "").label("zone"),
    sites.c.name.label("site"),
    *imports.c["kind", "filename", "created_at", "orders", "lines", "items", "skipped"],
    *imports.c["first_date", "last_date"],
).select_from(imports.outerjoin(zones).outerjoin(sites, sites.c.id == imports.c.site_id))
# A block takes about a millisecond to write out, and other requests get their turn between blocks.
_ORDERS_A_BLOCK = 1000


def item_ids(connection: sa.Connection, zone_id: int) -> dict[str, int]:
    """By SKU, in its order."""
    statement = sa.select(items.c.sku, items.c.id).where(items.c.zone_id == zone_id).order_by(items.c.sku)
    return {row.sku: row.id for row in connection.execute(statement)}


def _items_of(owner: Owner) -> sa.ColumnElement[bool]:
    in_zones = items.c.zone_id.in_([zone.id for zone in zones_of(owner)])
    return in_zones | (items.c.site_id == owner.id) if isinstance(owner, StoredSite) else in_zones


def _imports_of(owner: Owner) -> sa.ColumnElement[bool]:
    return sa.and_(*(imports.c[column] == value for column, value in owner.as_owner.items()))


def known_skus(connection: sa.Connection, owner: Owner) -> list[str]:
    statement = sa.select(items.c.sku).where(_items_of(owner)).distinct().order_by(items.c.sku)
    return list(connection.scalars(statement))


def barcodes(connection: sa.Connection, owner: Owner) -> dict[str, list[str]]:
    statement = sa.select(items.c.sku, items.c.barcode, items.c.barcodes).where(_items_of(owner))
    return {row.sku: [row.barcode, *row.barcodes] for row in connection.execute(statement)}


def insert_import(connection: sa.Connection, **values: object) -> tuple[int, datetime]:
    """Its number and its time. That is the clock's, since the transaction may have waited for its turn."""
    statement = imports.insert().values(created_at=sa.func.clock_timestamp(), **values)
    row = connection.execute(statement.returning(imports.c.number, imports.c.created_at)).one()
    return row.number, row.created_at


def copy_orders(
    connection: sa.Connection, import_number: int, history: History, ids: Mapping[str, int], now: datetime
) -> None:
    with driver_connection(connection).cursor().copy("COPY imported_orders FROM STDIN") as copy:
        for block in order_rows(import_number, history, ids, now):
            copy.write(block)


def order_rows(import_number: int, history: History, ids: Mapping[str, int], now: datetime) -> Iterator[str]:
    """The orders in COPY's text form. The reader leaves no tab or line break in an order's id."""
    item_words = _words([ids[sku] for sku in history.skus])
    distinct = np.unique(history.quantities)
    quantity_words = _words(distinct.tolist())
    row = f"{import_number}\t%d\t%s\t%s\t{{%s}}\t{{%s}}\n"
    for first in range(0, len(history.order_ids), _ORDERS_A_BLOCK):
        orders = slice(first, first + _ORDERS_A_BLOCK)
        starts = history.starts[first : orders.stop + 1]
        lines, ends = slice(starts[0], starts[-1]), starts[1:] - starts[0] - 1
        order_ids = "\n".join(history.order_ids[orders]).replace("\\", "\\\\").split("\n")
        if history.times is None:
            times = [now.isoformat()] * len(order_ids)
        else:
            times = np.datetime_as_string(history.times[orders].astype("M8[s]"), timezone="UTC").tolist()
        item_lists = _lists(item_words, history.items[lines], ends)
        quantity_lists = _lists(quantity_words, np.searchsorted(distinct, history.quantities[lines]), ends)
        fields = zip(range(first, orders.stop), order_ids, times, item_lists, quantity_lists, strict=False)
        yield "".join(map(row.__mod__, fields))


def _words(numbers: list[int]) -> NDArray[np.object_]:
    """Each number as it is written inside a list, and at a list's end."""
    return np.array([[f"{number}," for number in numbers], [f"{number}\n" for number in numbers]], object)


def _lists(words: NDArray[np.object_], codes: NDArray[np.integer], ends: Ints) -> list[str]:
    written = words[0][codes]
    written[ends] = words[1][codes[ends]]
    return "".join(written.tolist()).split("\n")


def list_imports(
    connection: sa.Connection, owner: Owner, paging: Paging
) -> tuple[list[ImportAnswer], str | None]:
    statement = _IMPORTS.where(_imports_of(owner))
    page = read_page(connection, statement, imports.c.number, paging, newest_first=True)
    return [ImportAnswer.model_validate(row._asdict()) for row in page.rows], page.next_cursor


def get_import(connection: sa.Connection, import_id: UUID) -> ImportAnswer:
    row = connection.execute(_IMPORTS.where(imports.c.id == import_id)).first()
    if row is None:
        detail = f"There is no import {import_id}. It may have been undone; list the zone's imports."
        raise Problem(404, "unknown_import", detail)
    return ImportAnswer.model_validate(row._asdict())


def delete_import(connection: sa.Connection, import_id: UUID) -> dict[str, dict[str, list[Any]]]:
    """With its orders. Returns what it changed about items."""
    statement = imports.delete().where(imports.c.id == import_id).returning(imports.c.item_changes)
    return connection.scalar(statement) or {}


def delete_emptied_imports(connection: sa.Connection, owner: Owner) -> None:
    has_orders = sa.exists().where(imported_orders.c.import_number == imports.c.number)
    connection.execute(imports.delete().where(_imports_of(owner), imports.c.kind == "history", ~has_orders))


def stored_shares(connection: sa.Connection, zone_id: int) -> tuple[datetime | None, int, dict[str, float]]:
    """When μ was last computed, from how many orders, and its values by SKU. The pairs are left unread."""
    columns = correlations.c["computed_at", "orders", "skus", "item_orders"]
    row = connection.execute(sa.select(*columns).where(correlations.c.zone_id == zone_id)).first()
    computed_at, orders, skus, counts = row or (None, 0, (), ())
    return computed_at, orders, {sku: count / orders for sku, count in zip(skus, counts, strict=True)}


def history_imported_at(connection: sa.Connection, zone_id: int) -> datetime | None:
    """Into the zone or its site."""
    latest = sa.select(sa.func.max(imports.c.created_at))
    site_id = sa.select(sites.c.id).join(zones).where(zones.c.id == zone_id).scalar_subquery()
    when: datetime | None = connection.scalar(
        latest.where(
            (imports.c.zone_id == zone_id) | (imports.c.site_id == site_id), imports.c.kind == "history"
        )
    )
    return when
