"""Read the feed by cursor, and prune it.

Events are not committed in the order of their numbers, so reading by number could skip one. If writers took
turns, one long import would hold up every order. Instead an event gets its position only once it is
committed, from whoever reads next. Readers take turns at that, so no position appears behind a cursor.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from pydantic import BaseModel

from upick.db.async_database import AsyncDatabase
from upick.errors import Problem
from upick.events.schemas import Event, EventList

# So many rows are placed or pruned in one statement, which keeps each well within its time-out.
_AT_ONCE = 5000

_PLACE = f"""
    WITH turn AS MATERIALIZED (
        SELECT pg_advisory_xact_lock(hashtext('upick placing events'), 0)
        WHERE EXISTS (SELECT FROM events WHERE position IS NULL)
    ), unplaced AS MATERIALIZED (
        SELECT number FROM events WHERE position IS NULL AND EXISTS (SELECT FROM turn)
        ORDER BY number LIMIT {_AT_ONCE}
    ), places AS MATERIALIZED (
        SELECT number, nextval('event_positions') AS position FROM unplaced
    ), placed AS (
        UPDATE events SET position = places.position FROM places
        WHERE events.number = places.number AND events.position IS NULL
    )
    SELECT count(*) FROM places
"""
END = "coalesce(greatest((SELECT max(position) FROM events), (SELECT max(position) FROM pruned_events)), 0)"
_OF_ZONE = "zone = %(zone)s"
_OF_ZONES = "zone IN (SELECT json_array_elements_text(%(zones)s::json))"
_OF_TYPES = "type IN (SELECT json_array_elements_text(%(types)s::json))"
_READ = f"""
    SELECT json_build_object(
        'end', {END},
        'issued', coalesce(pg_sequence_last_value('event_positions'), 0),
        'pruned', (SELECT max(position) FROM pruned_events WHERE position > %(after)s {{wanted}}),
        'events', ARRAY(
            SELECT json_build_object(
                'id', id, 'type', type, 'zone', zone, 'at', at, 'data', data::json, 'cursor', position::text
            )
            FROM events WHERE position > %(after)s {{wanted}} ORDER BY position LIMIT %(limit)s
        )
    )::text
"""
# Only ever from the front, so that what is left has no gaps.
_PRUNE = """
    WITH front AS MATERIALIZED (
        SELECT position, bool_and(at < now() - %s::interval) OVER (ORDER BY position) AS is_old
        FROM (SELECT position, at FROM events WHERE position IS NOT NULL ORDER BY position LIMIT %s) AS first
    ), gone AS (
        DELETE FROM events WHERE position <= (SELECT max(position) FROM front WHERE is_old)
        RETURNING zone, site, type, position
    ), noted AS (
        INSERT INTO pruned_events (zone, site, type, position)
        SELECT zone, site, type, max(position) FROM gone GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
        ON CONFLICT (zone, site, type)
        DO UPDATE SET position = greatest(excluded.position, pruned_events.position)
    )
    SELECT count(*) FROM gone
"""


@dataclass(frozen=True)
class Wanted:
    """None takes all."""

    zones: Sequence[str] | None = None
    types: Sequence[str] | None = None
    site: str | None = None


class Stretch(BaseModel):
    """Of the feed, as of one moment."""

    events: list[Event]
    end: int
    # No cursor from this database is above it.
    issued: int
    # The last wanted event that lay ahead of the reader, and is gone.
    pruned: int | None


async def place_events(async_database: AsyncDatabase) -> None:
    """Give a position to all that has been committed so far."""
    while await async_database.ask(_PLACE, ()) == _AT_ONCE:
        pass


async def read_stretch(async_database: AsyncDatabase, wanted: Wanted, after: int, limit: int) -> Stretch:
    zones, conditions = wanted.zones, [""]
    if zones is not None:
        # Spelt out for one zone, so that its index gives the events in their order.
        conditions.append(_OF_ZONE if len(zones) == 1 else _OF_ZONES)
    if wanted.types is not None:
        conditions.append(_OF_TYPES)
    if wanted.site is not None:
        conditions.append("site = %(site)s")
    values = {"zone": zones and zones[0], "zones": json.dumps(zones), "types": json.dumps(wanted.types)}
    statement = _READ.format(wanted=" AND ".join(conditions))
    return Stretch.model_validate_json(
        await async_database.ask(statement, values | {"site": wanted.site, "after": after, "limit": limit})
    )


async def read_feed(
    async_database: AsyncDatabase, wanted: Wanted, cursor: str | None, limit: int
) -> EventList:
    """Without a cursor, from the oldest event that is kept."""
    await place_events(async_database)
    if cursor == "latest":
        return EventList(events=[], cursor=str(await async_database.ask(f"SELECT {END}", ())))
    after = int(cursor or 0)
    stretch = await read_stretch(async_database, wanted, after, limit)
    remedy = "Take cursor=latest, read the present state of routes and items, and go on from that cursor."
    if cursor and stretch.pruned:
        raise Problem(410, "cursor_expired", f"Events after this cursor have been pruned. {remedy}")
    if after > stretch.issued:
        raise Problem(410, "cursor_unknown", f"This cursor is not from this feed. {remedy}")
    is_full = len(stretch.events) == limit
    return EventList(
        events=stretch.events, cursor=stretch.events[-1].cursor if is_full else str(max(after, stretch.end))
    )


async def prune_events(async_database: AsyncDatabase, kept: timedelta) -> None:
    await place_events(async_database)
    while await async_database.ask(_PRUNE, (kept, _AT_ONCE)) == _AT_ONCE:
        pass
