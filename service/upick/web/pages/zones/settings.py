"""Make a zone, or change its settings."""

from zoneinfo import available_timezones

from fastapi import Response
from pydantic import ValidationError

from upick.api.context import Db
from upick.drawing import heat_cells
from upick.engine import InputError
from upick.keys.access import Planner
from upick.web.pages.rendering import describe_fault
from upick.web.pages.visit import Visit, VisitedZone, page_router
from upick.zones import queries
from upick.zones.floor_plans import engine_zone
from upick.zones.schemas import Geometry, ZoneRequest

router = page_router()


def _timezones() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name or name == "UTC")


@router.get("/app/new-zone")
def new_zone_page(visit: Visit, _: Planner, floor_plan: bool = False) -> Response:
    if floor_plan:
        return visit.page("zones/floor_plan")
    values = ZoneRequest(side_columns=8, end_columns=6)
    return visit.page("zones/settings", values=values, timezones=_timezones())


@router.get("/app/zones/{zone}/settings")
def settings_page(visit: Visit, stored: VisitedZone) -> Response:
    return visit.page("zones/settings", stored, values=stored, timezones=_timezones())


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
        return visit.page("zones/zone_preview", fault=describe_fault(error))
    except InputError as error:
        return visit.page("zones/zone_preview", fault=error.detail)
    outside = sorted(slot for slot in slots.values() if slot not in shape.slot_numbers)
    return visit.page(
        "zones/zone_preview", fault=None, shape=shape, cells=heat_cells(slots, {}), outside=outside
    )
