"""Open and close exchanges. The zone is locked, and raising its version makes open routes look again."""

from uuid import UUID, uuid4

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from upick.db.tables.exchanges import exchanges, stillage_counts
from upick.db.tables.zones import items
from upick.errors import Problem
from upick.routes.exchanges import queries
from upick.routes.exchanges.counts import IS_OPEN, write_counts
from upick.routes.exchanges.news import tell_of
from upick.routes.exchanges.schemas import ExchangeRequest, ExchangeStatus
from upick.zones.followers import FloorChange, floor_changes
from upick.zones.queries import update_zone
from upick.zones.records import StoredZone


def report_empty(connection: sa.Connection, zone: StoredZone, report: ExchangeRequest) -> tuple[UUID, bool]:
    """The slot's exchange, and whether it is new."""
    in_zone = exchanges.c.zone_id == zone.id
    if report.report_id:
        reported = sa.select(exchanges.c.id).where(
            in_zone, exchanges.c.report_ids.contains([report.report_id])
        )
        if earlier := connection.scalar(reported):
            return earlier, False
    zone.engine.slot_number(report.slot)
    item_id = connection.scalar(sa.select(items.c.id).filter_by(zone_id=zone.id, slot=report.slot))
    connection.execute(stillage_counts.update().filter_by(item_id=item_id).values(units=0))
    new_id = uuid4()
    # Picks do not lock the zone, so one may open the item's exchange at this very moment.
    while (found := queries.open_exchange_at(connection, zone.id, report.slot)) is None:
        row = {"id": new_id, "zone_id": zone.id, "slot": report.slot, "item_id": item_id}
        connection.execute(
            insert(exchanges).values(**row, status="open", cause="low").on_conflict_do_nothing()
        )
    changes: dict[str, object] = {"cause": "empty", "reported_by": found.reported_by or report.terminal}
    if report.report_id:
        changes["report_ids"] = sa.func.array_append(exchanges.c.report_ids, report.report_id)
    connection.execute(exchanges.update().filter_by(id=found.exchange_id).values(changes))
    if found.cause != "empty":
        update_zone(connection, zone.id)
        tell_of(connection, [found.exchange_id])
    return found.exchange_id, found.exchange_id == new_id


def finish(connection: sa.Connection, zone: StoredZone, exchange_id: UUID, units: int | None) -> None:
    """One that was cancelled meanwhile is done all the same, since the stillage has been exchanged."""
    exchange = queries.get_exchange(connection, exchange_id)
    if exchange.status == "done":
        return
    if exchange.item_id and (units is not None or exchange.units_left is not None):
        full = exchange.units_per_stillage or zone.units_per_stillage
        write_counts(connection, zone.id, {exchange.item_id: full if units is None else units})
    _close(connection, zone, exchange, "done", units)


def cancel(connection: sa.Connection, zone: StoredZone, exchange_id: UUID) -> None:
    """The stillage is not about to run dry after all, so its count is wrong, and is given up."""
    exchange = queries.get_exchange(connection, exchange_id)
    if exchange.status == "done":
        raise Problem(
            409, "exchange_done", "This stillage has been exchanged, so there is nothing to cancel."
        )
    if exchange.status == "open":
        if exchange.item_id:
            write_counts(connection, zone.id, {exchange.item_id: None})
        _close(connection, zone, exchange, "cancelled", None)


def _close(
    connection: sa.Connection,
    zone: StoredZone,
    exchange: queries.Row,
    status: ExchangeStatus,
    units: int | None,
) -> None:
    changes = {"status": status, "units": units, "finished_at": sa.func.now()}
    if exchange.slot:
        changes["slot"] = exchange.slot
    connection.execute(exchanges.update().filter_by(id=exchange.exchange_id).values(changes))
    tell_of(connection, [exchange.exchange_id])
    if exchange.cause == "empty":
        update_zone(connection, zone.id)


@floor_changes.add
def _follow_floor(connection: sa.Connection, change: FloorChange) -> None:
    """An exchange follows its item. One without an item follows its slot's code, or ends with the slot."""
    without_item = (exchanges.c.zone_id == change.after.id) & IS_OPEN & exchanges.c.item_id.is_(None)
    for exchange_id, slot in connection.execute(
        sa.select(*exchanges.c["id", "slot"]).where(without_item)
    ).all():
        own = exchanges.update().filter_by(id=exchange_id)
        if slot in change.removed:
            connection.execute(own.values(status="cancelled", finished_at=sa.func.now()))
            tell_of(connection, [exchange_id])
        elif slot in change.renamed:
            connection.execute(own.values(slot=change.renamed[slot]))
