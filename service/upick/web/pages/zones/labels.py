"""Labels for the shelves and the base. A slot's holds just its code, which is what the handheld waits for."""

from functools import lru_cache
from typing import Literal, NamedTuple

from fastapi import Response
from markupsafe import Markup

from upick.api.context import Db, Filter
from upick.drawing.codes import code_128, qr_code
from upick.drawing.columns import columns_by_shelf
from upick.engine import Slot
from upick.web.pages.visit import PageNumber, Visit, VisitedZone, cut_page, page_router
from upick.zones.queries import item_names, slot_map
from upick.zones.records import StoredZone

router = page_router()

# Twenty sheets of twelve.
_LABELS_A_PAGE = 240

Symbology = Literal["qr", "code128"]


class _Label(NamedTuple):
    scanned: str
    heading: str
    caption: str


@lru_cache(maxsize=4096)
def _symbol(text: str, symbology: Symbology) -> tuple[Markup, Symbology]:
    if symbology == "code128" and (bars := code_128(text, title=text)):
        return bars, symbology
    return qr_code(text, title=text), "qr"


def _slot_label(zone: StoredZone, slot: Slot) -> _Label:
    level = f"Level {slot.level}" if zone.floor_plan else "▲ Upper" if slot.stacked else "▼ Floor"
    return _Label(slot.code, slot.code, level)


def _base_labels(zone: StoredZone) -> list[_Label]:
    compartments = range(1, zone.orders_per_base + 1) if zone.orders_per_base > 1 else ()
    return [
        _Label("UPICK-EMPTY", "Empty", "Stillage is empty"),
        *(_Label(f"UPICK-C{number}", str(number), "Compartment") for number in compartments),
    ]


@router.get("/app/zones/{zone}/labels")
def labels_page(
    visit: Visit,
    stored: VisitedZone,
    db: Db,
    shelf: Literal["", "L", "E", "R", "base"] = "",
    first: Filter[int] = None,
    last: Filter[int] = None,
    symbology: Symbology = "qr",
    with_items: bool = False,
    page: PageNumber = 1,
) -> Response:
    labels = [
        _slot_label(stored, slot)
        for name, columns in columns_by_shelf(stored.engine).items()
        for number, column in enumerate(columns, 1)
        if shelf in ("", name) and (first or 1) <= number <= (last or stored.slots)
        for slot in column.slots
    ]
    if shelf == "base":
        labels = _base_labels(stored)
    shown, pages = cut_page(labels, page, _LABELS_A_PAGE)
    with db.begin() as connection:
        assignment = slot_map(connection, stored.id) if with_items else {}
        names = item_names(connection, stored.id, assignment)
    return visit.page(
        "zones/labels",
        stored,
        labels=[(label, *_symbol(label.scanned, symbology)) for label in shown],
        holders={slot: sku for sku, slot in assignment.items()},
        names=names,
        chosen={
            "shelf": shelf,
            "first": first,
            "last": last,
            "symbology": symbology,
            "with_items": with_items,
        },
        pages=pages,
    )
