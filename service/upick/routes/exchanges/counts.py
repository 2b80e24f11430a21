"""Track the units left in a stillage, where a site has counted them, and ask for an exchange in time.

A count only times exchanges. It never refuses an order or holds up a stop, since the WMS owns the stock.
Whoever changes both a count and its exchange takes the count first.
"""

from collections.abc import Collection, Mapping, Sequence
from uuid import uuid4

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from upick.db.search import is_among
from upick.db.tables.exchanges import exchanges, stillage_counts
from upick.db.tables.zones import items
from upick.errors import Problem, name_some
from upick.routes.exchanges.needs import open_needs
from upick.routes.exchanges.news import tell_of
from upick.routes.exchanges.schemas import CountAnswer, StillageCount
from upick.zones.queries import item_rows

IS_OPEN = exchanges.c.status == sa.literal_column("'open'")
# The stored count may fall below 0, so that withdrawing a pick restores it exactly.
UNITS_LEFT = sa.case((stillage_counts.c.units < 0, 0), else_=stillage_counts.c.units)

_COUNTED = sa.select(items.c.id, items.c.sku, items.c.slot, UNITS_LEFT.label("units")).join_from(
    stillage_counts, items
)
_TAKE = """
    UPDATE stillage_counts SET units = units - %s
    WHERE item_id = (SELECT id FROM items WHERE zone_id = %s AND sku = %s)
"""


def list_counts(connection: sa.Connection, zone_id: int) -> list[CountAnswer]:
    counted = _COUNTED.where(stillage_counts.c.zone_id == zone_id).order_by(items.c.sku)
    return [CountAnswer.model_validate(row) for row in connection.execute(counted)]


def put_counts(connection: sa.Connection, zone_id: int, counts: Sequence[StillageCount]) -> None:
    units = {count.sku: count.units for count in sorted(counts, key=lambda count: count.sku)}
    ids = {row.sku: row.id for row in item_rows(connection, zone_id, units)}
    if unknown := [sku for sku in units if sku not in ids]:
        detail = f"Unknown in this zone: {name_some(unknown)}. Add them to its items, or leave them out."
        raise Problem(422, "unknown_sku", detail, skus=unknown)
    write_counts(connection, zone_id, {ids[sku]: left for sku, left in units.items()})
    needless = set(ids.values()) - ask_before_dry(connection, zone_id, units)
    cancelled = (
        exchanges.update()
        .where(IS_OPEN, exchanges.c.cause == "low", is_among(exchanges.c.item_id, needless))
        .values(status="cancelled", finished_at=sa.func.now())
    )
    tell_of(connection, connection.scalars(cancelled.returning(exchanges.c.id)))


def write_counts(connection: sa.Connection, zone_id: int, units: Mapping[int, int | None]) -> None:
    """By item id. None stops the counting."""
    if rows := [{"zone_id": zone_id, "item_id": i, "units": n} for i, n in units.items() if n is not None]:
        statement = insert(stillage_counts)
        changes = {"units": statement.excluded.units}
        connection.execute(statement.on_conflict_do_update(index_elements=["item_id"], set_=changes), rows)
    if stopped := [item_id for item_id, left in units.items() if left is None]:
        connection.execute(stillage_counts.delete().where(is_among(stillage_counts.c.item_id, stopped)))


def take_units(connection: sa.Connection, zone_id: int, taken: Mapping[str, int]) -> None:
    """By SKU. Fewer than none go back into the stillage."""
    if changed := sorted(sku for sku, units in taken.items() if units):
        connection.exec_driver_sql(_TAKE, [(taken[sku], zone_id, sku) for sku in changed])
        ask_before_dry(connection, zone_id, changed)


def ask_before_dry(connection: sa.Connection, zone_id: int, skus: Collection[str]) -> set[int]:
    """See that an exchange is open for each item whose last unit open orders will take. Give their ids."""
    named = _COUNTED.where(items.c.zone_id == zone_id, is_among(items.c.sku, skus))
    counted = connection.execute(named.where(items.c.slot.is_not(None)).order_by(items.c.sku)).all()
    if not counted:
        return set()
    needs = open_needs(connection, zone_id, {item.id: item.sku for item in counted})
    dry = [item for item in counted if sum(need.units for need in needs.by_sku[item.sku]) >= item.units]
    if dry:
        asked = insert(exchanges).values(zone_id=zone_id, status="open", cause="low").on_conflict_do_nothing()
        rows = [{"id": uuid4(), "item_id": item.id, "slot": item.slot} for item in dry]
        tell_of(connection, connection.scalars(asked.returning(exchanges.c.id), rows))
    return {item.id for item in dry}
