from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from upick.db.paging import Page, Paging, read_page
from upick.db.tables.plans import plan_steps, plans
from upick.db.tables.zones import items, zones
from upick.db.work import drop_snapshot
from upick.errors import Problem
from upick.plans.news import tell_of
from upick.plans.records import StoredPlan
from upick.plans.schemas import Origin, PlanAnswer, PlanRequest, Status
from upick.plans.sites.schemas import SitePlanAnswer
from upick.plans.snapshot import Snapshot
from upick.zones.floor_plans import load_zone
from upick.zones.queries import get_zone, slot_map
from upick.zones.records import StoredZone
from upick.zones.sites.records import Owner

_PLANS = sa.select(
    plans.c.id.label("plan_id"),
    zones.c.name.label("zone"),
    plans.c.request["policy"].astext.label("policy"),
    sa.func.coalesce(plans.c.result, sa.text("'{}'")).label("result"),
    *plans.c["status", "origin", "progress", "error", "moves_done", "created_at", "decided_at"],
    *plans.c["approved_at", "request", "geometry", "previous_assignment"],
).join_from(plans, zones)


def get_plan(connection: sa.Connection, plan_id: UUID, *, lock: bool = False) -> StoredPlan:
    statement = _PLANS.where(plans.c.id == plan_id)
    row = connection.execute(statement.with_for_update(of=plans) if lock else statement).first()
    if row is None:
        detail = (
            f"There is no plan {plan_id}. List the zone's plans to find it; a site's is under /site-plans."
        )
        raise Problem(404, "unknown_plan", detail)
    return _read(connection, [row])[0]


def _read(connection: sa.Connection, rows: Sequence[sa.Row[*tuple[Any, ...]]]) -> list[StoredPlan]:
    """Plans of one zone. They are stored in the codes of their day, so a renaming cannot race a worker."""
    found = [StoredPlan.model_validate(row) for row in rows]
    if not found:
        return []
    zone = get_zone(connection, found[0].zone)
    return [
        plan
        if plan.has_floor_of(zone)
        else plan.under_present_codes(load_zone(connection, plan.geometry), zone)
        for plan in found
    ]


def page_of_plans(
    connection: sa.Connection,
    statement: sa.Select[*tuple[Any, ...]],
    paging: Paging,
    status: Status | None,
    origin: Origin | None,
) -> Page:
    if status:
        statement = statement.where(plans.c.status == status)
    if origin:
        statement = statement.where(plans.c.origin == origin)
    return read_page(connection, statement, plans.c.number, paging, newest_first=True)


def list_plans(
    connection: sa.Connection,
    zone_id: int,
    paging: Paging,
    status: Status | None = None,
    origin: Origin | None = None,
) -> tuple[list[StoredPlan], str | None]:
    page = page_of_plans(connection, _PLANS.where(plans.c.zone_id == zone_id), paging, status, origin)
    return _read(connection, page.rows), page.next_cursor


def newest_plan(
    connection: sa.Connection, zone_id: int, status: Status | None = None, origin: Origin | None = None
) -> StoredPlan | None:
    return next(iter(list_plans(connection, zone_id, Paging(limit=1), status, origin)[0]), None)


def answers(connection: sa.Connection, zone: StoredZone, found: Sequence[StoredPlan]) -> list[PlanAnswer]:
    slots = slot_map(connection, zone.id)
    return [
        answers(connection, zone, [get_plan(connection, shown.plan_id)])[0]
        if has_moved_on(connection, shown)
        else shown
        for shown in (plan.answer(zone, slots) for plan in found)
    ]


def has_moved_on(connection: sa.Connection, shown: PlanAnswer | SitePlanAnswer) -> bool:
    """Whether it looks stale only because a lift was confirmed between reading it and reading the slots."""
    if not shown.stale or shown.status not in ("proposed", "moving"):
        return False
    return bool(
        connection.scalar(
            sa.select(plans.c.moves_done != shown.moves_done).where(plans.c.id == shown.plan_id)
        )
    )


def moving_plan_id(connection: sa.Connection, zone_id: int) -> UUID | None:
    plan_id: UUID | None = connection.scalar(
        sa.select(plans.c.id).where(plans.c.zone_id == zone_id, plans.c.status == "moving")
    )
    return plan_id


def insert_plan(
    connection: sa.Connection,
    plan_id: UUID,
    zone_id: int,
    snapshot: Snapshot,
    request: PlanRequest,
    **values: object,
) -> None:
    start = {"geometry": snapshot.geometry.model_dump(), "previous_assignment": snapshot.slots}
    connection.execute(
        plans.insert().values(id=plan_id, zone_id=zone_id, request=request.model_dump(), **start, **values)
    )


def update_plan(connection: sa.Connection, plan_id: UUID, **values: object) -> None:
    connection.execute(plans.update().where(plans.c.id == plan_id).values(values))


def supersede_others(
    connection: sa.Connection, owner: Owner, plan_id: UUID, slots: Mapping[str, object]
) -> None:
    """The plan that was active, and the proposals that start from another layout than `slots`."""
    outdated = (plans.c.status == "active") | (
        (plans.c.status == "proposed") & (plans.c.previous_assignment != slots)
    )
    _supersede(connection, owner, plans.c.id != plan_id, outdated)


def supersede_nightly_proposals(connection: sa.Connection, owner: Owner) -> None:
    _supersede(connection, owner, plans.c.origin == "nightly", plans.c.status == "proposed")


def end_computing(connection: sa.Connection, plan_id: UUID, **values: object) -> None:
    """A worker that is still at one of its steps finds it gone, and stops."""
    update_plan(connection, plan_id, finished_at=sa.func.now(), **values)
    connection.execute(plan_steps.delete().filter_by(plan_id=plan_id))
    drop_snapshot(connection, plan_id)


def _supersede(connection: sa.Connection, owner: Owner, *conditions: sa.ColumnElement[bool]) -> None:
    superseded = (
        plans.update()
        .filter_by(**owner.as_owner)
        .where(*conditions)
        .values(status="superseded")
        .returning(plans.c.id)
    )
    tell_of(connection, "plan.superseded", *connection.scalars(superseded))


def lifted_items(connection: sa.Connection, zone_id: int) -> dict[str, str]:
    """By SKU, the slot that each item in staging is bound for."""
    lifted = sa.select(items.c.sku, items.c.lifted_to).where(
        items.c.zone_id == zone_id, items.c.lifted_to.is_not(None)
    )
    return {row.sku: row.lifted_to for row in connection.execute(lifted)}


def set_lifted_items(connection: sa.Connection, zone_id: int, targets: Mapping[str, str]) -> None:
    """These and no others. The caller raises the zone's version."""
    for sku in {sku for sku, _ in lifted_items(connection, zone_id).items() ^ targets.items()}:
        connection.execute(
            items.update().filter_by(zone_id=zone_id, sku=sku).values(lifted_to=targets.get(sku))
        )
