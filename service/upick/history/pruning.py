"""Delete the orders that are past the retention."""

import sqlalchemy as sa

from upick.db.database import allow_long_work, take_turns
from upick.db.tables.routes import batches, routes
from upick.history import queries
from upick.history.lineage import Sources, sources_of
from upick.history.versions import VERSIONS, ask_of_versions
from upick.zones.sites.queries import get_site
from upick.zones.sites.records import Owner, StoredSite

_PRUNE = f"""{VERSIONS}, old AS (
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
    (pruned,) = ask_of_versions(connection, _PRUNE, sources, days, max(retention_days, days))
    for each in owners:
        queries.delete_emptied_imports(connection, each)
    has_routes = sa.exists().where(routes.c.batch_id == batches.c.id)
    connection.execute(batches.delete().where(batches.c.zone_id.in_(sources.zone_ids), ~has_routes))
    return int(pruned)
