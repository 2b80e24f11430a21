"""The SQL that finds each order's versions, and the bounds of the window.

An order has a version for each import, and route, that holds it. The latest version gives the order's time,
and each SKU's quantity comes from the latest version that has the SKU. A number that returns months
later is another order, unless another source has just the same items: then its date was corrected. A version
without a date belongs to the last order of its number.
"""

from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from upick.db.database import allow_long_work, driver_connection
from upick.files import REUSE_DAYS
from upick.history.lineage import Sources
from upick.history.timeline import GAP_COUNTS_AS, longest_break

# The window counts back from the newest order, and skips gaps. It leaves out the future, so that a mistyped
# year cannot push the real orders out.
VERSIONS = """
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


def ask_of_versions(
    connection: sa.Connection,
    statement: str,
    sources: Sources,
    history_days: int,
    days: int,
    only: list[int] | None = None,
) -> tuple[Any, ...]:
    """The one row of a statement that starts with `VERSIONS`.

    With `only`, it sees just the orders that hold any of these item ids.
    """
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
