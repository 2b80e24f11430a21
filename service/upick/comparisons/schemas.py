from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, Number, Request
from upick.plans.schemas import Effort, Interval, Seed

Kind = Literal["policies", "shapes"]
Metres = Annotated[Number, Field(gt=0, le=1e6)]


class ComparisonRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"kind": "policies"}]})

    kind: Kind = "policies"
    seed: Seed = 0
    effort: Effort = 1
    max_length: Metres | None = Field(default=None, description="For `shapes`: the longest aisle that fits.")
    max_width: Metres | None = Field(default=None, description="For `shapes`: the widest aisle that fits.")


class ComparedLayout(Answer):
    name: str = Field(description="`current`, or a policy.")
    cost: float = Field(description="The mean total per order, with the base as in `base_x`.")
    interval: Interval | None
    saving: float | None = Field(description="Against the current layout.")
    saving_interval: Interval | None
    movable_cost: float
    fixed_cost: float = Field(
        description="With a base that stays at `best_fixed_base_x`, if a conveyor takes orders away."
    )
    best_fixed_base_x: float
    base_x: float | None = Field(
        default=None,
        description="Where the base stays for `cost`, or null if it moves. That is as in the zone, but "
        "against a base fixed deep in it, each baseline has its own best.",
    )
    open_end_cost: float | None = Field(default=None, description="With a base that stays at the open end.")
    free_base_cost: float | None = Field(
        default=None, description="With the base anywhere, in a zone where it moves on the centre line."
    )
    coverage: float = Field(description="The share of recent lines that the layout can pick.")
    relocated: int
    assignment: dict[str, str]


class BatchCost(Answer):
    """An order's mean cost in the optimised layout, with this many orders on a base."""

    compartments: int
    queue_depth: int = Field(description="How many orders are taken to be waiting at all times.")
    cost: float = Field(description="The oldest of them leaves with the companions that save most.")
    cost_in_turn: float = Field(description="With orders taken as they come, and every base full.")
    saving: float = Field(description="`cost` against one order a base.")


class PolicyComparison(Answer):
    layouts: list[ComparedLayout]
    orders: int
    unseen: bool
    thin: bool
    batches: list[BatchCost] = Field(default=[])


class RankedShape(Answer):
    side_columns: int
    end_columns: int
    aisle_length: float
    aisle_width: float
    is_current: bool
    cost: float = Field(description="The mean total per order, with this shape's own optimised slotting.")
    interval: Interval | None
    assignment: dict[str, str]


class ComparisonResult(Answer):
    policies: PolicyComparison | None = None
    shapes: list[RankedShape] | None = Field(default=None, description="Best first.")


class ComparisonAnswer(ComparisonResult):
    comparison_id: UUID
    zone: str
    kind: Kind
    status: Literal["computing", "done", "failed"]
    progress: float
    error: str | None
    created_at: datetime


class ComparisonList(Answer):
    comparisons: list[ComparisonAnswer]
    next_cursor: str | None
