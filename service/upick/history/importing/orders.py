"""Take the orders of a file into a zone or site. The caller rolls a dry run back."""

from uuid import uuid4

import sqlalchemy as sa

from upick.db.database import allow_long_work, take_turns
from upick.files import History
from upick.history import queries
from upick.history.importing import copying
from upick.history.options import HistoryOptions
from upick.history.schemas import HistoryReport
from upick.zones.items import put_items
from upick.zones.schemas import ItemRequest
from upick.zones.sites.catalogue import own_ids
from upick.zones.sites.queries import locked
from upick.zones.sites.records import Owner, StoredSite


def store_history(
    connection: sa.Connection, owner: Owner, history: History, options: HistoryOptions
) -> HistoryReport:
    allow_long_work(connection)
    # In turns, so that "the later file wins" means the one that was answered later.
    take_turns(connection, "history", owner.turn)
    known = set(queries.known_skus(connection, owner))
    new = [ItemRequest(sku=sku) for sku in history.skus if sku not in known]
    if isinstance(owner, StoredSite):
        ids = own_ids(connection, owner, [ItemRequest(sku=sku) for sku in history.skus])
    else:
        if new:
            put_items(connection, locked(connection, owner), new)
        ids = queries.item_ids(connection, owner.id)
    report = HistoryReport(
        import_id=None if options.dry_run else uuid4(),
        dry_run=options.dry_run,
        orders=len(history.order_ids),
        lines=len(history.items),
        created_items=len(new),
        **vars(history.report),
    )
    if (
        report.first_date
        and report.last_date
        and (report.last_date - report.first_date).days > owner.history_days
    ):
        window = f"the {owner.history_days} days up to its newest order"
        report.notes.append(f"All orders are kept, but the demand is only {window}; see history_days.")
    if not options.dry_run:
        summary = report.model_dump(include={"orders", "lines", "skipped", "first_date", "last_date"})
        number, now = queries.insert_import(
            connection,
            id=report.import_id,
            **owner.as_owner,
            kind="history",
            filename=options.filename,
            **summary,
        )
        copying.copy_orders(connection, number, history, ids, now)
    return report
