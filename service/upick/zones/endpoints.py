from dataclasses import astuple
from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from upick.api.context import Db, Paged, ZoneInPath
from upick.api.fields import Text
from upick.api.spreadsheet import CSV_RESPONSES, csv_download
from upick.db.database import allow_long_work
from upick.keys.access import Admin, Anyone, Planner, PlannerOrWms, check_all_zones, may_use
from upick.zones import items, queries, service
from upick.zones.floor_plans import former_floor_plan
from upick.zones.paging import PagedByName
from upick.zones.plan_moves import PlanMoves, respect_plan_moves
from upick.zones.schemas import (
    FloorPlanAnswer,
    ItemList,
    ItemPage,
    ItemsRequest,
    Layout,
    LayoutList,
    SlotAnswer,
    ZoneAnswer,
    ZoneList,
    ZonePage,
    ZoneRequest,
)

router = APIRouter(tags=["Zones and items"])


@router.put("/zones/{zone}", responses={201: {"model": ZoneAnswer, "description": "Created."}})
def put_zone(caller: Planner, db: Db, zone: ZoneInPath, body: ZoneRequest, response: Response) -> ZoneAnswer:
    """Create a zone, or change the fields given. It cannot shrink from under its items.

    An item follows its slot's code. A new code in the place of one that has vanished is a renaming.
    Joining or leaving a site needs a key that is not limited to zones.
    """
    with db.begin() as connection:
        before = queries.find_zone(connection, zone, lock=True)
        if "site" in body.model_fields_set and body.site != (before and before.site):
            check_all_zones(caller)
        stored, is_new = service.put_zone(connection, zone, body)
    response.status_code = 201 if is_new else 200
    return stored.answer()


@router.get("/zones")
def list_zones(caller: Anyone, db: Db, paging: PagedByName) -> ZoneList | ZonePage:
    """The zones that this key may use."""
    with db.begin() as connection:
        found = {zone.name: zone for zone in queries.list_zones(connection) if may_use(caller, zone.name)}
    if paging is None:
        return ZoneList(zones=[zone.answer() for zone in found.values()])
    names = sorted(name for name in found if name > paging.after)
    shown = [found[name].answer() for name in names[: paging.limit]]
    return ZonePage(zones=shown, next_cursor=paging.next_cursor(names))


@router.get("/zones/{zone}")
def get_zone(_: Anyone, db: Db, zone: ZoneInPath) -> ZoneAnswer:
    with db.begin() as connection:
        return queries.get_zone(connection, zone).answer()


@router.get("/zones/{zone}/floor-plan")
def get_floor_plan(
    _: Anyone,
    db: Db,
    zone: ZoneInPath,
    floor_plan_id: Annotated[
        str | None,
        Query(pattern="^[0-9a-f]{32}$", description="An earlier one, as a route's geometry names it."),
    ] = None,
) -> FloorPlanAnswer:
    """Where the slots are, in the shape that PUT takes. A zone that is given by its columns has one too."""
    with db.begin() as connection:
        stored = queries.get_zone(connection, zone)
        if floor_plan_id:
            return former_floor_plan(connection, stored.id, floor_plan_id)
    return FloorPlanAnswer.model_validate(stored.engine.floor)


@router.get("/zones/{zone}/floor-plan.csv", response_class=Response, responses=CSV_RESPONSES)
def export_floor_plan(_: Anyone, db: Db, zone: ZoneInPath) -> Response:
    """The floor plan with one slot a row, as the import takes it."""
    with db.begin() as connection:
        floor = queries.get_zone(connection, zone).engine.floor
    rows = [(*astuple(slot), floor.length, floor.width) for slot in floor.slots]
    return csv_download("floor-plan.csv", [(*SlotAnswer.model_fields, "length", "width"), *rows])


@router.delete("/zones/{zone}", status_code=204)
def delete_zone(_: Admin, db: Db, zone: ZoneInPath, with_history: bool = False) -> None:
    """Delete a zone and all that it holds, for good. One with routes or imports needs `with_history`."""
    with db.begin() as connection:
        service.delete_zone(connection, zone, with_history=with_history)


@router.put("/zones/{zone}/items")
def put_items(
    _: PlannerOrWms,
    db: Db,
    zone: ZoneInPath,
    body: ItemsRequest,
    protect_plan: Annotated[
        bool, Query(description="Refuse to change a slot while a plan is carried out.")
    ] = False,
    plan_moves: Annotated[
        PlanMoves,
        Query(
            description="For items that the request puts back where they stood before a plan moved them: "
            "`ask` refuses, and `keep` leaves them."
        ),
    ] = "undo",
) -> ItemList:
    """Add or update the items listed, all or none, and answer with them as they now are."""
    with db.begin() as connection:
        stored = queries.get_zone(connection, zone, lock=True)
        allow_long_work(connection)
        requests = respect_plan_moves(connection, stored, body.items, plan_moves)
        return ItemList(items=items.put_items(connection, stored, requests, protect_plan=protect_plan))


@router.get("/zones/{zone}/items")
def list_items(_: Anyone, db: Db, zone: ZoneInPath, paging: PagedByName) -> ItemList | ItemPage:
    """The items, by SKU. The whole list is in the shape that PUT takes."""
    with db.begin() as connection:
        zone_id = queries.get_zone(connection, zone).id
        if paging is None:
            return ItemList(items=queries.list_items(connection, zone_id))
        found = queries.items_after(connection, zone_id, paging.after, paging.limit + 1)
    return ItemPage(items=found[: paging.limit], next_cursor=paging.next_cursor([item.sku for item in found]))


@router.delete("/zones/{zone}/items", status_code=204)
def delete_item(_: PlannerOrWms, db: Db, zone: ZoneInPath, sku: Annotated[Text, Query()]) -> None:
    """Delete one item for good, unless an open order holds it. Its past lines stop counting as demand.

    Finished routes stay as they were picked.
    """
    with db.begin() as connection:
        items.delete_item(connection, queries.get_zone(connection, zone, lock=True), sku)


@router.get("/zones/{zone}/layouts")
def list_layouts(_: PlannerOrWms, db: Db, zone: ZoneInPath, paging: Paged) -> LayoutList:
    """The slot maps that the zone has had, newest first."""
    with db.begin() as connection:
        found, next_cursor = queries.list_layouts(connection, queries.get_zone(connection, zone).id, paging)
    return LayoutList(layouts=found, next_cursor=next_cursor)


@router.get("/zones/{zone}/layouts/{layout_id}")
def get_layout(
    _: PlannerOrWms, db: Db, zone: ZoneInPath, layout_id: Annotated[int, Path(ge=1, lt=2**63)]
) -> Layout:
    with db.begin() as connection:
        return queries.get_layout(connection, queries.get_zone(connection, zone).id, layout_id)
