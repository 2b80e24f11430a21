"""Write events in the transaction that causes them, so that both are kept or neither is."""

from collections.abc import Mapping

import sqlalchemy as sa
from pydantic_core import to_json

from upick.db.database import run, signal
from upick.db.signals import Kind, Topic
from upick.events.schemas import EventType

_NEWEST = """
    SELECT concat((SELECT max(number) FROM events WHERE position IS NULL {0}), '/',
                  (SELECT max(position) FROM events WHERE position IS NOT NULL {0}))
"""
FEED = Kind("feed", _NEWEST.format(""))
ZONE_FEED = Kind("zone-feed", _NEWEST.format("AND zone = subject"))

_INSERT = """
    INSERT INTO events (zone, site, type, data)
    SELECT %(zone)s, coalesce(%(site)s, (SELECT site FROM zones WHERE name = %(zone)s)), %(type)s, data::text
    FROM json_array_elements(%(data)s::json) WITH ORDINALITY AS listed (data, place)
    ORDER BY place
"""


def record(
    connection: sa.Connection,
    zone: str | None,
    type: EventType,
    *data: Mapping[str, object],
    site: str | None = None,
) -> None:
    """An event for each of `data`, in one statement. Only keys for all zones see one that has no zone."""
    if data:
        values = {"zone": zone, "site": site, "type": type, "data": to_json(data).decode()}
        run(connection, _INSERT, values)
        signal(connection, *feed_topics(zone))


def feed_topics(zone: str | None) -> list[Topic]:
    return [FEED.of(), ZONE_FEED.of(zone)] if zone else [FEED.of()]
