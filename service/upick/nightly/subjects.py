"""What a nightly run reviews: the slots of a zone, or which zone of a site each item is in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol
from uuid import UUID

import sqlalchemy as sa

from upick.engine.allocation.review import review_site
from upick.engine.slotting import review_slotting
from upick.engine.slotting.judging.verdict import Found, Review
from upick.engine.slotting.model import Progress
from upick.errors import Problem
from upick.nightly.schemas import Outcome
from upick.plans import computing, queries
from upick.plans.change import Change
from upick.plans.moving import ZoneChange
from upick.plans.schemas import Figures, PlanRequest, PlanState
from upick.plans.sites import computing as site_computing
from upick.plans.sites import queries as site_queries
from upick.plans.sites import snapshot as site_snapshot
from upick.plans.sites.moving import SiteChange
from upick.plans.sites.schemas import SitePlanRequest
from upick.plans.snapshot import take_snapshot
from upick.zones.queries import plan_under_way
from upick.zones.records import StoredZone
from upick.zones.sites.records import StoredSite


@dataclass(frozen=True)
class Verdict:
    """`insert_plan` stores a new proposal, given a connection, its id and further columns."""

    outcome: Outcome
    detail: str
    plan_id: UUID | None = None
    insert_plan: Callable[..., None] | None = None


class _Reviewer(Protocol):
    def __call__(self, *, as_proposed: bool) -> Verdict: ...


@dataclass(frozen=True)
class Subject:
    """`earlier` is the last nightly proposal, if it could still be carried out.

    `review` judges the present layout, or `as_proposed` the one of that proposal. It needs no connection.
    """

    orders: int
    moving: UUID | None
    earlier: PlanState | None
    review: _Reviewer


def zone_subject(connection: sa.Connection, zone: StoredZone, progress: Progress) -> Subject:
    snapshot = take_snapshot(connection, zone)
    earlier = queries.newest_plan(connection, zone.id, origin="nightly")

    def review(*, as_proposed: bool) -> Verdict:
        slots = earlier.result.assignment if earlier and as_proposed else snapshot.slots
        found = review_slotting(
            snapshot.zone,
            [replace(item, slot=slots.get(item.sku)) for item in snapshot.items],
            snapshot.demand,
            lift_cost=zone.lift_cost,
            horizon_orders=zone.payback_days * snapshot.orders_per_day,
            visit_cost=zone.visit_cost,
            rules=snapshot.rules,
            progress=progress,
        )
        insert = partial(queries.insert_plan, zone_id=zone.id, snapshot=snapshot, request=PlanRequest())
        return _verdict(found, lambda plan: computing.plan_result(plan, snapshot), insert)

    standing = earlier if earlier and _still_stands(ZoneChange(connection, earlier, zone)) else None
    return Subject(len(snapshot.demand), plan_under_way(connection, zone.id), standing, review)


def site_subject(connection: sa.Connection, site: StoredSite, progress: Progress) -> Subject:
    """It keeps to the `max_imbalance` of the active plan, and to the shortest `payback_days` of any zone."""
    snapshot = site_snapshot.take_snapshot(connection, site)
    earlier = site_queries.newest_plan(connection, site, origin="nightly")
    active = site_queries.newest_plan(connection, site, "active")
    request = SitePlanRequest(max_imbalance=active.request.max_imbalance) if active else SitePlanRequest()
    horizon = min(zone.payback_days for zone in site.zones) * snapshot.facts.orders_per_day

    def review(*, as_proposed: bool) -> Verdict:
        judged = snapshot.site
        if earlier and as_proposed:
            places = {sku: (at.zone, at.slot) for sku, at in earlier.result.assignment.items()}
            judged = replace(judged, current=judged.read_layout(places))
        found = review_site(judged, horizon, request.max_imbalance, progress)
        insert = partial(site_queries.insert_plan, site=site, snapshot=snapshot, request=request)
        return _verdict(found, lambda plan: site_computing.plan_result(plan, snapshot), insert)

    moving = next(filter(None, (plan_under_way(connection, zone.id) for zone in site.zones)), None)
    standing = earlier if earlier and _still_stands(SiteChange(connection, earlier, site)) else None
    return Subject(len(snapshot.demand), moving, standing, review)


def _verdict(
    review: Review[Found], result_of: Callable[[Found], Figures], insert: Callable[..., None]
) -> Verdict:
    if review.reason != "pays_back":
        return Verdict(review.reason, review.detail)
    assert review.plan is not None
    return Verdict(
        "proposed", review.detail, insert_plan=partial(insert, result=result_of(review.plan).model_dump())
    )


def _still_stands(change: Change) -> bool:
    if change.plan.status not in ("proposed", "rejected") or change.plan.moves_done or not change.fits():
        return False
    try:
        change.check_can_start()
    except Problem:
        return False
    return True
