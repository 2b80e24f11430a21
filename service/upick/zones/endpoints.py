from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from upick.api.context import Db, Paged, ZoneInPath
from upick.db.database import allow_long_work
from upick.keys.access import Admin, Anyone, Planner, PlannerOrWms, may_use
from upick.zones import queries, service
from upick.zones.floor_plans import former_floor_plan
from upick.zones.schemas import (
    FloorPlanAnswer,
    ItemList,
    ItemsRequest,
    Layout,
    LayoutList,
    ZoneAnswer,
    ZoneList,
    ZoneRequest,
)

router = APIRouter(tags=["Zones and items"])


@router.put("/zones/{zone}", responses={201: {"model": ZoneAnswer, "description": "Created."}})
def put_zone(_: Planner, db: Db, zone: ZoneInPath, body: ZoneRequest, response: Response) -> ZoneAnswer:
    """Create a zone, or change the fields given. It cannot shrink from under its items.

    An item follows its slot's code. A new code in the place of one that has vanished is a renaming.
    """
    with db.begin() as connection:
        stored, is_new = service.put_zone(connection, zone, body)
    response.status_code = 201 if is_new else 200
    return stored.answer()


@router.get("/zones")
def list_zones(caller: Anyone, db: Db) -> ZoneList:
    """The zones that this key may use."""
    with db.begin() as connection:
        found = queries.list_zones(connection)
    return ZoneList(zones=[zone.answer() for zone in found if may_use(caller, zone.name)])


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


@router.delete("/zones/{zone}", status_code=204)
def delete_zone(_: Admin, db: Db, zone: ZoneInPath, with_history: bool = False) -> None:
    """Delete a zone and all that it holds, for good. One with routes or imports needs `with_history`."""
    with db.begin() as connection:
        service.delete_zone(connection, zone, with_history=with_history)


@router.put("/zones/{zone}/items")
def put_items(_: PlannerOrWms, db: Db, zone: ZoneInPath, body: ItemsRequest) -> ItemList:
    """Add or update the items listed, all or none, and answer with them as they now are."""
    with db.begin() as connection:
        stored = queries.get_zone(connection, zone, lock=True)
        allow_long_work(connection)
        return ItemList(items=service.put_items(connection, stored, body.items))


@router.get("/zones/{zone}/items")
def list_items(_: Anyone, db: Db, zone: ZoneInPath) -> ItemList:
    """All items, by SKU, in the shape that PUT takes."""
    with db.begin() as connection:
        return ItemList(items=queries.list_items(connection, queries.get_zone(connection, zone).id))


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
