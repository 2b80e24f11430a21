from datetime import datetime
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, Flag, Request, Text
from upick.routes.itineraries.schemas import Itinerary
from upick.routes.schemas import LineAnswer, Progress, PutBack, Status

# Terminals of the zone wait while a wave is stored, which takes a few seconds at this size.
MAX_WAVE_ORDERS = 2000


class BatchRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"order_ids": ["SO-1"]}]})

    order_ids: list[Text] = Field(min_length=1, max_length=100, description="By compartment.")
    dry_run: Flag = Field(default=False, description="Store nothing.")


class WaveRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"dry_run": True}]})

    order_ids: list[Text] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_WAVE_ORDERS,
        description=f"Null: the first {MAX_WAVE_ORDERS:,} waiting orders that can share a base.",
    )
    dry_run: Flag = Field(default=False, description="Store nothing.")


class BatchOrder(Answer):
    route_id: UUID
    order_id: str
    compartment: int
    status: Status
    priority: int
    due_at: datetime | None
    short: bool
    lines: list[LineAnswer]


class BatchAnswer(Itinerary, Progress):
    batch_id: UUID | None = Field(description="Null in a dry run.")
    created_at: datetime | None = Field(default=None, description="When the oldest of its orders came.")
    orders: list[BatchOrder] = Field(description="By compartment. A cancelled one stays listed.")
    weight: float = Field(description="What will lie on the base in the end.")
    short: bool = Field(description="Whether a stop was confirmed with fewer units than asked.")
    put_back: list[PutBack] = Field(description="What was picked for orders that are cancelled.")


class BatchList(Answer):
    batches: list[BatchAnswer]
    next_cursor: str | None = Field(description="Null on the last page.")


class WaveAnswer(Answer):
    batches: list[BatchAnswer]
    cost: float = Field(description="The total of these batches.")
    cost_singly: float = Field(description="The total if each order had a base to itself.")
