"""Take a file that has been read into a zone, and take it back. The caller rolls a dry run back."""

from collections import Counter
from typing import Any, cast
from uuid import uuid4

import sqlalchemy as sa

from upick.db.database import allow_long_work, take_turns
from upick.errors import Problem, name_some
from upick.files import History, ItemList
from upick.files.options import NO_COLUMN
from upick.history import queries
from upick.history.options import HistoryOptions, ItemOptions
from upick.history.schemas import HistoryReport, ImportAnswer, ItemReport, SlotChange
from upick.zones import queries as zone_queries
from upick.zones.plan_moves import respect_plan_moves
from upick.zones.records import StoredZone
from upick.zones.schemas import ItemAnswer, ItemRequest
from upick.zones.service import check_assignment, put_items


def store_history(
    connection: sa.Connection, zone: StoredZone, history: History, options: HistoryOptions
) -> HistoryReport:
    allow_long_work(connection)
    # In turns, so that "the later file wins" means the one that was answered later.
    take_turns(connection, "history", zone.id)
    ids = queries.item_ids(connection, zone.id)
    if new := [ItemRequest(sku=sku) for sku in history.skus if sku not in ids]:
        put_items(connection, zone_queries.get_zone(connection, zone.name, lock=True), new)
        ids = queries.item_ids(connection, zone.id)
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
        and (report.last_date - report.first_date).days > zone.history_days
    ):
        window = f"the {zone.history_days} days up to its newest order"
        report.notes.append(f"All orders are kept, but the zone's demand is only {window}; see history_days.")
    if not options.dry_run:
        summary = report.model_dump(include={"orders", "lines", "skipped", "first_date", "last_date"})
        number, now = queries.insert_import(
            connection,
            id=report.import_id,
            zone_id=zone.id,
            kind="history",
            filename=options.filename,
            **summary,
        )
        queries.copy_orders(connection, number, history, ids, now)
    return report


def store_items(
    connection: sa.Connection, zone: StoredZone, listed: ItemList, options: ItemOptions
) -> ItemReport:
    allow_long_work(connection)
    zone = zone_queries.get_zone(connection, zone.name, lock=True)
    before = {item.sku: item for item in zone_queries.list_items(connection, zone.id, listed.rows)}
    requests = _as_requests(zone, listed)
    _check_slots(zone, requests, listed)
    requests = respect_plan_moves(connection, zone, _vacate(requests, before), options.plan_moves or "ask")
    changes = {
        item.sku: found
        for item in put_items(connection, zone, requests, protect_plan=options.protect_plan)
        if (found := _changes(before, item))
    }
    report = ItemReport(
        import_id=None if options.dry_run else uuid4(),
        dry_run=options.dry_run,
        items=len(requests),
        created_items=len(requests) - len(before),
        changed_items=sum(sku in before for sku in changes),
        slot_changes=[
            SlotChange(sku=sku, previous_slot=found["slot"][0], slot=found["slot"][1])
            for sku, found in changes.items()
            if "slot" in found
        ],
        **vars(listed.report),
    )
    report.notes += _barcodes_of_others(connection, zone, requests)
    if not options.dry_run:
        summary = {"items": report.items, "skipped": report.skipped, "item_changes": changes}
        queries.insert_import(
            connection,
            id=report.import_id,
            zone_id=zone.id,
            kind="items",
            filename=options.filename,
            **summary,
        )
    return report


def _as_requests(zone: StoredZone, listed: ItemList) -> list[ItemRequest]:
    """A slot may be written in another case, as long as only one of the zone's is meant."""
    codes = zone.engine.slot_numbers
    alike = Counter(code.casefold() for code in codes)
    spellings = {code.casefold(): code for code in codes if alike[code.casefold()] == 1}
    return [
        ItemRequest.model_validate(
            item | {"slot": spellings.get(item["slot"].casefold(), item["slot"])} if "slot" in item else item
        )
        for item in listed.items
    ]


def _barcodes_of_others(
    connection: sa.Connection, zone: StoredZone, requests: list[ItemRequest]
) -> list[str]:
    """A note on barcodes that items outside the file have too. The reader notes those within it."""
    owners = {code: item.sku for item in requests for code in (item.barcode, *item.barcodes) if code}
    listed = {item.sku for item in requests}
    shared = [
        f"{code} is on {owners[code]} and {sku}"
        for sku, codes in (queries.barcodes(connection, zone.id) if owners else {}).items()
        for code in codes
        if code in owners and sku not in listed
    ]
    return [f"A scan cannot tell items apart that share a barcode: {name_some(shared, 5)}."] if shared else []


def _check_slots(zone: StoredZone, requests: list[ItemRequest], listed: ItemList) -> None:
    """The zone's own check, with the rows at fault and the way out for a column of the WMS's own bins."""
    try:
        check_assignment(zone.engine, {item.sku: item.slot for item in requests if item.slot})
    except Problem as problem:
        rows = [listed.rows[sku] for sku in cast(list[str], problem.extra["skus"])][:20]
        detail = (
            f"{problem.detail} See row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}. If the column "
            f"{listed.report.columns['slot']!r} does not hold this zone's slots, set slot_column to 'none'."
        )
        extra = {"rows": rows, "option": "slot_column", "choices": [NO_COLUMN], **problem.extra}
        raise Problem(problem.status, problem.code, detail, **extra) from None


def _vacate(requests: list[ItemRequest], before: dict[str, ItemAnswer]) -> list[ItemRequest]:
    """A blank cell changes nothing, but an item cannot stay in a slot that the file gives to another."""
    given = {item.slot for item in requests if item.slot}
    return [
        item.model_copy(update={"slot": None})
        if not item.slot and item.sku in before and before[item.sku].slot in given
        else item
        for item in requests
    ]


def _changes(before: dict[str, ItemAnswer], item: ItemAnswer) -> dict[str, list[Any]]:
    """What undoing would put back. Orders may name a new item by then, so it only loses its slot."""
    old = before.get(item.sku) or item.model_copy(update={"slot": None})
    return {name: [was, now] for name, now in item if (was := getattr(old, name)) != now}


def undo_import(connection: sa.Connection, found: ImportAnswer) -> None:
    """An item's field goes back only if nothing has changed it since."""
    allow_long_work(connection)
    zone = zone_queries.get_zone(connection, found.zone, lock=found.kind == "items")
    if found.kind == "history":
        take_turns(connection, "history", zone.id)
    if changes := queries.delete_import(connection, found.import_id):
        requests = [
            ItemRequest(
                sku=item.sku,
                **{name: was for name, (was, now) in changes[item.sku].items() if getattr(item, name) == now},
            )
            for item in zone_queries.list_items(connection, zone.id, changes)
        ]
        put_items(connection, zone, requests)
