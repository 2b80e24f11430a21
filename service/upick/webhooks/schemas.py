from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, ConfigDict, Field

from upick.api.fields import Answer, Flag, LongText, Request, ZoneName
from upick.events.schemas import EventType
from upick.webhooks.addresses import checked_url

MAX_WEBHOOKS = 100
MOST_COUNTED = 10_000

Url = Annotated[LongText, AfterValidator(checked_url)]
Types = Annotated[list[EventType], Field(min_length=1, max_length=100)]
Zones = Annotated[list[ZoneName], Field(min_length=1, max_length=10_000)]


class WebhookRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"url": "https://wms.example/upick", "types": ["route.done"]}]}
    )

    url: Url
    types: Types | None = Field(None, description="Null sends all, and any that a later release adds.")
    zones: Zones | None = Field(None, description="Null sends the events of all zones.")


class WebhookChange(Request):
    """Omitted fields stay."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"paused": True}]})

    url: Url = ""
    types: Types | None = None
    zones: Zones | None = None
    paused: Flag = Field(False, description="Events wait while it is paused.")


class ResendRequest(Request):
    model_config = ConfigDict(json_schema_extra={"examples": [{"since": "2027-01-04T06:00:00Z"}]})

    since: AwareDatetime | None = Field(
        None, description="Send all again from this time on. Without it, what waits is tried at once."
    )


class SkipRequest(Request):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"event_id": "6f1d2c1e-8a57-4f0b-9c53-2f6f1f0a7b19"}]}
    )

    event_id: UUID = Field(
        description="The webhook's `next_event_id`. If that is another by now, none is skipped."
    )


class WebhookAnswer(Answer):
    webhook_id: UUID
    url: str
    types: list[str] | None
    zones: list[str] | None
    status: Literal["active", "failing", "paused"]
    waiting: int = Field(description=f"Events yet to be delivered, counted up to {MOST_COUNTED:,}.")
    next_event_id: UUID | None
    failures: int = Field(description="Attempts in a row that have failed.")
    last_error: str | None
    last_attempt_at: datetime | None
    last_delivered_at: datetime | None
    next_attempt_at: datetime | None
    missed_events_at: datetime | None = Field(
        description="When events were last found to have been pruned before they could be delivered."
    )
    created_at: datetime


class NewWebhook(WebhookAnswer):
    secret: str = Field(description="For checking signatures. It is shown this once.")


class WebhookList(Answer):
    webhooks: list[WebhookAnswer]
