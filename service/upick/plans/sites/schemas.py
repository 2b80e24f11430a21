from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, Count, Number, Request
from upick.plans.schemas import Effort, Figures, MoveAnswer, PlanState, RoundAnswer, Seed, Standing
from upick.zones.schemas import Geometry


class SitePlanRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"policy": "optimized", "max_imbalance": 1.25}]}
    )

    policy: Literal["optimized"] = "optimized"
    max_imbalance: Annotated[Number, Field(ge=1, le=1000)] = Field(
        default=1.25, description="The most work for the busiest zone, as a multiple of the mean."
    )
    max_moves: Count | None = Field(default=None, description="The most stillages to relocate.")
    seed: Seed = 0
    effort: Effort = 1


class PlannedPlace(Answer):
    zone: str
    slot: str


class SiteMoveAnswer(MoveAnswer):
    source_zone: str = Field(description="A staging place is by the zone that its stillage was lifted in.")
    target_zone: str


class ZoneLoadAnswer(Answer):
    items: int
    work: float = Field(description="Its metres on the average order, with the visits.")
    visits: float = Field(description="The share of orders that touch it.")


class LoadsAnswer(Answer):
    """A layout on the recent orders of `expected_cost`."""

    zones: dict[str, ZoneLoadAnswer]
    imbalance: float = Field(description="The busiest zone's work over the mean.")
    zones_per_order: float


class BalanceAnswer(Answer):
    limit: float
    reached: float = Field(description="The imbalance on the orders that the plan was made from.")
    met: bool = Field(description="If not, the plan comes as near to the limit as was found.")
    busiest_zone: str
    detail: str


class SiteFigures(Figures):
    changing_zone: int = Field(default=0, description="Those of `relocated` that end up in another zone.")
    current: LoadsAnswer | None = Field(default=None, description="Null while nothing ordered is slotted.")
    proposed: LoadsAnswer | None = None
    balance: BalanceAnswer | None = None


class SitePlanResult(SiteFigures):
    """Empty or null until the plan is computed."""

    assignment: dict[str, PlannedPlace] = Field(
        default={}, description="A SKU that stands in several zones stays in all, and is listed in the first."
    )
    unslotted: list[str] = Field(default=[])
    moves: list[SiteMoveAnswer] = Field(default=[])
    rounds: list[RoundAnswer] = Field(default=[])


class SitePlanSummary(Standing, SiteFigures, PlanState):
    site: str


class SitePlanAnswer(SitePlanResult, SitePlanSummary):
    geometries: dict[str, Geometry] = Field(description="By zone.")
    previous_assignment: dict[str, PlannedPlace]


class SitePlanList(Answer):
    plans: list[SitePlanSummary]
    next_cursor: str | None
