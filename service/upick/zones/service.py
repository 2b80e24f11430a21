"""Create, change and delete zones. Items follow their slots into a changed floor plan."""

import sqlalchemy as sa

from upick.db.database import allow_long_work
from upick.engine import Zone
from upick.errors import Problem, name_some
from upick.zones import queries
from upick.zones.floor_plans import engine_floor_plan, floor_plan_id, save_floor_plan
from upick.zones.followers import FloorChange, floor_changes
from upick.zones.items import write_slots
from upick.zones.records import StoredZone
from upick.zones.schemas import ZoneRequest
from upick.zones.sites import membership


def put_zone(connection: sa.Connection, name: str, request: ZoneRequest) -> tuple[StoredZone, bool]:
    """Create or change a zone, and say whether it is new."""
    floor_plan = engine_floor_plan(request.floor_plan) if request.floor_plan else None
    is_new = queries.insert_zone(connection, name, request.model_dump(exclude={"floor_plan", "site"}))
    before = queries.get_zone(connection, name, lock=True)
    changes = request.model_dump(exclude_unset=True, exclude={"floor_plan"})
    if floor_plan:
        changes = {"side_columns": 0, "end_columns": 0, "floor_plan_id": floor_plan_id(floor_plan)} | changes
        save_floor_plan(connection, before.id, floor_plan)
    elif request.side_columns or request.end_columns or "floor_plan" in request.model_fields_set:
        changes["floor_plan_id"] = None
    else:
        floor_plan = before.floor_plan
    zone = before.model_copy(update=changes | {"floor_plan": floor_plan})
    if not floor_plan and (lacking := [n for n in ("side_columns", "end_columns") if not getattr(zone, n)]):
        detail = f"{' and '.join(lacking)} must be at least 1 in a zone without a floor_plan."
        raise Problem(422, "invalid_request", detail)
    change = None if is_new or zone.engine.floor == before.engine.floor else FloorChange(before, zone)
    if change:
        changes["blocked_slots"] = list(map(change.code_for, zone.blocked_slots))
    _check_blocked_slots(zone.engine, changes.get("blocked_slots", zone.blocked_slots))
    if zone.site != before.site:
        membership.leave(connection, before)
        if zone.site:
            membership.join(connection, zone.site)
    if zone != before:
        queries.update_zone(connection, zone.id, **changes)
    zone = queries.get_zone(connection, name)
    if change:
        _follow_floor(connection, FloorChange(before, zone))
    if zone.geometry != before.geometry and queries.slot_map(connection, zone.id):
        queries.record_layout(connection, zone, "geometry")
    return zone, is_new


def _follow_floor(connection: sa.Connection, change: FloorChange) -> None:
    allow_long_work(connection)
    slots = queries.slot_map(connection, change.after.id)
    if stranded := {sku: slot for sku, slot in slots.items() if slot in change.removed}:
        places = name_some([f"{sku} in {slot}" for sku, slot in stranded.items()])
        detail = f"The changed zone has no slot for {places}. Move or unslot these items first."
        raise Problem(409, "items_outside_zone", detail, skus=list(stranded), slots=list(stranded.values()))
    if renamed := {sku: change.renamed[slot] for sku, slot in slots.items() if slot in change.renamed}:
        write_slots(connection, change.after, renamed, "renamed")
    floor_changes.tell(connection, change)


def delete_zone(connection: sa.Connection, name: str, *, with_history: bool) -> None:
    zone = queries.get_zone(connection, name, lock=True)
    allow_long_work(connection)
    membership.leave(connection, zone)
    queries.lock_out_orders(connection, zone.id)
    if not with_history and queries.has_history(connection, zone.id):
        detail = f"Zone {name!r} has routes or imports. Pass with_history=true to delete those too."
        raise Problem(409, "zone_has_history", detail)
    queries.delete_zone(connection, zone.id)


def _check_blocked_slots(shape: Zone, blocked: list[str]) -> None:
    if unknown := [slot for slot in blocked if slot not in shape.slot_numbers]:
        detail = f"blocked_slots names {name_some(unknown)}, outside the zone. {shape.describe_slots()}"
        raise Problem(422, "unknown_slot", detail, slots=unknown)
