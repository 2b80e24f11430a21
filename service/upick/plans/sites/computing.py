"""Ask for a site's plan, and compute it in steps that are each a job.

One step shares the items out, one for each zone slots it, and a last one evens out the work and lists the
moves. A step ends in the transaction that queues those after it, with the plan locked, so none is doubled.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Literal
from uuid import UUID, uuid4

import sqlalchemy as sa

from upick.db.queue import defer
from upick.db.tables.plans import plan_steps, plans
from upick.db.work import Attempt, check_room
from upick.engine.allocation.description import describe_site_plan
from upick.engine.allocation.layouts import SiteSearch, settle, share_out, slot_zone, zones_to_slot
from upick.engine.allocation.plan import SitePlan
from upick.errors import Problem
from upick.plans.computing import figures_of
from upick.plans.floor import safe_stops, stacked_slots
from upick.plans.moving import check_none_moving
from upick.plans.news import tell_of
from upick.plans.queries import end_computing
from upick.plans.sites import queries
from upick.plans.sites.schemas import SiteMoveAnswer, SitePlanRequest, SitePlanResult
from upick.plans.sites.snapshot import SiteSnapshot, load_snapshot, save_snapshot, take_snapshot
from upick.zones.sites.records import StoredSite

Kind = Literal["share_out", "slot_zone", "settle"]
# About how the time is divided.
_SHARES: dict[Kind, float] = {"share_out": 0.45, "slot_zone": 0.45, "settle": 0.1}


def request_plan(connection: sa.Connection, site: StoredSite, request: SitePlanRequest) -> UUID:
    check_room(connection, plans, site.as_owner)
    for zone in site.zones:
        check_none_moving(connection, zone)
    snapshot = take_snapshot(connection, site)
    if not snapshot.site.items:
        detail = f"Site {site.name!r} has no items. Add them, or import history with create_items=true."
        raise Problem(422, "no_items", detail)
    plan_id = uuid4()
    queries.insert_plan(connection, plan_id, site, snapshot, request, status="computing", origin="request")
    save_snapshot(connection, plan_id, site, snapshot)
    _queue(connection, plan_id, "share_out")
    return plan_id


def compute_step(attempt: Attempt) -> None:
    with attempt.database.begin() as connection:
        # Holding the row keeps a rejection from dropping the snapshot under us.
        attempt.update(connection, status="running", progress=0)
        step = connection.execute(sa.select(plan_steps).filter_by(id=attempt.row_id)).one()
        request = connection.execute(sa.select(plans.c.request).filter_by(id=step.plan_id)).scalar_one()
        snapshot = load_snapshot(connection, step.plan_id)
        places = _places(connection, step.plan_id, step.kind)
    site = snapshot.site
    search = SiteSearch(**SitePlanRequest.model_validate(request).model_dump(exclude={"policy"}))
    if step.kind == "share_out":
        layout = share_out(site, search, attempt.report)
        _go_on(attempt, step.plan_id, site.assignment(layout), zones_to_slot(site, search, layout))
    elif step.kind == "slot_zone":
        slotted = slot_zone(site, search, site.read_layout(places), step.zone_number, attempt.report)
        _go_on(attempt, step.plan_id, slotted, [])
    else:
        plan = describe_site_plan(
            site, search, settle(site, search, site.read_layout(places)), attempt.report
        )
        result = plan_result(plan, snapshot).model_dump()
        with attempt.database.begin() as connection:
            _lock_plan(connection, step.plan_id)
            attempt.finish(connection, status="done")
            end_computing(connection, step.plan_id, status="proposed", progress=1, result=result)
            tell_of(connection, "plan.proposed", step.plan_id)


def fail_plan(connection: sa.Connection, step_id: UUID) -> None:
    step = connection.execute(sa.select(*plan_steps.c["plan_id", "error"]).filter_by(id=step_id)).one()
    end_computing(connection, step.plan_id, status="failed", progress=1, error=step.error)
    tell_of(connection, "plan.failed", step.plan_id)


def _places(connection: sa.Connection, plan_id: UUID, kind: Kind) -> dict[str, tuple[str, str]]:
    """What the steps before have found. No zone sees another's, so their order does not change the plan."""
    found = sa.select(plan_steps.c.places).filter_by(plan_id=plan_id).where(plan_steps.c.kind != kind)
    steps = connection.scalars(found.order_by(plan_steps.c.number))
    return {sku: (zone, slot) for places in steps for sku, (zone, slot) in places.items()}


def _go_on(attempt: Attempt, plan_id: UUID, places: Mapping[str, tuple[str, str]], zones: list[int]) -> None:
    with attempt.database.begin() as connection:
        _lock_plan(connection, plan_id)
        attempt.finish(connection, status="done", places=places)
        for number in zones:
            _queue(connection, plan_id, "slot_zone", number, len(zones))
        if not connection.scalar(
            sa.select(plan_steps.c.id).filter_by(plan_id=plan_id, finished_at=None).limit(1)
        ):
            _queue(connection, plan_id, "settle")


def _lock_plan(connection: sa.Connection, plan_id: UUID) -> None:
    connection.execute(sa.select(plans.c.id).filter_by(id=plan_id).with_for_update())


def _queue(
    connection: sa.Connection, plan_id: UUID, kind: Kind, zone_number: int | None = None, one_of: int = 1
) -> None:
    step_id = uuid4()
    step = {"kind": kind, "zone_number": zone_number, "share": _SHARES[kind] / one_of}
    connection.execute(plan_steps.insert().values(id=step_id, plan_id=plan_id, status="queued", **step))
    defer(connection, "compute_plan_step", step_id, urgent=True)


def plan_result(plan: SitePlan, snapshot: SiteSnapshot) -> SitePlanResult:
    stacked = {zone.name: stacked_slots(zone.zone.floor) for zone in snapshot.site.zones}
    stops = safe_stops(
        (move, move.source in stacked[move.source_zone], move.target in stacked[move.target_zone])
        for move in plan.moves
    )
    moves = [
        SiteMoveAnswer(step=k, **asdict(move), safe_stop=next(stops)) for k, move in enumerate(plan.moves, 1)
    ]
    return SitePlanResult.model_validate(
        figures_of(plan, plan.lift_cost, snapshot.facts.orders_per_day)
        | {name: getattr(plan, name) for name in ("changing_zone", "current", "proposed", "balance")}
        | {"assignment": {sku: place._asdict() for sku, place in plan.assignment.items()}, "moves": moves}
    )
