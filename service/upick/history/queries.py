from datetime import datetime
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from upick.db.paging import Paging, read_page
from upick.db.tables.history import correlations, imported_orders, imports
from upick.db.tables.zones import items, sites, zones
from upick.errors import Problem
from upick.history.schemas import ImportAnswer, ImportList
from upick.zones.sites.queries import is_item_of
from upick.zones.sites.records import Owner

_IMPORTS = sa.select(
    imports.c.id.label("import_id"),
    sa.func.coalesce(zones.c.name, "").label("zone"),
    sites.c.name.label("site"),
    *imports.c["kind", "filename", "created_at", "orders", "lines", "items", "skipped"],
    *imports.c["first_date", "last_date"],
).select_from(imports.outerjoin(zones).outerjoin(sites, sites.c.id == imports.c.site_id))


def item_ids(connection: sa.Connection, zone_id: int) -> dict[str, int]:
    """By SKU, in its order."""
    statement = sa.select(items.c.sku, items.c.id).where(items.c.zone_id == zone_id).order_by(items.c.sku)
    return {row.sku: row.id for row in connection.execute(statement)}


def _imports_of(owner: Owner) -> sa.ColumnElement[bool]:
    return sa.and_(*(imports.c[column] == value for column, value in owner.as_owner.items()))


def known_skus(connection: sa.Connection, owner: Owner) -> list[str]:
    statement = sa.select(items.c.sku).where(is_item_of(owner)).distinct().order_by(items.c.sku)
    return list(connection.scalars(statement))


def barcodes(connection: sa.Connection, owner: Owner) -> dict[str, list[str]]:
    statement = sa.select(items.c.sku, items.c.barcode, items.c.barcodes).where(is_item_of(owner))
    return {row.sku: [row.barcode, *row.barcodes] for row in connection.execute(statement)}


def insert_import(connection: sa.Connection, **values: object) -> tuple[int, datetime]:
    """Its number and its time. That is the clock's, since the transaction may have waited for its turn."""
    statement = imports.insert().values(created_at=sa.func.clock_timestamp(), **values)
    row = connection.execute(statement.returning(imports.c.number, imports.c.created_at)).one()
    return row.number, row.created_at


def list_imports(connection: sa.Connection, owner: Owner, paging: Paging) -> ImportList:
    statement = _IMPORTS.where(_imports_of(owner))
    page = read_page(connection, statement, imports.c.number, paging, newest_first=True)
    found = [ImportAnswer.model_validate(row._asdict()) for row in page.rows]
    return ImportList(imports=found, next_cursor=page.next_cursor)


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
