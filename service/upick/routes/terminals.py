"""When each terminal was last heard from."""

from datetime import datetime

import sqlalchemy as sa

from upick.db.async_database import AsyncDatabase
from upick.db.database import run
from upick.db.tables.routes import terminals


def noting_seen(zone_id: str) -> str:
    """SQL on `%(terminal)s`. Terminals ask all the time, and nearly always it should write nothing."""
    return f"""
        INSERT INTO terminals (zone_id, name, seen_at)
        SELECT id, %(terminal)s::text, now() FROM ({zone_id}) AS asked (id)
        WHERE %(terminal)s::text IS NOT NULL AND NOT EXISTS (
            SELECT FROM terminals
            WHERE zone_id = asked.id AND name = %(terminal)s AND seen_at > now() - interval '30 seconds'
        )
        ON CONFLICT (zone_id, name) DO UPDATE SET seen_at = excluded.seen_at
    """


_SEEN = noting_seen("SELECT %(zone)s::integer")


def note_seen(connection: sa.Connection, zone_id: int, terminal: str | None) -> None:
    """Call it last in a transaction, so that its lock is never held while waiting for another."""
    if terminal:
        run(connection, _SEEN, {"zone": zone_id, "terminal": terminal})


async def note_seen_at_once(async_database: AsyncDatabase, zone_id: int, terminal: str | None) -> None:
    if terminal:
        await async_database.ask(_SEEN, {"zone": zone_id, "terminal": terminal})


def last_seen(connection: sa.Connection, zone_id: int) -> dict[str, datetime]:
    """By terminal, to within half a minute."""
    seen = sa.select(terminals).where(terminals.c.zone_id == zone_id).order_by(terminals.c.name)
    return {row.name: row.seen_at for row in connection.execute(seen)}
