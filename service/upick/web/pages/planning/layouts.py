"""The layouts that a zone has had."""

from typing import Annotated

from fastapi import Query, Response

from upick.api.context import Db
from upick.web.pages.heat import load_heat, moved_skus, worth_marking
from upick.web.pages.visit import Rows, Visit, VisitedZone, page_router
from upick.zones import queries
from upick.zones.floor_plans import load_zone
from upick.zones.followers import renamed_slots

router = page_router()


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
            return visit.page("planning/layouts", stored, layouts=layouts)
        shown = queries.get_layout(connection, stored.id, layout_id or layouts[0].layout_id)
        heat = load_heat(connection, stored)
        shape = load_zone(connection, shown.geometry)
        renamed = renamed_slots(shape, stored.engine)
        in_todays_codes = {sku: renamed.get(slot, slot) for sku, slot in shown.assignment.items()}
        moved = moved_skus(in_todays_codes, queries.slot_map(connection, stored.id))
        marked = worth_marking(moved, shown.assignment)
        return visit.page(
            "planning/layouts",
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
