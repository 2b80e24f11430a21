"""Move items between the zones of a locked site."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from uuid import UUID

import sqlalchemy as sa

from upick.db.tables.exchanges import exchanges, stillage_counts
from upick.db.tables.zones import former_items, items
from upick.errors import Problem
from upick.zones import queries as zone_queries
from upick.zones.items import check_assignment, check_room, record_moves
from upick.zones.records import StoredZone
from upick.zones.schemas import ItemAnswer
from upick.zones.sites import queries
from upick.zones.sites.catalogue import keep_items
from upick.zones.sites.followers import Rehoming, rehomings
from upick.zones.sites.records import StoredSite

_Row = sa.Row[*tuple[Any, ...]]


class Relocation(NamedTuple):
    """`source` and `target` name zones, or are None for an item that has none."""

    sku: str
    source: str | None
    target: str | None
    slot: str | None = None
    # It is not set down yet. Orders are taken for it, and their stops wait.
    lifted: bool = False


def relocate(
    connection: sa.Connection, site: StoredSite, moves: Sequence[Relocation], plan_id: UUID | None = None
) -> list[StoredZone]:
    """All at once, so items may change places. Returns the zones whose layout the caller is to record."""
    if not moves:
        return []
    queries.hold_orders(connection, site.name)
    rows = {(row.zone, row.sku): row for row in queries.item_rows(connection, site, [m.sku for m in moves])}
    for move in moves:
        if (move.source, move.sku) not in rows:
            where = f"zone {move.source!r}" if move.source else f"site {site.name!r}"
            raise Problem(409, "unknown_sku", f"There is no item {move.sku!r} in {where}.", skus=[move.sku])
    names = {name for move in moves for name in (move.source, move.target) if name}
    changed, gone = [], {}
    leaving = [move for move in moves if move.source and move.source != move.target]
    for zone in map(site.zone, sorted(names)):
        left = [rows[zone.name, move.sku] for move in leaving if move.source == zone.name]
        arriving = {move: rows[move.source, move.sku] for move in moves if move.target == zone.name}
        if _rearrange(connection, zone, left, arriving, plan_id):
            changed.append(zone)
        if left:
            gone[zone.id] = {row.id: row.sku for row in left}
    homeless = [rows[move.source, move.sku] for move in leaving if move.target is None]
    keep_items(connection, site, map(ItemAnswer.model_validate, homeless))
    for move in leaving:
        _retire(connection, rows[move.source, move.sku], site.zone(move.target) if move.target else None)
    rehomings.tell(connection, Rehoming(site.name, {move.sku for move in moves}, gone))
    return changed


def _rearrange(
    connection: sa.Connection,
    zone: StoredZone,
    left: Sequence[_Row],
    arriving: dict[Relocation, _Row],
    plan_id: UUID | None,
) -> bool:
    """Whether any slot has changed. The rows that have `left` are deleted later."""
    before = zone_queries.slot_map(connection, zone.id)
    slots = {move.sku: None if move.lifted else move.slot for move in arriving}
    after = before | {row.sku: None for row in left} | slots
    standing = {sku: slot for sku, slot in after.items() if slot}
    check_assignment(zone.engine, standing)
    whole = [ItemAnswer(**row._asdict() | {"slot": slots[row.sku]}) for row in arriving.values()]
    zone_queries.write_items(connection, zone.as_owner, whole)
    check_room(connection, zone, -len(left))
    if arriving:
        is_named = (items.c.zone_id == zone.id) & (items.c.sku == sa.bindparam("named"))
        lifts = [{"named": move.sku, "lifted_to": move.slot if move.lifted else None} for move in arriving]
        connection.execute(items.update().where(is_named), lifts)
    zone_queries.update_zone(connection, zone.id)
    record_moves(connection, zone, before, standing, "plan" if plan_id else "items", plan_id)
    return before != standing


def _retire(connection: sa.Connection, row: _Row, target: StoredZone | None) -> None:
    """What is known of the stillage goes with it, and the old id goes on naming its demand."""
    is_its = exchanges.c.item_id == row.id
    connection.execute(exchanges.update().where(is_its, exchanges.c.status != "open").values(item_id=None))
    if target:
        (new,) = zone_queries.item_rows(connection, target.id, [row.sku])
        for table, is_live in ((exchanges, exchanges.c.status == "open"), (stillage_counts, sa.true())):
            if not connection.scalar(sa.select(sa.exists().where(table.c.item_id == new.id, is_live))):
                follow = table.update().where(table.c.item_id == row.id)
                connection.execute(follow.values(item_id=new.id, zone_id=target.id))
    connection.execute(former_items.insert().values(id=row.id, zone_id=row.zone_id, sku=row.sku))
    zone_queries.delete_item(connection, row.id)
