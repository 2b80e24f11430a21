from collections.abc import Sequence
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from upick.db.paging import Paging
from upick.db.tables.plans import plan_steps, plans
from upick.db.tables.zones import items, sites
from upick.errors import Problem
from upick.plans.queries import has_moved_on, page_of_plans
from upick.plans.records import is_same_floor, present_codes
from upick.plans.schemas import Origin, Status
from upick.plans.sites.records import Layouts, StoredSitePlan
from upick.plans.sites.schemas import SitePlanAnswer, SitePlanList, SitePlanRequest, SitePlanSummary
from upick.plans.sites.snapshot import SiteSnapshot
from upick.zones.floor_plans import load_zone
from upick.zones.sites.records import StoredSite

_STEPS_DONE = sa.select(sa.func.sum(plan_steps.c.share * plan_steps.c.progress)).where(
    plan_steps.c.plan_id == plans.c.id
)
_PLANS = sa.select(
    plans.c.id.label("plan_id"),
    sites.c.name.label("site"),
    plans.c.request["policy"].astext.label("policy"),
    sa.func.coalesce(plans.c.result, sa.text("'{}'")).label("result"),
    sa.func.coalesce(_STEPS_DONE.scalar_subquery(), plans.c.progress).label("progress"),
    plans.c.geometry.label("geometries"),
    plans.c.previous_assignment.label("before"),
    *plans.c["status", "origin", "error", "moves_done", "created_at", "decided_at", "approved_at", "request"],
).join_from(plans, sites)


def find_site_name(connection: sa.Connection, plan_id: UUID) -> str | None:
    name: str | None = connection.scalar(
        sa.select(sites.c.name).join_from(plans, sites).where(plans.c.id == plan_id)
    )
    return name


def site_name(connection: sa.Connection, plan_id: UUID) -> str:
    if (name := find_site_name(connection, plan_id)) is None:
        raise Problem(
            404, "unknown_plan", f"There is no site plan {plan_id}. List the site's plans to find it."
        )
    return name


def get_plan(
    connection: sa.Connection, site: StoredSite, plan_id: UUID, *, lock: bool = False
) -> StoredSitePlan:
    statement = _PLANS.where(plans.c.id == plan_id)
    return _read(
        connection, site, connection.execute(statement.with_for_update(of=plans) if lock else statement).one()
    )


def _read(connection: sa.Connection, site: StoredSite, row: sa.Row[*tuple[Any, ...]]) -> StoredSitePlan:
    """It is stored in the slot codes of its day, as a zone's plan is."""
    plan, codes = StoredSitePlan.model_validate(row), {}
    for zone in site.zones:
        then = plan.geometries.get(zone.name)
        if (
            then
            and not is_same_floor(then, zone)
            and (now := present_codes(load_zone(connection, then), zone))
        ):
            codes[zone.name] = now
    return plan.under_codes(site, codes) if codes else plan


def list_plans(
    connection: sa.Connection,
    site: StoredSite,
    paging: Paging,
    status: Status | None = None,
    origin: Origin | None = None,
) -> tuple[Sequence[StoredSitePlan], str | None]:
    page = page_of_plans(connection, _PLANS.where(plans.c.site_id == site.id), paging, status, origin)
    return [_read(connection, site, row) for row in page.rows], page.next_cursor


def newest_plan(
    connection: sa.Connection, site: StoredSite, status: Status | None = None, origin: Origin | None = None
) -> StoredSitePlan | None:
    return next(iter(list_plans(connection, site, Paging(limit=1), status, origin)[0]), None)


def insert_plan(
    connection: sa.Connection,
    plan_id: UUID,
    site: StoredSite,
    snapshot: SiteSnapshot,
    request: SitePlanRequest,
    **values: object,
) -> None:
    zones = snapshot.facts.zones
    start = {
        "geometry": {zone.name: zone.geometry.model_dump() for zone in zones},
        "previous_assignment": {
            zone.name: {item.sku: item.slot for item in zone.items if item.slot} for zone in zones
        },
    }
    connection.execute(
        plans.insert().values(id=plan_id, site_id=site.id, request=request.model_dump(), **start, **values)
    )


def layouts_of(connection: sa.Connection, site: StoredSite) -> Layouts:
    layouts: dict[int, dict[str, str]] = {zone.id: {} for zone in site.zones}
    slotted = sa.select(*items.c["zone_id", "sku", "slot"]).where(
        items.c.zone_id.in_(list(layouts)), items.c.slot.is_not(None)
    )
    for zone_id, sku, slot in connection.execute(slotted):
        layouts[zone_id][sku] = slot
    return {zone.name: layouts[zone.id] for zone in site.zones}


def _answers(
    connection: sa.Connection, site: StoredSite, found: Sequence[StoredSitePlan]
) -> list[SitePlanAnswer]:
    layouts = layouts_of(connection, site)
    return [
        answer(connection, site, shown.plan_id) if has_moved_on(connection, shown) else shown
        for shown in (plan.answer(site, layouts) for plan in found)
    ]


def answer(connection: sa.Connection, site: StoredSite, plan_id: UUID) -> SitePlanAnswer:
    return _answers(connection, site, [get_plan(connection, site, plan_id)])[0]


def summaries(
    connection: sa.Connection, site: StoredSite, paging: Paging, status: Status | None = None
) -> SitePlanList:
    found, next_cursor = list_plans(connection, site, paging, status)
    shown = [SitePlanSummary.model_validate(dict(plan)) for plan in _answers(connection, site, found)]
    return SitePlanList(plans=shown, next_cursor=next_cursor)


def leading_plan(connection: sa.Connection, site: StoredSite) -> SitePlanAnswer | None:
    """The one under way, or else the newest that is being made, is proposed or is active."""
    statuses: tuple[Status, ...] = ("moving", "computing", "proposed", "active")
    plan = next(filter(None, (newest_plan(connection, site, status) for status in statuses)), None)
    return _answers(connection, site, [plan])[0] if plan else None
