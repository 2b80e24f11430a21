"""A site: its zones' work and queues, its orders, and its imports."""

from typing import Annotated
from uuid import UUID

from fastapi import Query, Response

from upick.api.context import Config, Db, Filter, SiteInPath
from upick.api.fields import Text
from upick.db.paging import Paging
from upick.history.options import SiteItemOptions
from upick.history.queries import known_skus, list_imports
from upick.keys.access import check_all_zones
from upick.plans.sites.queries import leading_plan
from upick.sites.orders import queries
from upick.sites.orders.queries import ListedStatus
from upick.sites.overview import read_overview
from upick.web.pages.planning.history import upload_form
from upick.web.pages.visit import PageNumber, Rows, Visit, cut_page, page_router
from upick.zones.sites.catalogue import list_items
from upick.zones.sites.queries import get_site

router = page_router()

_OPEN_ORDERS_LISTED = 15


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
    return visit.page("sites/overview", site=stored, plan=plan, **context)


@router.get("/app/sites/{site}/orders")
def site_orders_page(
    visit: Visit,
    db: Db,
    site: SiteInPath,
    paging: Rows,
    status: Filter[ListedStatus] = None,
    order_id: Filter[Text] = None,
) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        page = queries.order_page(connection, stored.id, paging, status, order_id, newest_first=True)
    orders = queries.current_answers(db, queries.orders_on(page))
    context = {"orders": orders, "status": status, "order_id": order_id, "next_cursor": page.next_cursor}
    return visit.page("sites/orders", site=stored, **context)


@router.get("/app/orders/{id}")
def order_page(visit: Visit, db: Db, id: UUID) -> Response:
    check_all_zones(visit.key)
    order = queries.current_order(db, id)
    with db.begin() as connection:
        stored = get_site(connection, order.site)
    return visit.page("sites/order", site=stored, order=order)


@router.get("/app/sites/{site}/items")
def site_items_page(
    visit: Visit, db: Db, site: SiteInPath, q: Filter[Text] = None, page: PageNumber = 1
) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        skus = [sku for sku in known_skus(connection, stored) if not q or q.casefold() in sku.casefold()]
        on_page, pages = cut_page(skus, page)
        shown = list_items(connection, stored, on_page)
    return visit.page("sites/items", site=stored, items=shown, q=q, pages=pages)


@router.get("/app/sites/{site}/imports")
def site_imports_page(visit: Visit, db: Db, site: SiteInPath, settings: Config, paging: Rows) -> Response:
    with db.begin() as connection:
        stored = get_site(connection, site)
        found = list_imports(connection, stored, paging)
        has_items = bool(known_skus(connection, stored))
    return visit.page(
        "planning/imports",
        site=stored,
        **dict(found),
        has_items=has_items,
        too_old=None,
        **upload_form(SiteItemOptions, settings),
    )
