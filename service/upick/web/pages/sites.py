"""A site: its zones' work and queues, its orders, and its imports."""

from datetime import UTC, datetime
from typing import Annotated
from uuid import UUID

from fastapi import Query, Response

from upick.api.context import Config, Db, SiteInPath
from upick.api.fields import BlankIsNone, Text
from upick.db.paging import Paging
from upick.files.report import REASONS
from upick.history.options import HistoryOptions, SiteItemOptions, for_page
from upick.history.queries import known_skus, list_imports
from upick.keys.access import check_all_zones
from upick.plans.sites.queries import leading_plan
from upick.sites.orders import queries
from upick.sites.orders.queries import ListedStatus
from upick.sites.overview import read_overview
from upick.web.pages.visit import ROWS_A_PAGE, PageNumber, Rows, Visit, page_router
from upick.zones.sites.catalogue import list_items
from upick.zones.sites.queries import get_site

router = page_router()

_OPEN_ORDERS_LISTED = 15
_Search = Annotated[Annotated[Text | None, BlankIsNone], Query()]


@router.get("/app/sites/{site}")
def site_page(
    visit: Visit, db: Db, site: SiteInPath, days: Annotated[int, Query(ge=1, le=90)] = 7
) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        overview = read_overview(connection, stored, days)
        page = queries.order_page(connection, stored.id, Paging(limit=_OPEN_ORDERS_LISTED), "open")
        plan = leading_plan(connection, stored)
    orders = queries.current_answers(db, queries.orders_on(page))
    context = {"overview": overview, "days": days, "orders": orders, "has_more": bool(page.next_cursor)}
    return visit.page("site", site=stored, plan=plan, now=datetime.now(UTC), **context)


@router.get("/app/sites/{site}/orders")
def site_orders_page(
    visit: Visit,
    db: Db,
    site: SiteInPath,
    paging: Rows,
    status: Annotated[Annotated[ListedStatus | None, BlankIsNone], Query()] = None,
    order_id: _Search = None,
) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        page = queries.order_page(connection, stored.id, paging, status, order_id, newest_first=True)
    orders = queries.current_answers(db, queries.orders_on(page))
    context = {"orders": orders, "status": status, "order_id": order_id, "next_cursor": page.next_cursor}
    return visit.page("site_orders", site=stored, now=datetime.now(UTC), **context)


@router.get("/app/orders/{id}")
def order_page(visit: Visit, db: Db, id: UUID) -> Response:
    check_all_zones(visit.key)
    order = queries.current_order(db, id)
    with db.begin() as connection:
        stored = get_site(connection, order.site)
    return visit.page("site_order", site=stored, order=order, now=datetime.now(UTC))


@router.get("/app/sites/{site}/items")
def site_items_page(
    visit: Visit, db: Db, site: SiteInPath, q: _Search = None, page: PageNumber = 1
) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        skus = [sku for sku in known_skus(connection, stored) if not q or q.casefold() in sku.casefold()]
        shown = list_items(connection, stored, skus[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE])
    return visit.page("site_items", site=stored, items=shown, q=q, pages=(page, ROWS_A_PAGE, len(skus)))


@router.get("/app/sites/{site}/imports")
def site_imports_page(visit: Visit, db: Db, site: SiteInPath, settings: Config, paging: Rows) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        found = list_imports(connection, stored, paging)
        has_items = bool(known_skus(connection, stored))
    return visit.page(
        "imports",
        site=stored,
        **dict(found),
        has_items=has_items,
        too_old=None,
        reasons=REASONS,
        options={"history": for_page(HistoryOptions), "items": for_page(SiteItemOptions)},
        max_upload_mb=settings.max_upload_mb,
    )
