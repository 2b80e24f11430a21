"""Ask for a plan, judge it, and carry it out."""

from collections.abc import Sequence
from uuid import UUID

from fastapi import Response

from upick.api.context import Db
from upick.engine.slotting.model import POLICIES, Batching
from upick.keys.access import Planner
from upick.plans import queries
from upick.plans.schemas import MoveAnswer, PlanAnswer
from upick.plans.sites.queries import find_site_name
from upick.plans.sites.schemas import SitePlanAnswer
from upick.plans.unslotted import unslotted_demand
from upick.web.pages.heat import load_heat, moved_skus, worth_marking
from upick.web.pages.rendering import redirect
from upick.web.pages.visit import (
    ROWS_A_PAGE,
    PageNumber,
    Pages,
    Rows,
    Visit,
    VisitedZone,
    cut_page,
    page_router,
)
from upick.zones.floor_plans import load_zone
from upick.zones.queries import count_items, item_names

router = page_router()

# More would only hide each other.
_MOST_ARROWS = 14
_UNSLOTTED_NAMED = 12
_UNSLOTTED_LISTED = 200


@router.get("/app/zones/{zone}/plans")
def plans_page(visit: Visit, stored: VisitedZone, db: Db, paging: Rows) -> Response:
    with db.begin() as connection:
        plans, next_cursor = queries.list_plans(connection, stored.id, paging)
        return visit.page(
            "planning/plans",
            stored,
            plans=queries.answers(connection, stored, plans),
            next_cursor=next_cursor,
            policies=sorted(POLICIES, key=lambda policy: policy != "optimized"),
            has_items=count_items(connection, stored.id) > 0,
            heat=load_heat(connection, stored),
        )


@router.get("/app/zones/{zone}/unslotted-demand")
def unslotted_page(visit: Visit, _: Planner, stored: VisitedZone, db: Db) -> Response:
    with db.begin() as connection:
        return visit.page(
            "planning/unslotted", stored, missed=unslotted_demand(connection, stored, _UNSLOTTED_LISTED)
        )


@router.get("/app/plans/{plan_id}")
def plan_page(visit: Visit, db: Db, plan_id: UUID, page: PageNumber | None = None) -> Response:
    with db.begin() as connection:
        # A zone's pages also link to the site plans that have changed it.
        if find_site_name(connection, plan_id):
            return redirect(visit.request, f"/app/site-plans/{plan_id}")
        stored = queries.get_plan(connection, plan_id)
        zone = visit.zone(stored.zone)
        plan, heat = queries.answers(connection, zone, [stored])[0], load_heat(connection, zone)
        before, after = plan.previous_assignment, plan.assignment
        moved = worth_marking(moved_skus(before, after), before)
        moves, pages = page_of_moves(plan, page)
        unslotted = heat.most_ordered(plan.unslotted)[:_UNSLOTTED_NAMED]
        arrows = [(before[sku], after[sku]) for sku in sorted(moved & before.keys() & after.keys())]
        return visit.page(
            "planning/plan",
            zone,
            plan=plan,
            heat=heat,
            shape=load_zone(connection, plan.geometry),
            before=heat.cells(connection, before, moved),
            after=heat.cells(connection, after, moved),
            moved=moved,
            arrows=arrows if len(arrows) <= _MOST_ARROWS else [],
            moves=moves,
            pages=pages,
            unslotted=unslotted,
            queue_depth=Batching().queue_depth,
            names=item_names(connection, zone.id, {*before, *after, *unslotted}),
        )


def page_of_moves(plan: PlanAnswer | SitePlanAnswer, page: int | None) -> tuple[Sequence[MoveAnswer], Pages]:
    """Unless a page is asked for, the list opens at the next move to be made."""
    next_move = plan.moves_done if plan.status == "moving" else 0
    return cut_page(plan.moves, page or next_move // ROWS_A_PAGE + 1)
