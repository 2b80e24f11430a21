"""Store new routes: a plain one in a single statement, and any others within a transaction."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from pydantic_core import to_json
from sqlalchemy.dialects.postgresql import ARRAY, insert

from upick import metrics
from upick.db.async_database import AsyncDatabase
from upick.db.database import signal
from upick.db.signals import Topic
from upick.db.tables.zones import items
from upick.errors import Problem
from upick.events.recording import feed_topics, record
from upick.events.wakeups import Wakeups
from upick.routes.exchanges.counts import ask_before_dry
from upick.routes.itineraries.zone_state import STAMP, UNKNOWN_ITEM, OrderedItem
from upick.routes.news import QUEUE, head_of, result_of
from upick.routes.orders.solving import NewRoute
from upick.routes.trips.storing import as_column, report_ended
from upick.zones.queries import count_items, item_rows
from upick.zones.schemas import MAX_ITEMS

_COLUMNS = (
    *("id", "zone_id", "order_id", "status", "priority", "due_at", "tours_only", "zone_version"),
    *("item_ids", "quantities", "sent", "method", "asked_base_x", "asked_base_y"),
    *("itinerary", "total_cost", "sweep_cost", "paper_cost", "picked_lines", "site_order_id"),
)
_VALUES = ", ".join(f"%({column})s" for column in _COLUMNS)
_INSERT_IF = f"""
    WITH stored AS (
        INSERT INTO routes (revision, finished_at, {", ".join(_COLUMNS)})
        SELECT 1, CASE WHEN %(status)s::text = 'done' THEN now() END, {_VALUES}
        WHERE {{}}
        ON CONFLICT (zone_id, order_id) WHERE status <> 'cancelled' DO NOTHING
        RETURNING created_at
    ), told AS (
        INSERT INTO events (zone, site, type, data)
        SELECT %(zone)s, (SELECT site FROM zones WHERE id = %(zone_id)s), 'route.created', %(event)s
        FROM stored
    )
    SELECT created_at FROM stored
"""
_INSERT = _INSERT_IF.format("true")
_INSERT_IF_AS_RECALLED = _INSERT_IF.format(f"""
    EXISTS (SELECT FROM keys WHERE secret_hash = %(secret_hash)s AND revoked_at IS NULL)
    AND (SELECT {STAMP} FROM zones WHERE id = %(zone_id)s) = %(stamp)s
    AND NOT EXISTS (SELECT FROM stillage_counts WHERE zone_id = %(zone_id)s)
""")


class OrderIsKnown(Exception):
    """Another request has stored the order meanwhile. Leave the transaction by it, and look again."""


def _row(new: NewRoute) -> dict[str, Any]:
    row = (
        vars(new.head)
        | new.fields_beside_itinerary()
        | {"id": new.head.route_id, "zone_id": new.state.zone_id}
    )
    row["picked_lines"] = 0 if new.head.status == "done" else None
    row["itinerary"], row["sent"] = to_json(new.planned.plain).decode(), as_column(row["sent"])
    # psycopg would inspect the lists element by element.
    for name in ("item_ids", "quantities"):
        row[name] = "{" + str(row[name])[1:-1] + "}"
    row["event"] = to_json(head_of(new.head)).decode()
    return row


def _topics(new: NewRoute) -> list[Topic]:
    return [QUEUE.of(new.state.zone_id), *feed_topics(new.head.zone)]


async def insert_route(async_database: AsyncDatabase, wakeups: Wakeups, new: NewRoute) -> None:
    """Commit a route that `is_plain`, from the event loop."""
    new.head.created_at = await async_database.ask(_INSERT, _row(new))
    if new.head.created_at is None:
        raise OrderIsKnown
    wakeups.signal(*_topics(new))


async def insert_recalled(
    async_database: AsyncDatabase, wakeups: Wakeups, new: NewRoute, secret_hash: bytes
) -> bool:
    """As `insert_route`, but only if the order is new, the key still holds and the zone is as recalled."""
    row = _row(new) | {"secret_hash": secret_hash, "stamp": new.state.stamp}
    new.head.created_at = await async_database.ask(_INSERT_IF_AS_RECALLED, row)
    if new.head.created_at is None:
        return False
    wakeups.signal(*_topics(new))
    return True


def insert_routes(connection: sa.Connection, new_routes: Sequence[NewRoute]) -> None:
    """All or none, in the caller's transaction. Zones are taken in one sequence, so that none deadlocks."""
    for new in sorted(new_routes, key=lambda new: new.state.zone_id):
        add_unknown_items(connection, new)
        head, state = new.head, new.state
        head.created_at = connection.exec_driver_sql(_INSERT, _row(new)).scalar()
        if head.created_at is None:
            raise OrderIsKnown
        signal(connection, *_topics(new))
        if head.status == "done":
            assert head.route_id is not None
            head.finished_at = head.created_at
            record(connection, head.zone, "route.done", result_of(new.answer()))
            report_ended(connection, state.zone_id, [head.route_id])
        elif state.has_counts:
            ask_before_dry(connection, state.zone_id, new.lines.demand)


def count_saving(new: NewRoute) -> None:
    """Once the route is committed."""
    metrics.METRES_SAVED.labels(new.head.zone).inc(max(0.0, new.planned.paper_cost - new.planned.total_cost))


def add_unknown_items(connection: sa.Connection, new: NewRoute) -> None:
    """They get no slot, so no other route is touched, and the zone need not be locked."""
    state, sent = new.state, new.lines.sent
    weights = {sku: UNKNOWN_ITEM.unit_weight for sku in sorted(new.lines.demand) if sku not in state.items}
    if not (weights and sent):
        return
    if count_items(connection, state.zone_id) + len(weights) > MAX_ITEMS:
        detail = f"This order has unknown SKUs, and a zone knows at most {MAX_ITEMS:,} items. Delete some."
        raise Problem(422, "too_many_items", detail)
    # A stop that names no weight has been routed with the usual one, which its item must then have.
    routed_without = {line.sku for line in sent.lines if line.unit_weight is None}
    for line in sent.lines:
        if line.sku in weights and line.sku not in routed_without and line.unit_weight is not None:
            weights[line.sku] = line.unit_weight
    columns = sa.cast(list(weights), ARRAY(sa.Text)), sa.cast(list(weights.values()), ARRAY(sa.Double))
    rows = sa.select(sa.literal(state.zone_id), *map(sa.func.unnest, columns))
    connection.execute(
        insert(items)
        .from_select(["zone_id", "sku", "unit_weight"], rows)
        .on_conflict_do_nothing(constraint="items_sku_key")
    )
    state.items |= {row.sku: OrderedItem(row.id) for row in item_rows(connection, state.zone_id, weights)}
