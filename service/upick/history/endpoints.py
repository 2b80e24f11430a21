from typing import Annotated, Any
from uuid import UUID

from fastapi import APIRouter, Query, Request

from upick.api.context import Db, Paged, ZoneInPath
from upick.history import queries
from upick.history.correlations import read_correlations, recompute_correlations
from upick.history.importing import undoing, uploads
from upick.history.options import HistoryOptions, ItemOptions
from upick.history.schemas import (
    CorrelationQuery,
    Correlations,
    HistoryReport,
    ImportAnswer,
    ImportList,
    ItemReport,
)
from upick.keys.access import Planner, PlannerOrWms, check_all_zones, check_zone
from upick.zones.queries import get_zone

router = APIRouter(tags=["History and imports"])


def file_as_body(example: str) -> dict[str, Any]:
    return {
        "requestBody": {
            "required": True,
            "description": "CSV, TSV, xlsx or JSON. Its kind is told from its content.",
            "content": {
                "text/csv": {"schema": {"type": "string"}, "example": example},
                "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
            },
        }
    }


HISTORY_FILE = file_as_body("order_id,sku,quantity,date\nSO-1,0017,3,2026-03-14 08:26\n")


@router.post("/zones/{zone}/history", openapi_extra=HISTORY_FILE)
async def import_history(
    _: PlannerOrWms, request: Request, zone: ZoneInPath, options: Annotated[HistoryOptions, Query()]
) -> HistoryReport:
    """Add a file of order lines, all or nothing. Where files overlap, the later one wins.

    A file that can be read in two ways is a 422 whose `option` settles it, with its `choices`.
    """
    return await uploads.receive(request, zone, options, uploads.import_history, get_zone)


@router.post(
    "/zones/{zone}/items/import",
    openapi_extra=file_as_body("sku,name,weight (g),slot\n0017,Hex bolt,400,L-01-2\n"),
)
async def import_items(
    _: PlannerOrWms, request: Request, zone: ZoneInPath, options: Annotated[ItemOptions, Query()]
) -> ItemReport:
    """Add or update the items in a file, all or nothing. A blank cell leaves its field as it is."""
    return await uploads.receive(request, zone, options, uploads.import_items, get_zone)


@router.get("/zones/{zone}/imports")
def list_imports(_: PlannerOrWms, db: Db, zone: ZoneInPath, paging: Paged) -> ImportList:
    """Newest first."""
    with db.begin() as connection:
        return queries.list_imports(connection, get_zone(connection, zone), paging)


@router.delete("/imports/{import_id}")
def undo_import(caller: PlannerOrWms, db: Db, import_id: UUID) -> ImportAnswer:
    """Take an import back, and with it bring back what it had overridden. Items that it added stay known."""
    with db.begin() as connection:
        found = queries.get_import(connection, import_id)
        if found.site:
            check_all_zones(caller)
        check_zone(caller, found.zone)
        undoing.undo_import(connection, found)
    return found


@router.post("/zones/{zone}/correlations")
def compute_correlations(
    _: Planner, db: Db, zone: ZoneInPath, query: Annotated[CorrelationQuery, Query()]
) -> Correlations:
    """Recompute μ and σ over the window now, and answer as GET does."""
    with db.begin() as connection:
        stored = get_zone(connection, zone)
        recompute_correlations(connection, stored)
        return read_correlations(connection, stored, query.sku, query.limit)


@router.get("/zones/{zone}/correlations")
def get_correlations(
    _: PlannerOrWms, db: Db, zone: ZoneInPath, query: Annotated[CorrelationQuery, Query()]
) -> Correlations:
    """μ and σ as last computed, highest first."""
    with db.begin() as connection:
        return read_correlations(connection, get_zone(connection, zone), query.sku, query.limit)
