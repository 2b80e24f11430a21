from typing import Annotated

from pydantic import ConfigDict, Field

from upick.api.fields import Answer, BlankIsNone, Request, ZoneName
from upick.zones.schemas import MAX_ITEMS, ItemAnswer, ItemRequest


class SiteAnswer(Answer):
    name: str
    zones: list[str]


class SiteList(Answer):
    sites: list[SiteAnswer]


class Place(Answer):
    zone: str
    slot: str


class SiteItemRequest(ItemRequest):
    """Omitted fields stay as they are. All but `zone` and `slot` apply in every zone that knows the item."""

    zone: Annotated[ZoneName | None, BlankIsNone] = Field(
        default=None, description="Move the item to this zone. Null: it has no zone."
    )
    places: list[Place] = Field(default=[], exclude=True, description="Ignored, so a list can be sent back.")


class SiteItemsRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"items": [{"sku": "0017", "zone": "A", "slot": "L-01-2"}]}]}
    )

    items: list[SiteItemRequest] = Field(max_length=MAX_ITEMS)


class SiteItemAnswer(ItemAnswer):
    zone: str | None = Field(
        description="Where it stands, or else a zone that knows it. The first of several."
    )
    places: list[Place] = Field(description="Everywhere that it stands.")


class SiteItemList(Answer):
    items: list[SiteItemAnswer]
    next_cursor: str | None = None
