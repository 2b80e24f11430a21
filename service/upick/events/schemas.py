from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from upick.api.fields import Answer

EventType = Literal[
    "route.created",
    "route.started",
    "route.released",
    "route.changed",
    "route.done",
    "route.corrected",
    "route.cancelled",
    "order.done",
    "order.corrected",
    "order.cancelled",
    "item.moved",
    "exchange.opened",
    "exchange.done",
    "exchange.cancelled",
    "plan.proposed",
    "plan.approved",
    "plan.started",
    "plan.activated",
    "plan.rejected",
    "plan.superseded",
    "plan.failed",
]


class Event(Answer):
    id: UUID = Field(description="It stays the same however often the event is read or delivered.")
    type: str = Field(examples=["route.done"], description="A later release may add types.")
    zone: str | None
    at: datetime
    data: dict[str, Any]
    cursor: str = Field(description="Reading on from here gives the events after this one.")


class EventList(Answer):
    events: list[Event]
    cursor: str = Field(description="Keep it and pass it next time, even if there were no events.")
