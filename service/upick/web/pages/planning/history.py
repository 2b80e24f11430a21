"""Imports, what they say about demand, and the nightly runs that act on it."""

from datetime import UTC, datetime, timedelta
from typing import Any

from fastapi import Response

from upick.api.context import Config, Db
from upick.files.report import REASONS
from upick.history.correlations import read_correlations
from upick.history.options import HistoryOptions, ItemOptions, for_page
from upick.history.queries import list_imports
from upick.keys.access import Planner
from upick.nightly.queries import list_runs
from upick.routes.queries import last_routed_at
from upick.settings import Settings
from upick.web.pages.heat import load_heat
from upick.web.pages.visit import Rows, Visit, VisitedZone, page_router
from upick.zones.queries import count_items, item_names, slot_map

router = page_router()

_PAIRS_LISTED = 30
_PAIRS_DRAWN = 12


@router.get("/app/zones/{zone}/imports")
def imports_page(visit: Visit, stored: VisitedZone, db: Db, settings: Config, paging: Rows) -> Response:
    with db.begin() as connection:
        found = list_imports(connection, stored, paging)
        times = [last_routed_at(connection, stored.id), *(entry.last_date for entry in found.imports)]
        newest = max((time for time in times if time and time <= datetime.now(UTC)), default=None)
        return visit.page(
            "planning/imports",
            stored,
            **dict(found),
            heat=load_heat(connection, stored),
            has_items=count_items(connection, stored.id) > 0,
            has_layout=bool(slot_map(connection, stored.id)),
            too_old=newest and newest - timedelta(days=stored.history_days),
            **upload_form(ItemOptions, settings),
        )


@router.get("/app/zones/{zone}/correlations")
def correlations_page(visit: Visit, stored: VisitedZone, db: Db) -> Response:
    with db.begin() as connection:
        heat, slots = load_heat(connection, stored), slot_map(connection, stored.id)
        pairs = read_correlations(connection, stored, limit=_PAIRS_LISTED).pairs
        placed = [pair for pair in pairs if pair.a in slots and pair.b in slots][:_PAIRS_DRAWN]
        return visit.page(
            "planning/correlations",
            stored,
            heat=heat,
            slots=slots,
            pairs=pairs,
            names=item_names(connection, stored.id, {sku for pair in pairs for sku in (pair.a, pair.b)}),
            cells=heat.cells(connection, slots),
            ties=[(slots[pair.a], slots[pair.b], pair.sigma / placed[0].sigma) for pair in placed],
        )


@router.get("/app/zones/{zone}/nightly-runs")
def nightly_page(visit: Visit, _: Planner, stored: VisitedZone, db: Db, paging: Rows) -> Response:
    with db.begin() as connection:
        found = list_runs(connection, stored.id, paging)
    return visit.page("planning/nightly", stored, runs=found.runs, next_cursor=found.next_cursor)


def upload_form(item_options: type[ItemOptions], settings: Settings) -> dict[str, Any]:
    """What the imports page of a zone and of a site need alike."""
    return {
        "reasons": REASONS,
        "options": {"history": for_page(HistoryOptions), "items": for_page(item_options)},
        "max_upload_mb": settings.max_upload_mb,
    }
