"""Give a terminal its next trip, at once or as soon as there is one."""

from collections.abc import Callable

import sqlalchemy as sa
from anyio import to_thread
from fastapi import Request, Response

from upick.api.fields import Answer
from upick.db.database import keep_plans, take_signals
from upick.db.signals import ZONE, Topic
from upick.events.waiting import NotYet, hold
from upick.routes.etags import tagged_response
from upick.routes.news import QUEUE, terminal_topic
from upick.routes.terminals import noting_seen
from upick.routes.trips.trip import Trip
from upick.zones.queries import get_zone, unknown_zone
from upick.zones.records import StoredZone

HandOut = Callable[[sa.Connection, StoredZone, str], Trip | None]

# Idle terminals ask most often, so they are answered by one statement, which takes no turn at the queue.
_MAY_HAVE_WORK = f"""
    WITH zone AS (SELECT id, version FROM zones WHERE name = %(zone)s),
         seen AS ({noting_seen("SELECT id FROM zone")})
    SELECT id, version::text, EXISTS (
        SELECT FROM routes WHERE zone_id = zone.id AND status = 'picking' AND terminal = %(terminal)s
    ) OR EXISTS (
        SELECT FROM routes WHERE zone_id = zone.id AND status = 'planned' AND NOT tours_only
        AND (set_aside_until IS NULL OR set_aside_until <= now() OR zone_version < zone.version)
    ) FROM zone
"""


async def next_trip(
    request: Request,
    zone: str,
    terminal: str,
    wait: float,
    hand_out: HandOut,
    answer: Callable[[Trip], Answer],
) -> Response:
    state = request.app.state

    def take() -> tuple[Response | None, frozenset[Topic]]:
        with state.database.begin() as connection:
            keep_plans(connection)
            trip = hand_out(connection, get_zone(connection, zone), terminal)
            changed = take_signals(connection)
        return tagged_response(answer(trip)) if trip else None, changed

    async def look() -> Response | NotYet:
        found = await state.async_database.first_row(_MAY_HAVE_WORK, {"zone": zone, "terminal": terminal})
        if found is None:
            raise unknown_zone(zone)
        zone_id, version, may_have_work = found
        if may_have_work:
            taken, changed = await to_thread.run_sync(take)
            if changed:
                state.wakeups.signal(*changed)
            if taken:
                return taken
        # Routes and batches have a line each, since one may be given what the other cannot.
        line = hand_out.__name__
        topics = QUEUE.of(zone_id, line=line), ZONE.of(zone_id, line=line, seen=version)
        return NotYet(Response(status_code=204), [*topics, terminal_topic(zone_id, terminal)])

    return await hold(request, wait, look)
