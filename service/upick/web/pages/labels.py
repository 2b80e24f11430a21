"""Labels for the shelves. A code holds just the slot's label, which is what the handheld waits for."""

from functools import cache
from typing import Annotated, Literal

from fastapi import Query, Response
from markupsafe import Markup

from upick.api.context import Db
from upick.api.fields import BlankIsNone
from upick.drawing.codes import qr_code
from upick.web.pages.heat import item_names
from upick.web.pages.visit import PageNumber, Visit, VisitedZone, page_router
from upick.zones.queries import slot_map

router = page_router()

# Twenty sheets of twelve.
_LABELS_A_PAGE = 240

Column = Annotated[Annotated[int | None, BlankIsNone], Query()]


@cache
def _code(slot: str) -> Markup:
    return qr_code(slot, title=slot)


@router.get("/app/zones/{zone}/labels")
def labels_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    shelf: Literal["", "L", "E", "R"] = "",
    first: Column = None,
    last: Column = None,
    with_items: bool = False,
    page: PageNumber = 1,
) -> Response:
    def place(slot: str) -> tuple[int, int]:
        return "LER".index(slot[0]), int(slot[2:-2])

    slots = [
        slot
        for slot in sorted(stored.engine.labels, key=place)
        if slot.startswith(shelf) and (first or 1) <= place(slot)[1] <= (last or stored.slots)
    ]
    with db.begin() as connection:
        assignment = slot_map(connection, stored.id) if with_items else {}
        names = item_names(connection, stored, assignment)
    return visit.page(
        "labels",
        stored,
        codes={slot: _code(slot) for slot in slots[(page - 1) * _LABELS_A_PAGE : page * _LABELS_A_PAGE]},
        holders={slot: sku for sku, slot in assignment.items()},
        names=names,
        chosen={"shelf": shelf, "first": first, "last": last, "with_items": with_items},
        pages=(page, _LABELS_A_PAGE, len(slots)),
    )
