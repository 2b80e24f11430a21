from datetime import datetime
from functools import cache
from typing import Annotated, Literal
from uuid import UUID
from zoneinfo import available_timezones

from pydantic import AfterValidator, ConfigDict, Field

from upick.api.fields import (
    Answer,
    BlankIsNone,
    Flag,
    LongText,
    Number,
    Request,
    Text,
    Units,
    Whole,
    ZoneName,
)
from upick.engine.batching import MAX_COMPARTMENTS
from upick.engine.slotting.judging.plan import slot_of
from upick.engine.zone import MAX_LEVEL, MAX_SLOTS, BasePlacement, Shelf

MAX_ITEMS = 200_000
MAX_BARCODES = 100


@cache
def _timezones() -> set[str]:
    return available_timezones() - {"localtime"}


def _known_timezone(name: str) -> str:
    if name not in _timezones():
        raise ValueError(f"{name!r} is not a time zone; use an IANA name such as Europe/Berlin")
    return name


def _not_a_place_for_lifts(code: str) -> str:
    if slot_of(code) is None:
        raise ValueError(
            f"move lists use {code!r} for a place outside the shelves; give the slot another code"
        )
    return code


Columns = Annotated[int, Field(strict=True, ge=0, le=2000), Whole]
Days = Annotated[int, Field(strict=True, ge=1, le=36_500), Whole]
Amount = Annotated[Number, Field(ge=0, le=1e6)]
Level = Annotated[int, Field(strict=True, ge=1, le=MAX_LEVEL), Whole]
Weight = Annotated[Number, Field(ge=0, le=1e9)]
Size = Annotated[Text | None, BlankIsNone]


class SlotRequest(Request):
    code: Annotated[Text, AfterValidator(_not_a_place_for_lifts)] = Field(
        description="What the slot's label says."
    )
    shelf: Shelf = Field(description="Left, end or right, as seen from the open end.")
    offset: Number = Field(description="Metres from the open end on L and R, and from the left on E.")
    level: Level = 1
    stacked: Flag = Field(default=False, description="It rests on the stillage below, and not in a rack.")
    size: Size = Field(default=None, description="Any text, such as pallet or bin.")
    max_weight: Weight | None = Field(default=None, description="The most that its full contents may weigh.")
    reach_penalty: Amount = Field(default=0, description="Metres of walking that each line picked here adds.")


class FloorPlanRequest(Request):
    """A rectangle that is open at one end, with slots on up to three of its sides."""

    length: Number = Field(description="Metres from the open end to the far end.")
    width: Number = Field(description="Metres between the left and the right shelf.")
    slots: list[SlotRequest] = Field(max_length=MAX_SLOTS)


class SlotAnswer(Answer):
    code: str
    shelf: Shelf
    offset: float
    level: int
    stacked: bool
    size: str | None
    max_weight: float | None
    reach_penalty: float


class FloorPlanAnswer(Answer):
    length: float
    width: float
    slots: list[SlotAnswer] = Field(description="Up L, across E and down R, and each column from the top.")


class ZoneRequest(Request):
    """Omitted fields take their default in a new zone, and stay as they are in an existing one.

    A zone is given by its columns or by a floor plan. Sending the one replaces the other.
    """

    model_config = ConfigDict(json_schema_extra={"examples": [{"side_columns": 8, "end_columns": 6}]})

    side_columns: Columns = Field(default=0, description="Columns in each side shelf. 0 with a floor plan.")
    end_columns: Columns = Field(default=0, description="Columns in the shelf that closes the U.")
    floor_plan: FloorPlanRequest | None = None
    stillage_width: Annotated[Number, Field(ge=0.01, le=100)] = 1.3
    gap: Annotated[Number, Field(ge=0, le=100)] = 0.5
    carry_capacity: Annotated[Number, Field(ge=0.001, le=1e6)] = 15
    base_speed_factor: Annotated[Number, Field(ge=0.001, le=1e9)] = Field(
        default=3, description="Parking the base costs its distance from (0, 0) divided by this."
    )
    lower_row_penalty: Amount = Field(default=5, description="Extra metres to exchange a floor stillage.")
    units_per_stillage: Units = 50
    fixed_base_x: Amount | None = Field(
        default=None, description="Where the base stays. Null: it is movable."
    )
    base_placement: BasePlacement = "centre_line"
    base_clearance: Annotated[Number, Field(ge=0.01, le=100)] = Field(
        default=0.65, description="The least distance between the middle of the base and the shelves."
    )
    orders_per_base: Annotated[int, Field(strict=True, ge=1, le=MAX_COMPARTMENTS), Whole] = Field(
        default=1, description="The base's compartments, and so the most orders in a batch."
    )
    base_weight_limit: Annotated[Number, Field(gt=0, le=1e9)] | None = Field(
        default=None, description="The most that the orders of a batch may weigh together."
    )
    plans_need_approval: Flag = Field(default=False, description="A driver starts only approved plans.")
    site: Annotated[ZoneName | None, BlankIsNone] = Field(
        default=None, description="The site that it belongs to, which exists once a zone names it."
    )
    visit_cost: Amount = Field(
        default=20, description="Metres to fetch a base and bring it to the workplace."
    )
    timezone: Annotated[Text, AfterValidator(_known_timezone)] = "UTC"
    history_days: Days = Field(default=90, description="The demand window, back from the newest order.")
    nightly_at: str = Field(default="02:00", pattern=r"^([01][0-9]|2[0-3]):[0-5][0-9]$")
    lift_cost: Amount = Field(default=60, description="One forklift lift, in metres of walking.")
    payback_days: Days = Field(default=30, description="A nightly plan is proposed if it pays back by then.")
    blocked_slots: list[Text] = Field(
        default=[], max_length=4000, description="Slots that plans leave empty."
    )
    upper_weight_limit: Weight | None = Field(
        default=None, description="The most that the contents of a full stillage above level 1 may weigh."
    )


class _Measures(Answer):
    model_config = ConfigDict(frozen=True)

    side_columns: int = Field(description="0 in a zone with a floor plan, as is end_columns.")
    end_columns: int
    stillage_width: float
    gap: float
    carry_capacity: float
    base_speed_factor: float
    lower_row_penalty: float
    units_per_stillage: int
    fixed_base_x: float | None
    base_placement: BasePlacement = "centre_line"
    base_clearance: float = 0.65


class Geometry(_Measures):
    """All that the cost of a route depends on."""

    floor_plan_id: str | None = Field(
        default=None, description="Changes whenever the floor plan does. Null in a zone given by its columns."
    )


class ZoneSettings(_Measures):
    name: str
    slots: int
    timezone: str
    history_days: int
    nightly_at: str
    lift_cost: float
    payback_days: int
    blocked_slots: list[str]
    upper_weight_limit: float | None
    orders_per_base: int = 1
    base_weight_limit: float | None = None
    plans_need_approval: bool = False
    visit_cost: float = 20
    site: str | None = None
    created_at: datetime


class ZoneAnswer(ZoneSettings):
    floor_plan: FloorPlanAnswer | None = Field(default=None, description="Null if it is given by columns.")


class ZoneList(Answer):
    zones: list[ZoneAnswer]


class ZonePage(ZoneList):
    next_cursor: str | None


class ItemRequest(Request):
    """Omitted fields take their default in a new item, and stay as they are in an existing one."""

    sku: Text
    name: Annotated[LongText | None, BlankIsNone] = None
    barcode: Annotated[Text | None, BlankIsNone] = None
    barcodes: list[Text] = Field(
        default=[], max_length=MAX_BARCODES, description="Further codes that count as this item when scanned."
    )
    unit_weight: Amount = 1
    units_per_stillage: Units | None = Field(default=None, description="Null: as in the zone.")
    slot: Annotated[Text | None, BlankIsNone] = Field(default=None, description="Null: it cannot be picked.")
    pinned: Flag = Field(default=False, description="Plans leave it in its slot.")
    level: Level | None = Field(default=None, description="Plans keep it on this level; 1 is the lowest.")
    size: Size = Field(default=None, description="Plans put it only into slots of this size.")


class ItemsRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"items": [{"sku": "0017", "unit_weight": 0.4, "slot": "L-01-2"}]}]}
    )

    items: list[ItemRequest] = Field(max_length=MAX_ITEMS)


class ItemAnswer(Answer):
    sku: str
    name: str | None
    barcode: str | None
    barcodes: list[str] = Field(default=[])
    unit_weight: float
    units_per_stillage: int | None
    slot: str | None
    pinned: bool
    level: int | None
    size: str | None = None


class ItemList(Answer):
    items: list[ItemAnswer]


class ItemPage(ItemList):
    next_cursor: str | None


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
