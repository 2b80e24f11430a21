"""The latest comparison of policies, or of shapes."""

from collections.abc import Mapping

from fastapi import Response

from upick.api.context import Db
from upick.comparisons.queries import list_comparisons
from upick.comparisons.schemas import ComparedLayout, Kind, RankedShape
from upick.db.paging import Paging
from upick.drawing import Bar
from upick.drawing.formats import more_or_less, policy_name
from upick.keys.access import Planner
from upick.web.pages.heat import load_heat
from upick.web.pages.visit import Visit, VisitedZone, page_router
from upick.zones.floor_plans import engine_zone

router = page_router()

_SHAPES_SHOWN = 12


_Rows = Mapping[str, ComparedLayout | RankedShape]


def _bars(rows: _Rows, current: str | None) -> list[Bar]:
    bars = []
    for place, (name, row) in enumerate(rows.items()):
        if name == current:
            bars.append(Bar(name, row.cost, row.interval, "current", "as it stands now"))
            continue
        note = more_or_less(row.cost, rows[current].cost) if current else ""
        bars.append(Bar(name, row.cost, row.interval, "plain" if place else "best", note))
    return bars


@router.get("/app/zones/{zone}/comparisons")
def comparisons_page(
    visit: Visit, _: Planner, stored: VisitedZone, db: Db, kind: Kind = "policies", show: str = ""
) -> Response:
    with db.begin() as connection:
        latest = next(iter(list_comparisons(connection, stored.id, Paging(limit=1), kind).comparisons), None)
        heat = load_heat(connection, stored)
        context: dict[str, object] = {"kind": kind, "comparison": latest, "heat": heat, "rows": {}}
        rows: _Rows = {}
        current = None
        if latest and latest.policies:
            layouts = sorted(latest.policies.layouts, key=lambda layout: layout.cost)
            rows = {policy_name(layout.name): layout for layout in layouts}
            current = policy_name("current") if policy_name("current") in rows else None
        elif latest and latest.shapes and not stored.floor_plan:
            shapes = {
                f"{shape.side_columns} deep, {shape.end_columns} across": shape
                for place, shape in enumerate(latest.shapes)
                if place < _SHAPES_SHOWN or shape.is_current
            }
            rows, current = shapes, next((name for name in shapes if shapes[name].is_current), None)
        if rows:
            show = show if show in rows else next(iter(rows))
            row, shape = rows[show], stored.engine
            if isinstance(row, RankedShape):
                columns = {"side_columns": row.side_columns, "end_columns": row.end_columns}
                shape = engine_zone(stored.geometry.model_copy(update=columns | {"fixed_base_x": None}))
            fits = all(slot in shape.slot_numbers for slot in row.assignment.values())
            cells = heat.cells(connection, row.assignment) if fits else None
            context |= {
                "rows": rows,
                "bars": _bars(rows, current),
                "show": show,
                "shape": shape,
                "cells": cells,
            }
    return visit.page("planning/comparisons", stored, **context)
