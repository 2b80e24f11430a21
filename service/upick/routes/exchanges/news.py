"""Tell the feed of exchanges."""

from collections.abc import Iterable
from uuid import UUID

import sqlalchemy as sa

from upick.db.tables.exchanges import exchanges
from upick.db.tables.zones import items, zones
from upick.events.recording import record
from upick.events.schemas import EventType

_TYPES: dict[str, EventType] = {
    "open": "exchange.opened",
    "done": "exchange.done",
    "cancelled": "exchange.cancelled",
}
_ABOUT = (
    sa.select(
        zones.c.name,
        exchanges.c.status,
        exchanges.c.id.label("exchange_id"),
        sa.func.coalesce(items.c.slot, exchanges.c.slot).label("slot"),
        items.c.sku,
        *exchanges.c["cause", "units"],
    )
    .join_from(exchanges, zones)
    .outerjoin(items, items.c.id == exchanges.c.item_id)
    .where(exchanges.c.id == sa.bindparam("exchange_id"))
)


def tell_of(connection: sa.Connection, exchange_ids: Iterable[UUID]) -> None:
    """As they now are."""
    for exchange_id in list(exchange_ids):
        data = connection.execute(_ABOUT, {"exchange_id": exchange_id}).one()._asdict()
        record(connection, data.pop("name"), _TYPES[data.pop("status")], data)
