from datetime import UTC, date, datetime
from typing import Annotated, Literal, Self
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, ConfigDict, Field, model_validator

from upick.api.fields import Answer, BlankIsNone, Count, Flag, Number, Request, Text, Units, Whole, ZoneName
from upick.routes.example import ROUTE_EXAMPLE
from upick.routes.itineraries.schemas import Itinerary, Method, ShortReason

Status = Literal["planned", "picking", "done", "cancelled"]

# Several rows may name one SKU, so this is above the engine's limit on distinct SKUs.
MAX_ROWS = 20_000


def _written_out(value: object) -> object:
    """A bare number would be read as seconds since 1970."""
    if isinstance(value, datetime) or (isinstance(value, str) and ":" in value):
        return value
    raise ValueError("write a time with its offset, such as 2027-01-04T09:30:00Z")


def _in_our_time(moment: datetime) -> datetime:
    if not 1970 <= moment.year <= 2999:
        raise ValueError("the year must lie between 1970 and 2999")
    return moment.astimezone(UTC)


Priority = Annotated[int, Field(strict=True, ge=-1_000_000, le=1_000_000), Whole]
Moment = Annotated[AwareDatetime, BeforeValidator(_written_out), AfterValidator(_in_our_time)]


class LineRequest(Request):
    sku: Text
    quantity: Units
    slot: Annotated[Text | None, BlankIsNone] = Field(
        default=None, description="Pick it here. The SKU then need not be known."
    )
    unit_weight: Annotated[Number, Field(ge=0, le=1e6)] | None = Field(
        default=None, description="Null: the item's weight, or 1 kg for an unknown SKU."
    )


class OrderFields(Request):
    """What an order says, whichever zone it goes to."""

    order_id: Text | None = Field(default=None, description="Needed unless dry_run is true.")
    lines: list[LineRequest] = Field(
        min_length=1, max_length=MAX_ROWS, description="Lines of one SKU and slot add up."
    )
    priority: Priority = Field(default=0, description="The highest is picked first.")
    due_at: Moment | None = Field(default=None, description="Within a priority, the earliest is first.")
    partial: Flag = Field(default=False, description="Route what can be picked, and list the rest.")
    tours_only: Flag = Field(default=False, description="Count it as demand, but give it to no terminal.")
    method: Method = Field(default="best", description="`sweep` is the paper's router.")
    prove: Flag = Field(default=False, description="Spend some more time on proving a large order's route.")
    dry_run: Flag = Field(default=False, description="Store nothing.")
    replace: Flag = Field(default=False, description="Change an order's lines, if picking has not begun.")


class RouteRequest(OrderFields):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"zone": "A", "order_id": "SO-1", "lines": [{"sku": "0017", "quantity": 3}]}]
        }
    )

    zone: ZoneName
    base_x: Number | None = Field(default=None, description="Park the base this deep for this order.")
    base_y: Number | None = Field(default=None, description="Park it this far left of the centre line.")


class RouteChange(Request):
    """Omitted fields stay as they are."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"priority": 9}]})

    priority: Priority = 0
    due_at: Moment | None = None
    set_aside_until: None = Field(default=None, description="Null puts it back into the queue at once.")


class TerminalRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"terminal": "T1"}]})

    terminal: Text


class TakeRequest(TerminalRequest):
    model_config = ConfigDict(json_schema_extra={"examples": [{"terminal": "T1", "order_id": "SO-1"}]})

    order_id: Text


class SetAsideRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"reason": "Aisle blocked", "minutes": 10}]})

    reason: Annotated[Text | None, BlankIsNone] = None
    minutes: Annotated[int, Field(strict=True, ge=1, le=10_080), Whole] = 10


class ShareCount(Request):
    compartment: Count
    picked: Count


class CountRequest(Request):
    picked: Count = Field(description="Units taken. Fewer than asked is a short pick.")
    reason: ShortReason | None = Field(default=None, description="Why it is short.")
    shares: list[ShareCount] | None = Field(
        default=None,
        max_length=100,
        description="In a batch, what went into each compartment. Null: the most urgent first.",
    )

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        if self.shares and len(self.by_compartment) < len(self.shares):
            raise ValueError("shares names a compartment twice")
        if self.shares and (total := sum(self.by_compartment.values())) != self.picked:
            raise ValueError(f"shares add up to {total}, but picked is {self.picked}")
        return self

    @property
    def by_compartment(self) -> dict[int, int]:
        return {share.compartment: share.picked for share in self.shares or ()}


class PickRequest(CountRequest):
    model_config = ConfigDict(json_schema_extra={"examples": [{"picked": 3}]})

    rest_later: Flag = Field(
        default=False, description="What is missing becomes a new stop, not a short pick."
    )


class CorrectionRequest(CountRequest):
    model_config = ConfigDict(json_schema_extra={"examples": [{"picked": 2, "reason": "damaged"}]})

    was: Count | None = Field(default=None, description="Correct it only if this is still its count.")


class LineAnswer(Answer):
    sku: str
    quantity: int
    picked: int
    slot: str | None = Field(default=None, description="The slot that the line named, if any.")


class UnroutedLine(Answer):
    sku: str
    quantity: int
    reason: Literal["unslotted", "unknown_slot", "too_heavy"]
    slot: str | None = Field(
        default=None, description="The slot that the line named.", exclude_if=lambda slot: slot is None
    )


class PutBack(Answer):
    order_id: str | None
    compartment: int | None
    sku: str
    name: str | None
    slot: str | None = Field(description="Where it was taken from.")
    quantity: int


class Progress(Answer):
    """How far a route or a batch has come."""

    zone: str
    status: Status = "planned"
    revision: int = Field(default=1, description="Rises when the tours change.")
    terminal: str | None = None
    created_at: datetime | None = None
    started_at: datetime | None = None
    finished_at: datetime | None = None
    set_aside_until: datetime | None = Field(default=None, description="Until then, it is passed over.")
    set_aside_reason: str | None = None


class RouteHead(Progress):
    route_id: UUID | None = Field(description="Null in a dry run.")
    order_id: str | None
    site_order_id: UUID | None = Field(default=None, description="The site's order that it is a part of.")
    priority: int = 0
    due_at: datetime | None = None
    tours_only: bool = False
    batch_id: UUID | None = Field(
        default=None, description="It is picked through this batch. Tours and cost are its part of that."
    )
    compartment: int | None = None
    corrections: int = Field(default=0, description="How often its counts have changed since it ended.")
    paper_cost: float | None = Field(
        default=None, description="The paper's method under the zone's base rule, when the order was routed."
    )


class RouteAnswer(Itinerary, RouteHead):
    model_config = ConfigDict(json_schema_extra={"examples": [ROUTE_EXAMPLE]})

    lines: list[LineAnswer] = Field(description="By SKU and slot, what was asked and what has been picked.")
    short: bool = Field(description="Whether a stop was confirmed with fewer units than asked.")
    unrouted: list[UnroutedLine] = Field(default=[], description="What a partial order leaves out.")
    put_back: list[PutBack] = Field(default=[], description="What was picked, if it is cancelled.")
    saved: float | None = Field(
        default=None, description="Metres saved against `paper_cost`. Fixed when the order was routed."
    )


class RouteList(Answer):
    routes: list[RouteAnswer]
    next_cursor: str | None = Field(description="Null on the last page.")
    cursor: str | None = Field(description="Where this page ended. Poll with it for what comes later.")


class DaySaving(Answer):
    """An order counts on the day when it came, with the figures that it was routed with."""

    day: date
    orders: int
    cost: float
    sweep_cost: float = Field(description="The paper's sweep from a base at x = 0.")
    saved: float = Field(description="`paper_cost` less `cost`.")
    paper_cost: float = Field(default=0, description="The paper's method under the zone's base rule.")
    picked_orders: int = Field(default=0, description="Those of `orders` that are done.")
    picked_saved: float = Field(default=0, description="Their part of `saved`.")
    saved_by_batches: float = Field(default=0, description="What sharing a base saved them besides.")
    unmeasured_orders: int = Field(default=0, description="Routed by release 1.0.0. They count as no saving.")


class Savings(Answer):
    days: list[DaySaving]
