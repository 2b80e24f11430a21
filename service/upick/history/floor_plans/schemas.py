from pydantic import Field

from upick.api.fields import Answer
from upick.history.options import FileOptions, Option, column
from upick.history.schemas import SkippedRow
from upick.zones.schemas import FloorPlanAnswer

_WALL = "In metres. Without it, the file's column counts, and without that, the zone stays as it is."


class FloorPlanOptions(FileOptions):
    length: float | None = Field(default=None, gt=0, allow_inf_nan=False, description=_WALL)
    width: float | None = Field(default=None, gt=0, allow_inf_nan=False, description=_WALL)
    code_column: Option = column("Code", required=True)
    shelf_column: Option = column("Shelf", required=True)
    offset_column: Option = column("Offset", required=True)
    level_column: Option = column("Level")
    stacked_column: Option = column("Stacked")
    size_column: Option = column("Size")
    max_weight_column: Option = column("Weight limit")
    reach_penalty_column: Option = column("Reach penalty")
    length_column: Option = column("Length of the zone")
    width_column: Option = column("Width of the zone")


class FloorPlanReport(Answer):
    dry_run: bool
    floor_plan: FloorPlanAnswer = Field(description="As it was read.")
    renamed: dict[str, str] = Field(description="The new code of each slot that is renamed, by its old one.")
    rows: int = Field(description="Rows below the header that are not empty.")
    skipped: dict[str, int] = Field(description="Totals, repeated headers and remarks, by reason.")
    examples: list[SkippedRow]
    columns: dict[str, str] = Field(description="The column used for each role.")
    headers: list[str] = Field(description="All the file's columns.")
    notes: list[str] = Field(description="What was assumed.")
