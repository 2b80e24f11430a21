"""The demand of a zone or site: its imported orders and its routes, each order once.

An order has a version for each import, and route, that holds it. The latest version gives the order's time,
and each SKU's quantity comes from the latest version that has the SKU. A number that returns months
later is another order, unless another source has just the same items: then its date was corrected. A version
without a date belongs to the last order of its number.
"""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np
import sqlalchemy as sa

from upick.db.database import allow_long_work, driver_connection, take_turns
from upick.db.tables.routes import batches, routes
from upick.engine import Demand
from upick.engine.arrays import Ints
from upick.engine.demand.cutting import keep_lines, order_of_lines
from upick.files import REUSE_DAYS
from upick.history import queries
from upick.history.lineage import Sources, skus_by_id, sources_of
from upick.history.timeline import GAP_COUNTS_AS, days_spanned, in_time_order, longest_break
from upick.zones.sites.queries import get_site
from upick.zones.sites.records import Owner, StoredSite

_MICROSECONDS = 1_000_000
# Stored orders keep the ids of items that were deleted, or that count in another zone. No SKU is blank.
_DELETED = ""

# The window counts back from the newest order, and skips gaps. It leaves out the future, so that a mistyped
# year cannot push the real orders out.
_VERSIONS = """
    WITH stored AS (
        SELECT order_id, ordered_at, created_at, import_number, position, item_ids, quantities,
               first_date IS NULL AS undated
        FROM imports JOIN imported_orders ON import_number = number
        WHERE zone_id = ANY(%(zones)s) OR site_id = %(site)s
        UNION ALL
        SELECT coalesce((SELECT order_id FROM site_orders WHERE id = site_order_id), order_id),
               created_at, created_at, NULL, number, item_ids, quantities, false
        FROM routes WHERE zone_id = ANY(%(zones)s) AND status <> 'cancelled' AND item_ids <> '{}'
        UNION ALL
        SELECT order_id, created_at, created_at, NULL, -number, item_ids, quantities, false
        FROM site_orders WHERE site_id = %(site)s AND status <> 'cancelled' AND item_ids <> '{}'
    ), sources AS (
        SELECT * FROM stored WHERE %(only)s::integer[] IS NULL
           OR EXISTS (SELECT FROM unnest(item_ids) AS id WHERE id = ANY(%(only)s::integer[]))
    ), gaps AS (
        SELECT *, NOT undated AND ordered_at - lag(ordered_at) OVER by_time > %(reuse)s
               AND (import_number = lag(import_number) OVER by_time
                    OR NOT (item_ids @> lag(item_ids) OVER by_time AND item_ids <@ lag(item_ids) OVER by_time)
               ) AS is_reused
        FROM sources WINDOW by_time AS (PARTITION BY order_id ORDER BY undated, ordered_at)
    ), uses AS (
        SELECT *, count(*) FILTER (WHERE is_reused) OVER by_time AS reuses
        FROM gaps WINDOW by_time AS (PARTITION BY order_id ORDER BY undated, ordered_at)
    ), versions AS (
        SELECT import_number, position, item_ids, quantities, undated,
               row_number() OVER latest AS age,
               first_value(ordered_at) OVER latest AS order_time,
               first_value(created_at) OVER latest AS order_stored,
               first_value(position) OVER latest AS order_position,
               lag(item_ids) OVER latest @> item_ids AS covered
        FROM uses
        WINDOW latest AS (PARTITION BY order_id, reuses ORDER BY created_at DESC ROWS UNBOUNDED PRECEDING)
    ), pauses AS (
        SELECT order_time,
               coalesce(lag(order_time) OVER (ORDER BY order_time DESC) - order_time, '0') AS pause
        FROM (SELECT DISTINCT order_time FROM versions WHERE order_time <= clock_timestamp()) AS past
    ), counted_back AS (
        SELECT order_time, make_interval(days => %(days)s) - sum(
            CASE WHEN pause > %(longest_break)s THEN %(gap)s ELSE pause END
        ) OVER (ORDER BY order_time DESC ROWS UNBOUNDED PRECEDING) AS time_left
        FROM pauses
    ), bounds AS (
        SELECT max(order_time) AS newest, coalesce(min(order_time) - min(time_left), '-infinity') AS start
        FROM counted_back WHERE time_left >= '0'
    )
"""

# Three byte strings in Postgres's binary form, since an object for every line would be most of the work.
_WINDOW = f"""{_VERSIONS}
    SELECT string_agg(timestamptz_send(order_time) || timestamptz_send(order_stored)
                      || int8send(order_position) || int8send(age) || int8send(cardinality(item_ids)), ''),
           string_agg(substring(array_send(item_ids) FROM 21), ''),
           string_agg(substring(array_send(quantities) FROM 21), ''),
           timestamptz_send((SELECT newest FROM bounds)), bool_or(undated AND age = 1)
    FROM versions WHERE order_time >= (SELECT start FROM bounds) AND covered IS NOT TRUE
"""

_PRUNE = f"""{_VERSIONS}, old AS (
        SELECT import_number, position FROM versions WHERE order_time < (SELECT start FROM bounds)
    ), imported AS (
        DELETE FROM imported_orders
        WHERE (import_number, position) IN (SELECT import_number, position FROM old)
    ), routed AS (
        DELETE FROM routes
        WHERE zone_id = ANY(%(zones)s) AND status <> 'picking' AND created_at < (SELECT start FROM bounds)
          AND (batch_id IS NULL OR status IN ('done', 'cancelled'))
        RETURNING status
    ), ordered AS (
        DELETE FROM site_orders
        WHERE site_id = %(site)s AND created_at < (SELECT start FROM bounds)
          AND NOT EXISTS (
              SELECT FROM routes WHERE site_order_id = site_orders.id
                AND (status = 'picking' OR status = 'planned' AND batch_id IS NOT NULL)
          )
    )
    SELECT (SELECT count(*) FROM old WHERE import_number IS NOT NULL) + (SELECT count(*) FROM routed)
"""


@dataclass(frozen=True)
class Window:
    """`days` are those that the orders span. Orders imported without dates count as filling the window."""

    demand: Demand
    days: int


def load_demand(connection: sa.Connection, owner: Owner) -> Demand:
    """The window's orders, oldest first. `skus` names all of the owner's items, sorted."""
    return load_window(connection, owner).demand


def load_window(connection: sa.Connection, owner: Owner) -> Window:
    sources, days, only = sources_of(connection, owner), owner.history_days, None
    if sources.site_id and not isinstance(owner, StoredSite):
        only = list(skus_by_id(connection, owner, sources)[1])
    heads, item_ids, quantities, newest, undated = _ask(connection, _WINDOW, sources, days, days, only)
    # Read second, so that every item that an order names is here.
    skus, named = skus_by_id(connection, owner, sources)
    numbers = {sku: number for number, sku in enumerate(skus)}
    item_of_id = np.array([*(numbers[sku] for sku in named.values()), len(skus)])
    items = item_of_id[_places(list(named), _elements(item_ids))]
    versions = np.frombuffer(heads or b"", ">i8").astype(np.int64).reshape(-1, 5)
    merged, times = _merge((*skus, _DELETED), versions, items, _elements(quantities))
    merged, times = _without_deleted(merged, times)
    demand = in_time_order(merged, times)
    if undated or newest is None:
        return Window(demand, days)
    past = times[times <= int.from_bytes(newest, "big", signed=True)] // _MICROSECONDS
    return Window(demand, min(days_spanned(past, days), days))


def prune_history(connection: sa.Connection, owner: Owner, retention_days: int | None) -> int:
    """Delete imported orders and routes past the retention, and say how many. None keeps all.

    Retention counts back as the window does, past gaps too, and never cuts into the window, nor into
    that of a zone's site. A site's history includes that of its zones.
    """
    if retention_days is None:
        return 0
    allow_long_work(connection)
    owners: list[Owner] = [owner]
    if isinstance(owner, StoredSite):
        sources, days, owners = sources_of(connection, owner), owner.history_days, [owner, *owner.zones]
    else:
        days = (get_site(connection, owner.site) if owner.site else owner).history_days
        sources = Sources([owner.id])
    for each in owners:
        take_turns(connection, "history", each.turn)
    (pruned,) = _ask(connection, _PRUNE, sources, days, max(retention_days, days))
    for each in owners:
        queries.delete_emptied_imports(connection, each)
    has_routes = sa.exists().where(routes.c.batch_id == batches.c.id)
    connection.execute(batches.delete().where(batches.c.zone_id.in_(sources.zone_ids), ~has_routes))
    return int(pruned)


def _ask(
    connection: sa.Connection,
    statement: str,
    sources: Sources,
    history_days: int,
    days: int,
    only: list[int] | None = None,
) -> tuple[Any, ...]:
    """With `only`, of the orders that hold any of these item ids."""
    allow_long_work(connection)
    connection.exec_driver_sql("SET LOCAL work_mem = '64MB'")
    values = {
        "zones": sources.zone_ids,
        "site": sources.site_id,
        "only": only,
        "days": days,
        "reuse": timedelta(days=REUSE_DAYS),
        "longest_break": longest_break(history_days),
        "gap": GAP_COUNTS_AS,
    }
    (row,) = driver_connection(connection).execute(statement.encode(), values, binary=True, prepare=False)
    return tuple(row)


def _elements(packed: bytes | None) -> Ints:
    """An array's elements come as a length and a value each."""
    return np.frombuffer(packed or b"", ">i4")[1::2].astype(np.int64)


def _places(ids: list[int], wanted: Ints) -> Ints:
    """Where each wanted id is in `ids`, or the place after the last."""
    known = np.array([*ids, np.iinfo(np.int64).max])
    by_id = np.argsort(known)
    places = by_id[np.searchsorted(known[by_id], wanted)]
    return np.where(known[places] == wanted, places, len(ids))


def _without_deleted(demand: Demand, times: Ints) -> tuple[Demand, Ints]:
    exists = np.array([sku != _DELETED for sku in demand.skus])
    lines_left = np.bincount(order_of_lines(demand), exists[demand.items], len(demand))
    return replace(keep_lines(demand, exists), skus=demand.skus[:-1]), times[lines_left > 0]


def _merge(skus: tuple[str, ...], versions: Ints, items: Ints, quantities: Ints) -> tuple[Demand, Ints]:
    """Each order once, and its time."""
    times, stored, positions, ages, sizes = versions.T
    sequence = np.lexsort((ages, positions, stored, times))
    demand = Demand(skus, np.concatenate(([0], np.cumsum(sizes))), items, quantities).take(sequence)
    is_latest = ages[sequence] == 1
    if is_latest.all():
        return demand, times[sequence]
    orders = np.repeat(np.cumsum(is_latest) - 1, sizes[sequence])
    _, lines = np.unique(orders * len(skus) + demand.items, return_index=True)
    starts = np.searchsorted(orders[lines], np.arange(is_latest.sum() + 1))
    return Demand(skus, starts, demand.items[lines], demand.quantities[lines]), times[sequence][is_latest]
