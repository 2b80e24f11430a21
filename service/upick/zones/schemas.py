from datetime import datetime
from functools import cache
from typing import Annotated, Literal
from uuid import UUID
from zoneinfo import available_timezones

from pydantic import AfterValidator, ConfigDict, Field

from upick.api.fields import Answer, BlankIsNone, Flag, LongText, Number, Request, Text, Units, Whole

MAX_ITEMS = 200_000


@cache
def _timezones() -> set[str]:
    return available_timezones() - {"localtime"}


def _known_timezone(name: str) -> str:
    if name not in _timezones():
        raise ValueError(f"{name!r} is not a time zone; use an IANA name such as Europe/Berlin")
    return name


Columns = Annotated[int, Field(strict=True, ge=1, le=2000), Whole]
Days = Annotated[int, Field(strict=True, ge=1, le=36_500), Whole]
Amount = Annotated[Number, Field(ge=0, le=1e6)]
Level = Annotated[int, Field(strict=True, ge=1, le=2), Whole]


class ZoneRequest(Request):
    """Omitted fields take their default in a new zone, and stay as they are in an existing one."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"side_columns": 8, "end_columns": 6}]})

    side_columns: Columns = Field(description="Columns in each side shelf.")
    end_columns: Columns = Field(description="Columns in the shelf that closes the U.")
    stillage_width: Annotated[Number, Field(ge=0.01, le=100)] = 1.3
    gap: Annotated[Number, Field(ge=0, le=100)] = 0.5
    carry_capacity: Annotated[Number, Field(ge=0.001, le=1e6)] = 15
    base_speed_factor: Annotated[Number, Field(ge=0.001, le=1e9)] = Field(
        default=3, description="Parking the base at x costs x divided by this."
    )
    lower_row_penalty: Amount = Field(default=5, description="Extra metres to exchange a floor stillage.")
    units_per_stillage: Units = 50
    fixed_base_x: Amount | None = Field(
        default=None, description="Where the base stays. Null: it is movable."
    )
    timezone: Annotated[Text, AfterValidator(_known_timezone)] = "UTC"
    history_days: Days = Field(default=90, description="The demand window, back from the newest order.")
    nightly_at: str = Field(default="02:00", pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")
    lift_cost: Amount = Field(default=60, description="One forklift lift, in metres of walking.")
    payback_days: Days = Field(default=30, description="A nightly plan is proposed if it pays back by then.")
    blocked_slots: list[Text] = Field(
        default=[], max_length=4000, description="Slots that plans leave empty."
    )
    upper_weight_limit: Annotated[Number, Field(ge=0, le=1e9)] | None = Field(
        default=None, description="The most that the contents of a full stillage on level 2 may weigh."
    )


class Geometry(Answer):
    """All that the cost of a route depends on."""

    model_config = ConfigDict(frozen=True)

    side_columns: int
    end_columns: int
    stillage_width: float
    gap: float
    carry_capacity: float
    base_speed_factor: float
    lower_row_penalty: float
    units_per_stillage: int
    fixed_base_x: float | None


class ZoneAnswer(Geometry):
    name: str
    slots: int
    timezone: str
    history_days: int
    nightly_at: str
    lift_cost: float
    payback_days: int
    blocked_slots: list[str]
    upper_weight_limit: float | None
    created_at: datetime


class ZoneList(Answer):
    zones: list[ZoneAnswer]


class ItemRequest(Request):
    """Omitted fields take their default in a new item, and stay as they are in an existing one."""

    sku: Text
    name: Annotated[LongText | None, BlankIsNone] = None
    barcode: Annotated[Text | None, BlankIsNone] = None
    unit_weight: Amount = 1
    units_per_stillage: Units | None = Field(default=None, description="Null: as in the zone.")
    slot: Annotated[Text | None, BlankIsNone] = Field(default=None, description="Null: it cannot be picked.")
    pinned: Flag = Field(default=False, description="Plans leave it in its slot.")
    level: Level | None = Field(default=None, description="Plans keep it on the floor (1) or on top (2).")


class ItemsRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"items": [{"sku": "0017", "unit_weight": 0.4, "slot": "L-01-2"}]}]}
    )

    items: list[ItemRequest] = Field(max_length=MAX_ITEMS)


class ItemAnswer(Answer):
    sku: str
    name: str | None
    barcode: str | None
    unit_weight: float
    units_per_stillage: int | None
    slot: str | None
    pinned: bool
    level: Literal[1, 2] | None


class ItemList(Answer):
    items: list[ItemAnswer]


LayoutCause = Literal["items", "geometry", "plan", "abandoned_plan"]


class LayoutSummary(Answer):
    layout_id: int
    cause: LayoutCause
    plan_id: UUID | None
    created_at: datetime


class Layout(LayoutSummary):
    geometry: Geometry
    assignment: dict[str, str]


class LayoutList(Answer):
    layouts: list[LayoutSummary]
    next_cursor: str | None
