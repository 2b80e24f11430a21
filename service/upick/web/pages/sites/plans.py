"""Ask for a site's plan, judge it, and carry it out."""

from uuid import UUID

from fastapi import Response

from upick.api.context import Db, SiteInPath
from upick.db.paging import Paging
from upick.keys.access import check_all_zones
from upick.nightly.queries import list_site_runs
from upick.plans.sites import queries
from upick.web.pages.planning.plans import page_of_moves
from upick.web.pages.visit import PageNumber, Rows, Visit, page_router
from upick.zones.sites.queries import get_site, item_names

router = page_router()

_RUNS_LISTED = 7


@router.get("/app/sites/{site}/plans")
def site_plans_page(visit: Visit, db: Db, site: SiteInPath, paging: Rows) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        listed = queries.summaries(connection, stored, paging)
        return visit.page(
            "sites/plans",
            site=stored,
            plans=listed.plans,
            next_cursor=listed.next_cursor,
            runs=list_site_runs(connection, stored.id, Paging(limit=_RUNS_LISTED)).runs,
        )


@router.get("/app/site-plans/{plan_id}")
def site_plan_page(visit: Visit, db: Db, plan_id: UUID, page: PageNumber | None = None) -> Response:
    check_all_zones(visit.key)
    with db.begin() as connection:
        site = get_site(connection, queries.site_name(connection, plan_id))
        plan = queries.answer(connection, site, plan_id)
        moves, pages = page_of_moves(plan, page)
        names = item_names(connection, site, [move.sku for move in moves if move.sku is not None])
        return visit.page(
            "sites/plan",
            site=site,
            plan=plan,
            moves=moves,
            pages=pages,
            names=names,
        )
