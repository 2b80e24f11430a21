"""The list of zones, and a zone's overview."""

from fastapi import Response

from upick.api.context import Db
from upick.db.paging import Paging
from upick.drawing import heat_cells
from upick.history.correlations import read_correlations
from upick.nightly.queries import list_runs
from upick.plans.queries import answers, newest_plan
from upick.routes.queries import count_open_routes, last_routed_at
from upick.routes.savings import savings_by_day
from upick.web.pages.heat import load_heat
from upick.web.pages.picking.savings import RECENT_DAYS, last_days
from upick.web.pages.visit import PageNumber, Visit, VisitedZone, cut_page, page_router
from upick.zones import queries
from upick.zones.queries import item_names, plan_under_way

router = page_router()

_ZONES_A_PAGE = 24
# Past this, the list of zones does without their drawings.
_MOST_SLOTS_DRAWN = 6000


@router.get("/app")
def zones_page(visit: Visit, db: Db, page: PageNumber = 1) -> Response:
    shown, pages = cut_page(list(visit.zones.values()), page, _ZONES_A_PAGE)
    drawn = sum(zone.slots for zone in shown) <= _MOST_SLOTS_DRAWN
    cards = []
    with db.begin() as connection:
        for zone in shown:
            slots = queries.slot_map(connection, zone.id)
            cells = None
            if drawn:
                heat = load_heat(connection, zone)
                cells = heat_cells(
                    slots, heat.shares, blocked=zone.blocked_slots, top=heat.top, bottom=heat.bottom
                )
            routes = count_open_routes(connection, zone.id)
            cards.append({"zone": zone, "slotted": len(slots), "routes": routes, "cells": cells})
    return visit.page("zones/zones", cards=cards, pages=pages)


@router.get("/app/zones/{zone}")
def overview_page(visit: Visit, stored: VisitedZone, db: Db) -> Response:
    with db.begin() as connection:
        heat, slots = load_heat(connection, stored), queries.slot_map(connection, stored.id)
        pairs = read_correlations(connection, stored, limit=5).pairs
        days = savings_by_day(connection, stored, RECENT_DAYS)
        proposed = newest_plan(connection, stored.id, "proposed")
        moving = newest_plan(connection, stored.id, "moving")
        return visit.page(
            "zones/overview",
            stored,
            heat=heat,
            slots=slots,
            cells=heat.cells(connection, slots),
            item_count=queries.count_items(connection, stored.id),
            pairs=pairs,
            names=item_names(connection, stored.id, {sku for pair in pairs for sku in (pair.a, pair.b)}),
            routes=count_open_routes(connection, stored.id),
            has_routed=last_routed_at(connection, stored.id) is not None,
            days=days,
            saved={day.day: day.picked_saved for day in days},
            period=last_days(stored, RECENT_DAYS),
            proposal=proposed if proposed and proposed.fits(stored, slots) else None,
            last_runs=list_runs(connection, stored.id, Paging(limit=1)).runs,
            has_stalled=moving and answers(connection, stored, [moving])[0].stale,
            moving_plan_id=plan_under_way(connection, stored.id),
        )
