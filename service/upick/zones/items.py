"""Change a zone's items, keeping the rule that every slotted item has a slot of the zone to itself."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal
from uuid import UUID

import sqlalchemy as sa

from upick.db.database import allow_long_work
from upick.engine import Zone
from upick.errors import Problem, name_some
from upick.events.recording import record
from upick.zones import queries
from upick.zones.followers import ItemDeletion, item_deletions
from upick.zones.records import StoredZone
from upick.zones.schemas import MAX_ITEMS, ItemAnswer, ItemRequest
from upick.zones.sites.followers import Rehoming, rehomings
from upick.zones.sites.queries import hold_orders

Slots = Mapping[str, str | None]
MoveCause = Literal["items", "plan", "renamed", "deleted"]


def put_items(
    connection: sa.Connection,
    zone: StoredZone,
    requests: Sequence[ItemRequest],
    *,
    protect_plan: bool = False,
) -> list[ItemAnswer]:
    """Add or update items in a locked zone, and return them as they now are. Unset fields stay."""
    check_listed_once(requests)
    known = {
        item.sku: item for item in queries.list_items(connection, zone.id, [item.sku for item in requests])
    }
    check_room(connection, zone, len(requests) - len(known))
    whole = [
        known[item.sku].model_copy(update=item.model_dump(exclude_unset=True))
        if item.sku in known
        else ItemAnswer.model_validate(item)
        for item in requests
    ]
    before = queries.slot_map(connection, zone.id)
    after = {sku: slot for sku, slot in (before | {item.sku: item.slot for item in whole}).items() if slot}
    check_assignment(zone.engine, after)
    if protect_plan and after != before:
        check_no_plan_under_way(connection, zone)
    if changed := [item for item in whole if item != known.get(item.sku)]:
        queries.write_items(connection, zone.as_owner, changed)
        queries.update_zone(connection, zone.id)
    if after != before:
        record_moves(connection, zone, before, after, "items")
        queries.record_layout(connection, zone, "items")
    if zone.site and (rehomed := before.keys() ^ after.keys()):
        hold_orders(connection, zone.site)
        rehomings.tell(connection, Rehoming(zone.site, rehomed))
    return whole


def check_listed_once(requests: Sequence[ItemRequest]) -> None:
    if repeated := [sku for sku, times in Counter(item.sku for item in requests).items() if times > 1]:
        detail = f"Listed more than once: {name_some(repeated)}. List each SKU once."
        raise Problem(422, "duplicate_sku", detail, skus=repeated)


def check_room(connection: sa.Connection, zone: StoredZone, more_items: int) -> None:
    if queries.count_items(connection, zone.id) + more_items > MAX_ITEMS:
        raise Problem(422, "too_many_items", f"A zone knows at most {MAX_ITEMS:,} items.")


def check_no_plan_under_way(connection: sa.Connection, zone: StoredZone) -> None:
    if plan_id := queries.plan_under_way(connection, zone.id):
        detail = "A plan is being carried out, and changing a slot by hand would stop it half way."
        raise Problem(409, "plan_under_way", detail, plan_id=str(plan_id))


def delete_item(connection: sa.Connection, zone: StoredZone, sku: str) -> None:
    """In a locked zone. Past orders keep the item's id, which is never given again, and demand skips it."""
    found = queries.item_rows(connection, zone.id, [sku])
    if not found:
        raise Problem(404, "unknown_sku", f"Zone {zone.name!r} has no item {sku!r}.")
    allow_long_work(connection)
    if zone.site:
        hold_orders(connection, zone.site)
    if orders := queries.open_orders_with(connection, zone.id, found[0].id):
        detail = f"{sku!r} is in the open orders {name_some(orders)}. Pick or cancel them first."
        raise Problem(409, "item_in_use", detail, skus=[sku])
    queries.delete_item(connection, found[0].id)
    queries.update_zone(connection, zone.id)
    item_deletions.tell(connection, ItemDeletion(zone, found[0].id, sku))
    if found[0].slot:
        record_moves(connection, zone, {sku: found[0].slot}, {}, "deleted")
        queries.record_layout(connection, zone, "items")


def move_items(connection: sa.Connection, zone: StoredZone, slots: Slots, plan_id: UUID) -> None:
    """Follow a plan's stillages in a locked zone. The plan records the layout when it ends."""
    write_slots(connection, zone, slots, "plan", plan_id)
    queries.update_zone(connection, zone.id)


def write_slots(
    connection: sa.Connection, zone: StoredZone, slots: Slots, cause: MoveCause, plan_id: UUID | None = None
) -> None:
    found = queries.list_items(connection, zone.id, slots)
    moved = [item.model_copy(update={"slot": slots[item.sku]}) for item in found]
    queries.write_items(connection, zone.as_owner, moved)
    before, after = ({item.sku: item.slot for item in listed} for listed in (found, moved))
    record_moves(connection, zone, before, after, cause, plan_id)


def record_moves(
    connection: sa.Connection,
    zone: StoredZone,
    before: Slots,
    after: Slots,
    cause: MoveCause,
    plan_id: UUID | None = None,
) -> None:
    """Every change of an item's slot is told to the feed from here."""
    moves = (
        {"sku": sku, "from": before.get(sku), "to": after.get(sku), "cause": cause, "plan_id": plan_id}
        for sku in sorted(before.keys() | after.keys())
        if before.get(sku) != after.get(sku)
    )
    record(connection, zone.name, "item.moved", *moves)


def check_assignment(shape: Zone, slots: Mapping[str, str]) -> None:
    if outside := [sku for sku, slot in slots.items() if slot not in shape.slot_numbers]:
        places = name_some([f"{slots[sku]} for {sku}" for sku in outside])
        raise Problem(422, "unknown_slot", f"No such slot: {places}. {shape.describe_slots()}", skus=outside)
    for slot, times in Counter(slots.values()).items():
        if times > 1:
            sharing = [sku for sku in slots if slots[sku] == slot]
            detail = (
                f"Slot {slot} would hold {name_some(sharing)}, and a slot holds one item. "
                "Give the others another slot, or null, in the same request."
            )
            raise Problem(409, "slot_taken", detail, skus=sharing)
