from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, BlankIsNone, Number, Request, ZoneName
from upick.routes.schemas import (
    MAX_ROWS,
    LineRequest,
    Moment,
    OrderFields,
    Priority,
    PutBack,
    RouteAnswer,
    Status,
    UnroutedLine,
)


class SiteLineRequest(LineRequest):
    zone: Annotated[ZoneName | None, BlankIsNone] = Field(
        default=None, description="Pick it in this zone. Needed with a slot whose code several zones have."
    )


class OrderRequest(OrderFields):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"site": "Hall", "order_id": "SO-2", "lines": [{"sku": "0017", "quantity": 3}]}]
        }
    )

    site: ZoneName
    lines: list[SiteLineRequest] = Field(  # type: ignore[assignment]
        min_length=1, max_length=MAX_ROWS, description="Lines of one SKU, zone and slot add up."
    )
    base_x: Number | None = Field(default=None, description="Park the base this deep in every zone.")
    base_y: Number | None = Field(default=None, description="Park it this far left of the centre line.")


class OrderChange(Request):
    """Omitted fields stay as they are."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"priority": 9}]})

    priority: Priority = 0
    due_at: Moment | None = None


class OrderLine(Answer):
    sku: str
    quantity: int
    picked: int


class OrderAnswer(Answer):
    id: UUID | None = Field(description="Null in a dry run.")
    site: str
    order_id: str | None
    status: Status = Field(description="It is `picking` while a route is, and until all have ended.")
    priority: int
    due_at: datetime | None
    created_at: datetime | None = None
    finished_at: datetime | None = None
    routes: list[RouteAnswer] = Field(description="One for each zone that it touches, by zone.")
    unrouted: list[UnroutedLine] = Field(description="What a partial order leaves out.")
    lines: list[OrderLine] = Field(description="By SKU, all that was asked and what has been picked.")
    short: bool = Field(description="Whether a stop was confirmed short, or a route cancelled by itself.")
    put_back: list[PutBack] = Field(description="What was picked for a route or an order that is cancelled.")
    cost: float = Field(description="Its routes' costs, each with its zone's `visit_cost`.")


class OrderList(Answer):
    orders: list[OrderAnswer]
    next_cursor: str | None = Field(description="Null on the last page.")
    cursor: str | None = Field(description="Where this page ended. Poll with it for what comes later.")
