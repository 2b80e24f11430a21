"""Make a floor plan of what a file holds."""

from pydantic import ValidationError

from upick.errors import Problem
from upick.files.floor_plan import FloorPlanFile, refuse_rows
from upick.zones.schemas import FloorPlanRequest


def floor_plan_request(
    found: FloorPlanFile, length: float | None = None, width: float | None = None
) -> FloorPlanRequest:
    """`length` and `width` come before those in the file."""
    walls = found.walls | {side: value for side, value in (("length", length), ("width", width)) if value}
    if lacking := [side for side in ("length", "width") if side not in walls]:
        detail = (
            f"The file does not give the zone's {' and '.join(lacking)}. Add a column for each, in metres."
        )
        raise Problem(422, "invalid_floor_plan", detail)
    try:
        return FloorPlanRequest.model_validate(walls | {"slots": found.slots})
    except ValidationError as error:
        rows, others = [], []
        for fault in error.errors():
            match fault["loc"]:
                case ("slots", int(place), field, *_):
                    rows.append((found.rows[place], f"{field}: {fault['msg']}"))
                case (field, *_):
                    others.append(f"{field}: {fault['msg']}.")
        raise (refuse_rows(rows) if rows else Problem(422, "invalid_floor_plan", " ".join(others))) from None
