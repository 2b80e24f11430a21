"""Tell the feed, and the terminals that wait, what has become of routes."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import sqlalchemy as sa

from upick.db.database import signal
from upick.db.signals import Kind, Topic
from upick.events.recording import record
from upick.events.schemas import EventType
from upick.routes.records import StoredRoute
from upick.routes.schemas import RouteAnswer, RouteHead

# A row's xmin changes whenever the row does.
ROUTE = Kind("route", "SELECT coalesce(max(xmin::text), 'gone') FROM routes WHERE id = subject::uuid")
QUEUE = Kind(
    "queue",
    """
    SELECT sum(xmin::text::bigint) FROM routes
    WHERE zone_id = subject::integer AND status = 'planned' AND NOT tours_only
      AND (set_aside_until IS NULL OR set_aside_until <= now())
    """,
)
_TERMINAL = Kind("terminal")

_HEAD = ("route_id", "order_id", "status", "revision", "batch_id", "terminal")
_RESULT = {*_HEAD, "lines", "short", "unrouted", "put_back", "corrections"}
_WORTH_TELLING = ("revision", "priority", "due_at", "batch_id", "set_aside_until", "tours_only")


def terminal_topic(zone_id: int, terminal: str) -> Topic:
    """The terminal has been given work, perhaps by a request that it has given up on."""
    return _TERMINAL.of(f"{zone_id}/{terminal}")


def head_of(route: RouteHead) -> dict[str, object]:
    return {name: getattr(route, name) for name in _HEAD}


def result_of(route: RouteAnswer) -> dict[str, object]:
    return route.model_dump(include=_RESULT)


def tell_of_changes(connection: sa.Connection, changes: Sequence[tuple[StoredRoute, StoredRoute]]) -> None:
    happened = [(type, after) for before, after in changes for type in _what_happened(before, after)]
    for (zone, type), alike in groupby(happened, lambda event: (event[1].zone, event[0])):
        is_result = type in ("route.done", "route.corrected", "route.cancelled")
        told = (result_of(route.answer()) if is_result else head_of(route) for _, route in alike)
        record(connection, zone, type, *told)
    signal(connection, *(topic for before, after in changes for topic in _topics(before, after)))


def _topics(before: StoredRoute, after: StoredRoute) -> Iterator[Topic]:
    if after is not before:
        yield ROUTE.of(after.route_id)
        if after.status == "planned":
            yield QUEUE.of(after.zone_id)
        if after.terminal and after.terminal != before.terminal:
            yield terminal_topic(after.zone_id, after.terminal)


def _what_happened(before: StoredRoute, after: StoredRoute) -> Iterator[EventType]:
    if not before.is_open:
        if after.corrections != before.corrections:
            yield "route.corrected"
    elif after.status == "cancelled":
        yield "route.cancelled"
    elif after.status == "done":
        yield "route.done"
    elif after.status == "planned" and before.status == "picking":
        yield "route.released"
    elif (after.status, after.terminal) != (before.status, before.terminal):
        yield "route.started"
    elif any(getattr(before, name) != getattr(after, name) for name in _WORTH_TELLING):
        yield "route.changed"
