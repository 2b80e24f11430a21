from typing import Annotated

from fastapi import APIRouter, Query, Request

from upick.api.context import Db, Paged, SiteInPath
from upick.api.fields import Text
from upick.db.database import allow_long_work
from upick.history.correlations import read_correlations, recompute_correlations
from upick.history.endpoints import HISTORY_FILE, file_as_body
from upick.history.importing import uploads
from upick.history.options import HistoryOptions, SiteItemOptions
from upick.history.queries import list_imports
from upick.history.schemas import CorrelationQuery, Correlations, HistoryReport, ImportList, ItemReport
from upick.keys.access import Anyone, Planner, PlannerOrWms, check_all_zones
from upick.sites.orders import endpoints as orders
from upick.zones.paging import PagedByName
from upick.zones.plan_moves import PlanMoves
from upick.zones.sites import catalogue, items, queries
from upick.zones.sites.queries import get_site
from upick.zones.sites.schemas import SiteAnswer, SiteItemList, SiteItemsRequest, SiteList

router = APIRouter(tags=["Sites"])
router.include_router(orders.router)


@router.get("/sites")
def list_sites(caller: Anyone, db: Db) -> SiteList:
    """Everything about a site needs a key that is not limited to zones."""
    check_all_zones(caller)
    with db.begin() as connection:
        return SiteList(sites=queries.list_sites(connection))


@router.get("/sites/{site}", name="get_site")
def read_site(_: Anyone, db: Db, site: SiteInPath) -> SiteAnswer:
    with db.begin() as connection:
        return SiteAnswer(name=site, zones=[zone.name for zone in get_site(connection, site).zones])


@router.put("/sites/{site}/items")
def put_site_items(
    _: PlannerOrWms,
    db: Db,
    site: SiteInPath,
    body: SiteItemsRequest,
    protect_plan: Annotated[bool, Query(description="As for a zone's items.")] = False,
    plan_moves: Annotated[PlanMoves, Query(description="As for a zone's items.")] = "undo",
) -> SiteItemList:
    """Add or update the items listed, all or none. An item that changes zone takes its demand with it."""
    with db.begin() as connection:
        stored = get_site(connection, site, lock=True)
        allow_long_work(connection)
        found = items.put_items(
            connection, stored, body.items, protect_plan=protect_plan, plan_moves=plan_moves
        )
    return SiteItemList(items=found)


@router.get("/sites/{site}/items")
def list_site_items(_: Anyone, db: Db, site: SiteInPath, paging: PagedByName) -> SiteItemList:
    """The items of all its zones and those that have none, each SKU once."""
    with db.begin() as connection:
        found = catalogue.list_items(connection, get_site(connection, site))
    if paging is None:
        return SiteItemList(items=found)
    found = [item for item in found if item.sku > paging.after]
    return SiteItemList(items=found[: paging.limit], next_cursor=paging.next_cursor([i.sku for i in found]))


@router.delete("/sites/{site}/items", status_code=204)
def delete_site_item(_: PlannerOrWms, db: Db, site: SiteInPath, sku: Annotated[Text, Query()]) -> None:
    """Delete one item from the site and all its zones, unless an open order holds it."""
    with db.begin() as connection:
        items.delete_item(connection, get_site(connection, site, lock=True), sku)


@router.post("/sites/{site}/history", openapi_extra=HISTORY_FILE)
async def import_site_history(
    _: PlannerOrWms, request: Request, site: SiteInPath, options: Annotated[HistoryOptions, Query()]
) -> HistoryReport:
    """As for a zone. With `create_items`, unknown SKUs become items that have no zone yet."""
    return await uploads.receive(request, site, options, uploads.import_history, get_site)


@router.post(
    "/sites/{site}/items/import", openapi_extra=file_as_body("sku,name,zone,slot\n0017,Bolt,A,L-01-2\n")
)
async def import_site_items(
    _: PlannerOrWms, request: Request, site: SiteInPath, options: Annotated[SiteItemOptions, Query()]
) -> ItemReport:
    """As for a zone. A slot code that several zones have needs a zone, unless the item is in one."""
    return await uploads.receive(request, site, options, uploads.import_items, get_site)


@router.get("/sites/{site}/imports")
def list_site_imports(_: PlannerOrWms, db: Db, site: SiteInPath, paging: Paged) -> ImportList:
    """Newest first. Those of its zones are listed there."""
    with db.begin() as connection:
        return list_imports(connection, get_site(connection, site), paging)


@router.post("/sites/{site}/correlations")
def compute_site_correlations(
    _: Planner, db: Db, site: SiteInPath, query: Annotated[CorrelationQuery, Query()]
) -> Correlations:
    """Recompute μ and σ over whole orders now, and answer as GET does."""
    with db.begin() as connection:
        stored = get_site(connection, site)
        recompute_correlations(connection, stored)
        return read_correlations(connection, stored, query.sku, query.limit)


@router.get("/sites/{site}/correlations")
def get_site_correlations(
    _: PlannerOrWms, db: Db, site: SiteInPath, query: Annotated[CorrelationQuery, Query()]
) -> Correlations:
    """μ and σ as last computed, highest first."""
    with db.begin() as connection:
        return read_correlations(connection, get_site(connection, site), query.sku, query.limit)
