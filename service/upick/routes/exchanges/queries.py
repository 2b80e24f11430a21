"""Read exchanges, and put the open ones into the sequence in which a driver should work them."""

import math
from collections.abc import Sequence
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from upick.db.paging import Paging, read_page
from upick.db.tables.exchanges import exchanges, stillage_counts
from upick.db.tables.zones import items, zones
from upick.errors import Problem
from upick.routes.exchanges.counts import IS_OPEN, UNITS_LEFT
from upick.routes.exchanges.needs import open_needs, unmet
from upick.routes.exchanges.schemas import ExchangeAnswer, ExchangeList, ExchangeStatus, Stillage
from upick.zones.records import StoredZone

Row = sa.Row[*tuple[Any, ...]]

_SLOT = sa.case((IS_OPEN & exchanges.c.item_id.is_not(None), items.c.slot), else_=exchanges.c.slot)
_EXCHANGES = (
    sa.select(
        exchanges.c.id.label("exchange_id"),
        zones.c.name.label("zone"),
        _SLOT.label("slot"),
        UNITS_LEFT.label("units_left"),
        sa.func.coalesce(items.c.barcodes, sa.literal_column("'{}'")).label("barcodes"),
        *items.c["sku", "name", "barcode", "units_per_stillage"],
        *exchanges.c["item_id", "status", "cause", "units", "reported_by", "created_at", "finished_at"],
    )
    .join_from(exchanges, zones)
    .outerjoin(items, items.c.id == exchanges.c.item_id)
    .outerjoin(stillage_counts, stillage_counts.c.item_id == exchanges.c.item_id)
)


def get_exchange(connection: sa.Connection, exchange_id: UUID) -> Row:
    if row := connection.execute(_EXCHANGES.where(exchanges.c.id == exchange_id)).first():
        return row
    raise Problem(404, "unknown_exchange", f"There is no exchange {exchange_id}. List the zone's exchanges.")


def open_exchange_at(connection: sa.Connection, zone_id: int, slot: str) -> Row | None:
    return connection.execute(
        _EXCHANGES.where(exchanges.c.zone_id == zone_id, IS_OPEN, sa.literal(slot) == _SLOT)
    ).first()


def exchange_answer(connection: sa.Connection, zone: StoredZone, exchange_id: UUID) -> ExchangeAnswer:
    return _answers(connection, zone, [get_exchange(connection, exchange_id)])[0][1]


def open_exchanges(connection: sa.Connection, zone: StoredZone) -> list[ExchangeAnswer]:
    """First the one that holds up the earliest pick. Of those that hold up none, empty ones, oldest first."""
    listed = _EXCHANGES.where(exchanges.c.zone_id == zone.id, IS_OPEN).order_by(exchanges.c.number)
    ranked = _answers(connection, zone, connection.execute(listed).all())
    ranked.sort(key=lambda pair: (pair[1].slot is None, pair[0], pair[1].cause != "empty"))
    return [answer for _, answer in ranked]


def list_exchanges(
    connection: sa.Connection, zone: StoredZone, status: ExchangeStatus | None, paging: Paging
) -> ExchangeList:
    if status == "open":
        return ExchangeList(
            exchanges=open_exchanges(connection, zone), geometry=zone.geometry, next_cursor=None
        )
    listed = _EXCHANGES.where(
        exchanges.c.zone_id == zone.id, exchanges.c.status == status if status else sa.true()
    )
    page = read_page(connection, listed, exchanges.c.number, paging, newest_first=True)
    answers = [answer for _, answer in _answers(connection, zone, page.rows)]
    return ExchangeList(exchanges=answers, geometry=zone.geometry, next_cursor=page.next_cursor)


def _answers(
    connection: sa.Connection, zone: StoredZone, rows: Sequence[Row]
) -> list[tuple[float, ExchangeAnswer]]:
    """Each with the place of the first order that it holds up."""
    pending = [row for row in rows if row.status == "open"]
    if not pending:
        return [(math.inf, ExchangeAnswer.model_validate(row)) for row in rows]
    skus = {row.item_id: row.sku for row in pending if row.item_id}
    needs = open_needs(connection, zone.id, skus, [row.slot for row in pending])
    on_top = _stillages_on(connection, zone, [row.slot for row in pending])
    answers = []
    for row in rows:
        answer, place = ExchangeAnswer.model_validate(row), math.inf
        if row.status == "open":
            wanted = needs.by_sku[row.sku] + needs.by_slot[row.slot]
            waiting = unmet(wanted, row.units_left or 0 if row.cause == "low" else 0)
            answer.lift_off = on_top.get(row.slot, [])
            answer.units_wanted = sum(need.units for need in wanted)
            answer.orders_waiting = len({need.place for need in waiting})
            answer.picker_waiting = any(need.is_in_hand for need in waiting)
            place = waiting[0].place if waiting else math.inf
        answers.append((place, answer))
    return answers


def _stillages_on(
    connection: sa.Connection, zone: StoredZone, slots: Sequence[str]
) -> dict[str, list[Stillage]]:
    """In a stack, a slot without an item holds an empty stillage, which has to be lifted off too."""
    shape = zone.engine
    above = {
        slot: sorted(shape.floor.on_top_of(shape.slot_numbers[slot]), key=lambda n: -shape.floor.levels[n])
        for slot in slots
        if slot in shape.slot_numbers
    }
    codes = [shape.labels[number] for numbers in above.values() for number in numbers]
    named = sa.select(*items.c["slot", "sku", "name"]).where(
        items.c.zone_id == zone.id, items.c.slot.in_(codes)
    )
    stillages = {code: Stillage(slot=code, sku=None, name=None) for code in codes}
    stillages |= {row.slot: Stillage.model_validate(row) for row in connection.execute(named)}
    return {slot: [stillages[shape.labels[n]] for n in numbers] for slot, numbers in above.items()}
