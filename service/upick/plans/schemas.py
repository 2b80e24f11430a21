from datetime import datetime
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import ConfigDict, Field, model_validator

from upick.api.fields import Answer, Count, Number, Request, Text, Whole
from upick.zones.schemas import Geometry

Policy = Literal[
    "random", "horizontal", "vertical", "upper_lower", "correlation", "radial", "optimized", "custom"
]
Status = Literal["computing", "proposed", "moving", "active", "superseded", "rejected", "failed"]
Origin = Literal["request", "nightly"]
Interval = tuple[float, float]
Seed = Annotated[int, Field(strict=True, ge=0, lt=2**63), Whole]
Effort = Annotated[Number, Field(ge=0.001, le=10, description="Scales the search's number of steps.")]


class PlanRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"policy": "optimized"}]})

    policy: Policy = "optimized"
    seed: Seed = 0
    cutoff: Annotated[Number, Field(ge=0, le=1000)] | Literal["auto"] = Field(
        default=0.7, description="For `correlation`."
    )
    fill: Literal["horizontal", "vertical"] = Field(default="horizontal", description="For `correlation`.")
    max_moves: Count | None = Field(default=None, description="The most stillages to relocate.")
    effort: Effort = 1
    assignment: Annotated[dict[Text, Text], Field(max_length=4000)] | None = Field(
        default=None,
        description="A layout of your own to evaluate, as slots by SKU. The policy is then `custom`.",
    )

    @model_validator(mode="after")
    def _custom_goes_with_an_assignment(self) -> Self:
        if self.assignment is not None and "policy" not in self.model_fields_set:
            self.policy = "custom"
        if (self.policy == "custom") != (self.assignment is not None):
            raise ValueError("policy 'custom' and assignment go together")
        if self.policy == "custom" and self.max_moves is not None:
            raise ValueError("max_moves cannot limit an assignment of your own")
        return self


class MoveAnswer(Answer):
    step: int
    sku: str | None = Field(description="Null for an empty stillage.")
    source: str = Field(description="A slot, `staging-1`, …, or `reserve`, outside the zone.")
    target: str
    safe_stop: bool = Field(description="After this lift the shelves are whole, and staging is clear.")


class ExpectedCost(Answer):
    """The mean total per order, on recent orders. Intervals hold the true mean with 95% confidence."""

    current: float | None = Field(description="Null while nothing is slotted.")
    proposed: float | None
    saving: float | None
    current_interval: Interval | None
    proposed_interval: Interval | None
    saving_interval: Interval | None
    orders: int
    unseen: bool = Field(description="Whether these orders were kept from the search.")
    thin: bool = Field(description="Whether the history is too thin to tell.")
    current_coverage: float = Field(description="The share of recent lines that the layout can pick.")
    proposed_coverage: float
    order_share: float | None = Field(
        default=None,
        description="The share of all orders that these costs apply to. The others save nothing.",
    )


class RoundAnswer(Answer):
    """Moves that end at a safe stop."""

    round: int
    first_step: int
    last_step: int
    saving: float | None = Field(description="Metres an order, once this round and those before it are done.")


class AdmissionAnswer(Answer):
    """An order with lines that have no slot is taken to make a trip to the reserve for them."""

    entering: list[str]
    leaving: list[str]
    visit_cost: float = Field(description="Metres for that trip.")
    line_cost: float = Field(description="Metres for each line there: the zone's mean for a line.")
    saving: float = Field(description="On the mean of all orders, with those trips.")
    saving_interval: Interval | None


class Payback(Answer):
    effort: float = Field(description="The lifts, in metres of walking.")
    orders: float | None = Field(description="All orders count, as in the pace. Null if nothing is saved.")
    days: float | None
    orders_per_day: float


class Figures(Answer):
    """What a zone's plan and a site's both say of their moves."""

    relocated: int = Field(default=0, description="Stillages that end up elsewhere.")
    lifts: int = 0
    staging_places: int = 0
    expected_cost: ExpectedCost | None = None
    payback: Payback | None = None


class PlanResult(Figures):
    """Empty or null until the plan is computed."""

    assignment: dict[str, str] = Field(default={})
    unslotted: list[str] = Field(default=[])
    moves: list[MoveAnswer] = Field(default=[])
    rounds: list[RoundAnswer] = Field(default=[])
    best_fixed_base_x: float | None = Field(
        default=None, description="Where to park a base that never moves, if orders can leave from there."
    )
    free_base_saving: float | None = Field(
        default=None, description="What an order in this layout would save besides, with the base anywhere."
    )
    admission: AdmissionAnswer | None = Field(
        default=None, description="For a nightly proposal to bring items in. Its payback rests on this."
    )
    orders_per_base: int = Field(default=1, description="Above 1, costs are an order's share of its batch.")
    cutoff: float | None = Field(default=None, description="The one that `correlation` used.")


class PlanState(Answer):
    plan_id: UUID
    status: Status
    policy: Policy
    origin: Origin
    progress: float
    error: str | None
    moves_done: int
    created_at: datetime
    decided_at: datetime | None
    approved_at: datetime | None = None


class PlanHead(PlanState):
    zone: str
    geometry: Geometry
    previous_assignment: dict[str, str]


class Standing(Answer):
    options: dict[str, int | float | str | None]
    stale: bool = Field(description="The geometry or the slots have since changed by other means.")
    staged: dict[str, str | None] = Field(description="By staging place, the stillage that stands there now.")
    needs_approval: bool = Field(default=False, description="It cannot start until a planner approves it.")
    saving_so_far: float | None = Field(default=None, description="That of the last finished round.")


class PlanAnswer(Standing, PlanResult, PlanHead):
    pass


class PlanList(Answer):
    plans: list[PlanAnswer]
    next_cursor: str | None


class UnslottedItem(Answer):
    sku: str
    name: str | None
    orders: int
    units: int
    mu: float


class UnslottedDemand(Answer):
    """What the orders of the history window ask for that has no slot."""

    orders: int = Field(description="All orders in the window.")
    incomplete_orders: int = Field(description="Those with at least one such line.")
    line_share: float
    item_count: int
    items: list[UnslottedItem] = Field(description="Most ordered first.")
