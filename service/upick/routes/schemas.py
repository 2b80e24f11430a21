from datetime import date, datetime
from typing import Literal
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, Count, Flag, Number, Request, Text, Units, ZoneName
from upick.routes.example import ROUTE_EXAMPLE
from upick.zones.schemas import Geometry

Status = Literal["planned", "picking", "done", "cancelled"]
Method = Literal["best", "sweep"]

# Several rows may name one SKU, so this is above the engine's limit on distinct SKUs.
MAX_ROWS = 20_000


class LineRequest(Request):
    sku: Text
    quantity: Units


class RouteRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"zone": "A", "order_id": "SO-1", "lines": [{"sku": "0017", "quantity": 3}]}]
        }
    )

    zone: ZoneName
    order_id: Text | None = Field(default=None, description="Needed unless dry_run is true.")
    lines: list[LineRequest] = Field(
        min_length=1, max_length=MAX_ROWS, description="Lines of one SKU add up."
    )
    method: Method = Field(default="best", description="`sweep` is the paper's router.")
    base_x: Number | None = Field(default=None, description="Park the base here for this order.")
    dry_run: Flag = Field(default=False, description="Store nothing.")
    replace: Flag = Field(default=False, description="Change an order's lines, if picking has not begun.")


class TerminalRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"terminal": "T1"}]})

    terminal: Text


class PickRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"picked": 3}]})

    picked: Count = Field(description="Units taken. Fewer than asked is a short pick.")


class StopAnswer(Answer):
    stop_id: int
    slot: str | None = Field(description="Null while the item has no slot.")
    sku: str
    quantity: int
    load: float = Field(description="What the picker carries after this stop.")
    name: str | None
    barcode: str | None
    unit_weight: float
    picked: int | None = Field(default=None, description="Null until the stop is confirmed.")
    moved_from: str | None = Field(
        default=None, description="The slot of an earlier revision, if it has moved."
    )
    unavailable: Literal["no_slot", "too_heavy"] | None = Field(
        default=None, description="Why the stop cannot be picked at present. Such stops come last."
    )


class TourAnswer(Answer):
    load: float
    distance: float
    stops: list[StopAnswer]


class BaseAnswer(Answer):
    x: float
    y: float = 0.0


class CostAnswer(Answer):
    walking: float
    base_move: float
    replenishment: float
    total: float


class Itinerary(Answer):
    base: BaseAnswer
    tours: list[TourAnswer]
    cost: CostAnswer
    proven_optimal: bool
    sweep_cost: float = Field(description="The total of the paper's sweep from a base at x = 0.")
    geometry: Geometry = Field(description="The zone as it was when the tours were computed.")

    @property
    def stops(self) -> list[StopAnswer]:
        return [stop for tour in self.tours for stop in tour.stops]


class LineAnswer(Answer):
    sku: str
    quantity: int
    picked: int


class RouteHead(Answer):
    route_id: UUID | None = Field(description="Null in a dry run.")
    zone: str
    order_id: str | None
    status: Status = "planned"
    revision: int = Field(default=1, description="Rises when the tours change.")
    terminal: str | None = None
    created_at: datetime | None = None
    started_at: datetime | None = None
    finished_at: datetime | None = None


class RouteAnswer(Itinerary, RouteHead):
    model_config = ConfigDict(json_schema_extra={"examples": [ROUTE_EXAMPLE]})

    lines: list[LineAnswer] = Field(description="By SKU, what was asked and what has been picked.")
    short: bool = Field(description="Whether a stop was confirmed with fewer units than asked.")


class RouteList(Answer):
    routes: list[RouteAnswer]
    next_cursor: str | None = Field(description="Null on the last page.")
    cursor: str | None = Field(description="Where this page ended. Poll with it for what comes later.")


class DaySaving(Answer):
    day: date
    orders: int
    cost: float
    sweep_cost: float
    saved: float


class Savings(Answer):
    days: list[DaySaving]
