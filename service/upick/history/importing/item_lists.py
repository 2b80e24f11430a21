"""Take an item list into a zone or site, and put back what it changed."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast
from uuid import uuid4

import sqlalchemy as sa

from upick.db.database import allow_long_work
from upick.errors import Problem, name_some
from upick.files import ItemList
from upick.files.options import NO_COLUMN
from upick.history import queries
from upick.history.options import ItemOptions
from upick.history.schemas import ItemReport, SlotChange
from upick.zones import queries as zone_queries
from upick.zones.items import check_assignment, put_items
from upick.zones.plan_moves import PlanMoves, respect_plan_moves
from upick.zones.records import StoredZone
from upick.zones.schemas import ItemAnswer, ItemRequest
from upick.zones.sites import catalogue
from upick.zones.sites import items as site_items
from upick.zones.sites.queries import locked
from upick.zones.sites.records import Owner, StoredSite, zones_of
from upick.zones.sites.schemas import SiteItemRequest


def store_items(
    connection: sa.Connection, owner: Owner, listed: ItemList, options: ItemOptions
) -> ItemReport:
    allow_long_work(connection)
    owner = locked(connection, owner)
    before = {item.sku: item for item in _list_items(connection, owner, listed.rows)}
    requests = _as_requests(owner, listed)
    with _naming_rows(listed):
        if isinstance(owner, StoredZone):
            check_assignment(owner.engine, {item.sku: item.slot for item in requests if item.slot})
    requests = _vacate(requests, before)
    with _naming_rows(listed, ("unknown_slot", "ambiguous_slot")):
        after = _put_items(connection, owner, requests, options.plan_moves or "ask", options.protect_plan)
    changes = {item.sku: found for item in after if (found := _changes(before, item))}
    report = ItemReport(
        import_id=None if options.dry_run else uuid4(),
        dry_run=options.dry_run,
        items=len(requests),
        created_items=len(requests) - len(before),
        changed_items=sum(sku in before for sku in changes),
        slot_changes=[
            _slot_change(before.get(item.sku), item) for item in after if "slot" in changes.get(item.sku, ())
        ],
        **vars(listed.report),
    )
    report.notes += _barcodes_of_others(connection, owner, requests)
    if not options.dry_run:
        summary = {"items": report.items, "skipped": report.skipped, "item_changes": changes}
        queries.insert_import(
            connection,
            id=report.import_id,
            **owner.as_owner,
            kind="items",
            filename=options.filename,
            **summary,
        )
    return report


def _list_items(connection: sa.Connection, owner: Owner, skus: Collection[str]) -> Sequence[ItemAnswer]:
    if isinstance(owner, StoredSite):
        return catalogue.list_items(connection, owner, skus)
    return zone_queries.list_items(connection, owner.id, skus)


def _put_items(
    connection: sa.Connection,
    owner: Owner,
    requests: list[ItemRequest],
    plan_moves: PlanMoves = "undo",
    protect_plan: bool = False,
) -> Sequence[ItemAnswer]:
    if isinstance(owner, StoredSite):
        for_site = cast(list[SiteItemRequest], requests)
        return site_items.put_items(
            connection, owner, for_site, protect_plan=protect_plan, plan_moves=plan_moves
        )
    requests = respect_plan_moves(connection, owner, requests, plan_moves)
    return put_items(connection, owner, requests, protect_plan=protect_plan)


def _request_type(owner: Owner) -> type[ItemRequest]:
    return SiteItemRequest if isinstance(owner, StoredSite) else ItemRequest


def _zone_of(item: ItemRequest | ItemAnswer | None) -> str | None:
    """Only a site's items have one."""
    return getattr(item, "zone", None)


def _slot_change(old: ItemAnswer | None, new: ItemAnswer) -> SlotChange:
    zones = {"previous_zone": _zone_of(old), "zone": _zone_of(new)}
    return SlotChange(sku=new.sku, previous_slot=old.slot if old else None, slot=new.slot, **zones)


def _as_requests(owner: Owner, listed: ItemList) -> list[ItemRequest]:
    """A slot may be written in another case, as long as only one of the zone's is meant."""
    codes = {code for zone in zones_of(owner) for code in zone.engine.slot_numbers}
    alike = Counter(code.casefold() for code in codes)
    spellings = {code.casefold(): code for code in codes if alike[code.casefold()] == 1}
    return [
        _request_type(owner).model_validate(
            item | {"slot": spellings.get(item["slot"].casefold(), item["slot"])} if "slot" in item else item
        )
        for item in listed.items
    ]


def _barcodes_of_others(connection: sa.Connection, owner: Owner, requests: list[ItemRequest]) -> list[str]:
    """A note on barcodes that items outside the file have too. The reader notes those within it."""
    owners = {code: item.sku for item in requests for code in (item.barcode, *item.barcodes) if code}
    listed = {item.sku for item in requests}
    shared = [
        f"{code} is on {owners[code]} and {sku}"
        for sku, codes in (queries.barcodes(connection, owner) if owners else {}).items()
        for code in codes
        if code in owners and sku not in listed
    ]
    return [f"A scan cannot tell items apart that share a barcode: {name_some(shared, 5)}."] if shared else []


@contextmanager
def _naming_rows(listed: ItemList, codes: Collection[str] | None = None) -> Iterator[None]:
    """Add to a refusal of slots the rows at fault, and the way out for a column of the WMS's own bins."""
    try:
        yield
    except Problem as problem:
        if codes and problem.code not in codes:
            raise
        rows = [listed.rows[sku] for sku in cast(list[str], problem.extra["skus"])][:20]
        detail = (
            f"{problem.detail} See row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}. If the column "
            f"{listed.report.columns['slot']!r} does not hold this zone's slots, set slot_column to 'none'."
        )
        extra = {"rows": rows, "option": "slot_column", "choices": [NO_COLUMN], **problem.extra}
        raise Problem(problem.status, problem.code, detail, **extra) from None


def _vacate(requests: list[ItemRequest], before: dict[str, ItemAnswer]) -> list[ItemRequest]:
    """A blank cell changes nothing, but an item cannot stay in a slot that the file gives to another."""
    given = {(_zone_of(item) or _zone_of(before.get(item.sku)), item.slot) for item in requests if item.slot}
    return [
        item.model_copy(update={"slot": None})
        if not item.slot and (old := before.get(item.sku)) and (_zone_of(old), old.slot) in given
        else item
        for item in requests
    ]


def _changes(before: dict[str, ItemAnswer], item: ItemAnswer) -> dict[str, list[Any]]:
    """What undoing would put back. Orders may name a new item by then, so it only loses its slot."""
    old = before.get(item.sku) or item.model_copy(update={"slot": None, "zone": None})
    names = [name for name in type(item).model_fields if name != "places"]
    changed = {name for name in names if getattr(old, name) != getattr(item, name)}
    if "zone" in names and changed & {"zone", "slot"}:
        changed |= {"zone", "slot"}
    return {name: [getattr(old, name), getattr(item, name)] for name in changed}


def undo_changes(connection: sa.Connection, owner: Owner, changes: dict[str, dict[str, list[Any]]]) -> None:
    requests = [
        _request_type(owner)(sku=item.sku, **_to_put_back(item, changes[item.sku]))
        for item in _list_items(connection, owner, changes)
    ]
    _put_items(connection, owner, requests)


def _to_put_back(item: ItemAnswer, changes: dict[str, list[Any]]) -> dict[str, Any]:
    since = {name for name, (_, now) in changes.items() if getattr(item, name) != now}
    if since & {"zone", "slot"}:
        since |= {"zone", "slot"}
    return {name: was for name, (was, _) in changes.items() if name not in since}
