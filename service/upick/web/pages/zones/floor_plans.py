"""The page on which a planner draws a zone's floor plan."""

from fastapi import Response
from pydantic import ValidationError

from upick.api.context import Db
from upick.api.fields import Request, ZoneName
from upick.drawing import Cell
from upick.engine import InputError, Zone
from upick.web.pages.rendering import describe_fault
from upick.web.pages.visit import Visit, VisitedZone, page_router
from upick.zones.floor_plans import engine_floor_plan
from upick.zones.followers import renamed_slots
from upick.zones.queries import slot_map
from upick.zones.schemas import FloorPlanRequest

router = page_router()


class _Draft(Request):
    """`floor_plan` is checked later, since a fault in it is part of the preview."""

    zone: ZoneName | None
    floor_plan: dict[str, object]


@router.get("/app/zones/{zone}/floor-plan")
def floor_plan_page(visit: Visit, stored: VisitedZone) -> Response:
    return visit.page("zones/floor_plan", stored)


@router.post("/app/floor-plan-preview")
def floor_plan_preview(visit: Visit, db: Db, draft: _Draft) -> Response:
    """The drawing, and what saving it would do. It is a POST only because a floor plan is long."""
    try:
        shape = Zone(floor_plan=engine_floor_plan(FloorPlanRequest.model_validate(draft.floor_plan)))
    except ValidationError as error:
        return visit.page("zones/floor_plan_preview", fault=describe_fault(error))
    except InputError as error:
        return visit.page("zones/floor_plan_preview", fault=error.detail)
    renamed, slots, places = {}, {}, {}
    if draft.zone:
        stored = visit.zone(draft.zone)
        renamed = renamed_slots(stored.engine, shape)
        places = {slot.code: slot.place for slot in stored.engine.floor.slots}
        with db.begin() as connection:
            slots = {sku: renamed.get(slot, slot) for sku, slot in slot_map(connection, stored.id).items()}
    holders = {slot: sku for sku, slot in slots.items()}
    cells = {
        code: Cell(code, holders.get(code, "empty"), "filled" if code in holders else "empty")
        for code in shape.labels
    }
    stranded = {sku: slot for sku, slot in slots.items() if slot not in shape.slot_numbers}
    elsewhere = {slot.code for slot in shape.floor.slots if places.get(slot.code, slot.place) != slot.place}
    return visit.page(
        "zones/floor_plan_preview",
        fault=None,
        shape=shape,
        cells=cells,
        renamed=renamed,
        stranded=stranded,
        shifted={sku: slot for sku, slot in slots.items() if slot in elsewhere},
    )
