from collections.abc import Collection, Mapping, Sequence
from typing import Any, Literal
from uuid import UUID

import sqlalchemy as sa
from pydantic import TypeAdapter
from sqlalchemy.dialects.postgresql import ARRAY, JSON, insert

from upick.db.database import signal
from upick.db.paging import Paging, read_page
from upick.db.search import contains
from upick.db.signals import ZONE
from upick.db.statements import Query
from upick.db.tables.history import imports
from upick.db.tables.plans import plans
from upick.db.tables.routes import routes
from upick.db.tables.zones import items, layouts, zones
from upick.errors import Problem
from upick.zones.floor_plans import load_floor_plan
from upick.zones.records import StoredZone
from upick.zones.schemas import ItemAnswer, Layout, LayoutCause, LayoutSummary

_ZONES = sa.select(zones)
_NAMED = _ZONES.where(zones.c.name == sa.bindparam("name"))
_ZONE, _LOCKED_ZONE = Query(_NAMED), Query(_NAMED.with_for_update(key_share=True))
_ITEMS = sa.select(items).where(items.c.zone_id == sa.bindparam("zone_id"))
_NAMED_ITEMS = _ITEMS.where(items.c.sku == sa.any_(sa.bindparam("skus", type_=ARRAY(sa.Text))))
_ITEM_LIST = TypeAdapter(list[ItemAnswer])
_LAYOUT_SUMMARY = (layouts.c.id.label("layout_id"), *layouts.c["cause", "plan_id", "created_at"])


def find_zone(connection: sa.Connection, name: str, *, lock: bool = False) -> StoredZone | None:
    """With `lock`, nobody else changes the zone or its items in this transaction. Orders still pass."""
    rows = (_LOCKED_ZONE if lock else _ZONE).rows(connection, name=name)
    return _stored(connection, rows[0]) if rows else None


def _stored(connection: sa.Connection, row: Mapping[str, Any]) -> StoredZone:
    floor_plan = load_floor_plan(connection, row["floor_plan_id"])
    slots = len(floor_plan.slots) if floor_plan else 4 * row["side_columns"] + 2 * row["end_columns"]
    return StoredZone(**row, floor_plan=floor_plan, slots=slots)


def get_zone(connection: sa.Connection, name: str, *, lock: bool = False) -> StoredZone:
    zone = find_zone(connection, name, lock=lock)
    if zone is None:
        raise unknown_zone(name)
    return zone


def unknown_zone(name: str) -> Problem:
    return Problem(404, "unknown_zone", f"There is no zone {name!r}. Create it with PUT /zones/{{zone}}.")


def list_zones(connection: sa.Connection, site: str | None = None) -> list[StoredZone]:
    wanted = _ZONES.filter_by(site=site) if site else _ZONES
    rows = connection.execute(wanted.order_by(zones.c.name)).all()
    return [_stored(connection, row._asdict()) for row in rows]


def insert_zone(connection: sa.Connection, name: str, fields: Mapping[str, object]) -> bool:
    """False if the name is taken."""
    statement = insert(zones).values(name=name, **fields).on_conflict_do_nothing().returning(zones.c.id)
    return connection.scalar(statement) is not None


def update_zone(connection: sa.Connection, zone_id: int, **fields: object) -> None:
    """Also with no fields: raising the version makes unfinished routes look at their slots again."""
    connection.execute(
        zones.update().where(zones.c.id == zone_id).values(version=zones.c.version + 1, **fields)
    )
    signal(connection, ZONE.of(zone_id))


def lock_out_orders(connection: sa.Connection, zone_id: int) -> None:
    connection.execute(sa.select(zones.c.id).where(zones.c.id == zone_id).with_for_update())


def has_history(connection: sa.Connection, zone_id: int) -> bool:
    routed, imported = (sa.exists().where(table.c.zone_id == zone_id) for table in (routes, imports))
    return bool(connection.scalar(sa.select(routed | imported)))


def delete_zone(connection: sa.Connection, zone_id: int) -> None:
    connection.execute(zones.delete().where(zones.c.id == zone_id))
    signal(connection, ZONE.of(zone_id))


def item_rows(
    connection: sa.Connection, zone_id: int, skus: Collection[str] | None = None
) -> Sequence[sa.Row[*tuple[Any, ...]]]:
    """Items with their ids: those named, in no order, or else all by SKU."""
    if skus is None:
        return connection.execute(_ITEMS.order_by(items.c.sku), {"zone_id": zone_id}).all()
    return connection.execute(_NAMED_ITEMS, {"zone_id": zone_id, "skus": list(skus)}).all()


def list_items(
    connection: sa.Connection, zone_id: int, skus: Collection[str] | None = None
) -> list[ItemAnswer]:
    return [ItemAnswer.model_validate(row) for row in item_rows(connection, zone_id, skus)]


def item_names(
    connection: sa.Connection, zone_id: int, skus: Collection[str] | None = None
) -> dict[str, str | None]:
    return {row.sku: row.name for row in item_rows(connection, zone_id, skus)}


def items_after(connection: sa.Connection, zone_id: int, sku: str, limit: int) -> list[ItemAnswer]:
    statement = _ITEMS.where(items.c.sku > sku).order_by(items.c.sku).limit(limit)
    return [ItemAnswer.model_validate(row) for row in connection.execute(statement, {"zone_id": zone_id})]


def open_orders_with(connection: sa.Connection, zone_id: int, item_id: int) -> list[str]:
    is_open = routes.c.status.in_(("planned", "picking"))
    holding = sa.select(routes.c.order_id).where(
        routes.c.zone_id == zone_id, is_open, routes.c.item_ids.contains([item_id])
    )
    return list(connection.scalars(holding.order_by(routes.c.number)))


def delete_item(connection: sa.Connection, item_id: int) -> None:
    connection.execute(items.delete().where(items.c.id == item_id))


def plan_under_way(connection: sa.Connection, zone_id: int) -> UUID | None:
    """The zone's own, or one of its site."""
    name = sa.select(zones.c.name).filter_by(id=zone_id).scalar_subquery()
    covers_it = (plans.c.zone_id == zone_id) | (plans.c.site_id.is_not(None) & plans.c.geometry.has_key(name))
    plan_id: UUID | None = connection.scalar(
        sa.select(plans.c.id).where(plans.c.status == "moving", covers_it)
    )
    return plan_id


def count_items(connection: sa.Connection, zone_id: int) -> int:
    return connection.execute(sa.select(sa.func.count()).where(items.c.zone_id == zone_id)).scalar_one()


def slot_map(connection: sa.Connection, zone_id: int) -> dict[str, str]:
    """Where each slotted SKU stands."""
    slotted = sa.select(items.c.sku, items.c.slot).where(
        items.c.zone_id == zone_id, items.c.slot.is_not(None)
    )
    return {row.sku: row.slot for row in connection.execute(slotted.order_by(items.c.sku))}


def write_items(
    connection: sa.Connection,
    owner: Mapping[str, int],
    whole_items: Sequence[ItemAnswer],
    *,
    overwrite: bool = True,
) -> None:
    """Add or overwrite items, in one statement however many there are."""
    names = list(ItemAnswer.model_fields)
    listed = sa.cast(sa.literal(_ITEM_LIST.dump_json(list(whole_items)).decode()), JSON)
    columns = (sa.column(name, sa.Text() if name == "sku" else items.c[name].type) for name in names)
    rows = sa.func.json_to_recordset(listed).table_valued(*columns).render_derived(with_types=True)
    statement = insert(items).from_select([*owner, *names], sa.select(*map(sa.literal, owner.values()), rows))
    changes = {name: statement.excluded[name] for name in names}
    connection.execute(
        statement.on_conflict_do_update(
            index_elements=[*owner, "sku"], set_=changes, where=sa.literal(overwrite)
        )
    )


def record_layout(
    connection: sa.Connection, zone: StoredZone, cause: LayoutCause, plan_id: UUID | None = None
) -> None:
    """Keep the slot map as it now stands."""
    values = {"geometry": zone.geometry.model_dump(), "assignment": slot_map(connection, zone.id)}
    connection.execute(layouts.insert().values(zone_id=zone.id, cause=cause, plan_id=plan_id, **values))


def layout_summaries(zone_id: int) -> sa.Select[*tuple[Any, ...]]:
    return sa.select(*_LAYOUT_SUMMARY).where(layouts.c.zone_id == zone_id)


def get_layout(connection: sa.Connection, zone_id: int, layout_id: int) -> Layout:
    statement = layout_summaries(zone_id).add_columns(layouts.c.geometry, layouts.c.assignment)
    row = connection.execute(statement.where(layouts.c.id == layout_id)).first()
    if row is None:
        raise Problem(404, "unknown_layout", f"This zone has no layout {layout_id}. List its layouts first.")
    return Layout.model_validate(row)


def list_layouts(
    connection: sa.Connection, zone_id: int, paging: Paging
) -> tuple[list[LayoutSummary], str | None]:
    page = read_page(connection, layout_summaries(zone_id), layouts.c.id, paging, newest_first=True)
    return [LayoutSummary.model_validate(row) for row in page.rows], page.next_cursor


ItemKind = Literal["all", "slotted", "unslotted", "pinned"]


def search_skus(connection: sa.Connection, zone_id: int, text: str | None, kind: ItemKind) -> list[str]:
    """In their order, the SKUs of items whose SKU, name, barcode or slot holds `text`, in any case."""
    of_kind = {
        "all": sa.true(),
        "slotted": items.c.slot.is_not(None),
        "unslotted": items.c.slot.is_(None),
        "pinned": items.c.pinned,
    }
    statement = sa.select(items.c.sku).where(items.c.zone_id == zone_id, of_kind[kind])
    if text:
        further_codes = sa.func.array_to_string(items.c.barcodes, " ", type_=sa.Text)
        columns = (sa.collate(items.c.sku, "default"), *items.c["name", "barcode", "slot"], further_codes)
        statement = statement.where(sa.or_(*(contains(column, text) for column in columns)))
    return list(connection.scalars(statement.order_by(items.c.sku)))
