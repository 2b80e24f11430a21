"""The list of zones, a zone's overview, its settings, and the layouts that it has had."""

from datetime import date, datetime, timedelta
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from fastapi import Query, Response
from pydantic import ValidationError

from upick.api.context import Db
from upick.db.paging import Paging
from upick.drawing import heat_cells
from upick.engine import InputError
from upick.history.correlations import read_correlations
from upick.keys.access import Planner
from upick.nightly.queries import list_runs
from upick.plans.queries import list_plans
from upick.routes.queries import count_open_routes, last_routed_at
from upick.routes.savings import savings_by_day
from upick.web.pages.floor_plans import describe_fault
from upick.web.pages.heat import item_names, load_heat, moved_skus, worth_marking
from upick.web.pages.visit import PageNumber, Rows, Visit, VisitedZone, page_router
from upick.zones import queries
from upick.zones.floor_plans import engine_zone, load_zone
from upick.zones.followers import renamed_slots
from upick.zones.queries import plan_under_way
from upick.zones.records import StoredZone
from upick.zones.schemas import Geometry, ZoneRequest

router = page_router()

_RECENT_DAYS = 30
_ZONES_A_PAGE = 24
# Past this, the list of zones does without their drawings.
_MOST_SLOTS_DRAWN = 6000


@router.get("/app")
def zones_page(visit: Visit, db: Db, page: PageNumber = 1) -> Response:
    shown = list(visit.zones.values())[(page - 1) * _ZONES_A_PAGE : page * _ZONES_A_PAGE]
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
    return visit.page("zones", cards=cards, pages=(page, _ZONES_A_PAGE, len(visit.zones)))


@router.get("/app/zones/{zone}")
def overview_page(visit: Visit, stored: VisitedZone, db: Db) -> Response:
    with db.begin() as connection:
        heat, slots = load_heat(connection, stored), queries.slot_map(connection, stored.id)
        pairs = read_correlations(connection, stored, limit=5).pairs
        days = savings_by_day(connection, stored, _RECENT_DAYS)
        proposed, _ = list_plans(connection, stored.id, Paging(limit=1), "proposed")
        moving, _ = list_plans(connection, stored.id, Paging(limit=1), "moving")
        return visit.page(
            "overview",
            stored,
            heat=heat,
            slots=slots,
            cells=heat.cells(connection, slots),
            item_count=queries.count_items(connection, stored.id),
            pairs=pairs,
            names=item_names(connection, stored, {sku for pair in pairs for sku in (pair.a, pair.b)}),
            routes=count_open_routes(connection, stored.id),
            has_routed=last_routed_at(connection, stored.id) is not None,
            days=days,
            saved={day.day: day.picked_saved for day in days},
            period=_period(stored, _RECENT_DAYS),
            proposal=next((plan for plan in proposed if plan.fits(stored, slots)), None),
            last_runs=list_runs(connection, stored.id, Paging(limit=1)).runs,
            has_stalled=any(not plan.fits(stored, slots) for plan in moving),
            moving_plan_id=plan_under_way(connection, stored.id),
        )


def _period(zone: StoredZone, days: int) -> tuple[date, date]:
    today = datetime.now(ZoneInfo(zone.timezone)).date()
    return today - timedelta(days=days - 1), today


@router.get("/app/zones/{zone}/savings")
def savings_page(
    visit: Visit, stored: VisitedZone, db: Db, days: Annotated[int, Query(ge=1, le=366)] = _RECENT_DAYS
) -> Response:
    with db.begin() as connection:
        found = savings_by_day(connection, stored, days)
    return visit.page(
        "savings",
        stored,
        span=days,
        days=found,
        period=_period(stored, days),
        saved={day.day: day.picked_saved for day in found},
        walked={day.day: day.cost / day.orders for day in found},
    )


def _timezones() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name or name == "UTC")


@router.get("/app/new-zone")
def new_zone_page(visit: Visit, _: Planner, floor_plan: bool = False) -> Response:
    if floor_plan:
        return visit.page("floor_plan")
    values = ZoneRequest(side_columns=8, end_columns=6)
    return visit.page("settings", values=values, timezones=_timezones())


@router.get("/app/zones/{zone}/settings")
def settings_page(visit: Visit, stored: VisitedZone) -> Response:
    return visit.page("settings", stored, values=stored, timezones=_timezones())


@router.get("/app/zone-preview")
def zone_preview(visit: Visit, db: Db, fields: str, name: str = "") -> Response:
    """The drawing beside the settings. A fault is part of it, since the planner is still typing."""
    slots, floor_plan = {}, None
    if name:
        floor_plan = visit.zone(name).floor_plan
        with db.begin() as connection:
            slots = queries.slot_map(connection, visit.zone(name).id)
    try:
        shape = engine_zone(Geometry.model_validate(ZoneRequest.model_validate_json(fields)), floor_plan)
    except ValidationError as error:
        return visit.page("zone_preview", fault=describe_fault(error))
    except InputError as error:
        return visit.page("zone_preview", fault=error.detail)
    outside = sorted(slot for slot in slots.values() if slot not in shape.slot_numbers)
    return visit.page("zone_preview", fault=None, shape=shape, cells=heat_cells(slots, {}), outside=outside)


@router.get("/app/zones/{zone}/layouts")
def layouts_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    paging: Rows,
    layout_id: Annotated[int | None, Query(ge=1, lt=2**63)] = None,
) -> Response:
    with db.begin() as connection:
        layouts, next_cursor = queries.list_layouts(connection, stored.id, paging)
        if not layouts:
            return visit.page("layouts", stored, layouts=layouts)
        shown = queries.get_layout(connection, stored.id, layout_id or layouts[0].layout_id)
        heat = load_heat(connection, stored)
        shape = load_zone(connection, shown.geometry)
        renamed = renamed_slots(shape, stored.engine)
        in_todays_codes = {sku: renamed.get(slot, slot) for sku, slot in shown.assignment.items()}
        moved = moved_skus(in_todays_codes, queries.slot_map(connection, stored.id))
        marked = worth_marking(moved, shown.assignment)
        return visit.page(
            "layouts",
            stored,
            layouts=layouts,
            next_cursor=next_cursor,
            shown=shown,
            shape=shape,
            heat=heat,
            moved=moved,
            marked=marked,
            cells=heat.cells(connection, shown.assignment, marked),
        )
