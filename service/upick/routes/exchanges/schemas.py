from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, Count, Request, Text
from upick.zones.schemas import Geometry

ExchangeStatus = Literal["open", "done", "cancelled"]


class ExchangeRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"slot": "L-01-2"}]})

    slot: Text
    terminal: Text | None = None
    report_id: UUID | None = Field(
        default=None, description="Any new UUID. Sent again after the exchange, it opens no second one."
    )


class DoneRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"units": 80}]})

    units: Count | None = Field(
        default=None, description="In the new stillage; they are counted from now on. Null: it is full."
    )


class Stillage(Answer):
    slot: str
    sku: str | None = Field(description="Null: the slot has no item.")
    name: str | None


class ExchangeAnswer(Answer):
    exchange_id: UUID
    zone: str
    status: ExchangeStatus
    cause: Literal["empty", "low"] = Field(description="`low`: by its count, waiting orders will empty it.")
    slot: str | None = Field(description="It follows the item, and is null while that has no slot.")
    sku: str | None
    name: str | None
    barcode: str | None
    barcodes: list[str]
    lift_off: list[Stillage] = Field(default=[], description="What stands on it, from the top.")
    orders_waiting: int = Field(default=0, description="Orders that it holds up, or will.")
    picker_waiting: bool = Field(default=False, description="Whether one of them is being picked.")
    units_wanted: int = Field(default=0, description="What open orders still ask of it.")
    units_left: int | None = Field(description="Null unless the item is counted.")
    units: int | None = Field(description="What the driver said that the new stillage holds.")
    reported_by: str | None
    created_at: datetime
    finished_at: datetime | None


class ExchangeList(Answer):
    exchanges: list[ExchangeAnswer]
    geometry: Geometry = Field(description="The zone as it is now, to show a driver where each slot is.")
    next_cursor: str | None = Field(description="Null on the last page.")


class StillageCount(Request):
    sku: Text
    units: Count | None = Field(description="Left in the item's stillage. Null: stop counting.")


class CountsRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"counts": [{"sku": "0017", "units": 80}]}]})

    counts: list[StillageCount] = Field(max_length=20_000)


class CountAnswer(Answer):
    sku: str
    slot: str | None
    units: int


class CountList(Answer):
    counts: list[CountAnswer]
