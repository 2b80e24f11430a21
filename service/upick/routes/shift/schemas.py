from datetime import datetime
from uuid import UUID

from pydantic import Field

from upick.api.fields import Answer
from upick.routes.exchanges.schemas import ExchangeAnswer
from upick.routes.itineraries.schemas import ShortReason
from upick.routes.schemas import Status


class OpenOrder(Answer):
    route_id: UUID
    order_id: str
    status: Status
    priority: int
    created_at: datetime
    due_at: datetime | None
    terminal: str | None


class Hour(Answer):
    start: datetime
    orders: int
    picks: int = Field(
        description="Lines with at least one unit picked. They count when their order is done."
    )


class ShortPick(Answer):
    route_id: UUID
    order_id: str
    terminal: str | None
    finished_at: datetime | None = Field(description="Null while its order is being picked.")
    sku: str
    name: str | None
    slot: str | None
    quantity: int
    picked: int
    reason: ShortReason | None


class Terminal(Answer):
    name: str
    last_seen_at: datetime = Field(description="To within half a minute.")
    orders: list[OpenOrder] = Field(description="What it is picking.")


class ShiftAnswer(Answer):
    at: datetime
    since: datetime = Field(description="The start of the first of `hours`.")
    waiting: int
    picking: int
    late: int = Field(description="Of the orders waiting or being picked, those past their due time.")
    done: int
    done_short: int = Field(description="Of the orders done, those with a short pick.")
    picks_per_hour: int = Field(description="The picks of orders done in the last sixty minutes.")
    hours: list[Hour] = Field(description="Hours of the zone's clock, up to the one that is running.")
    oldest_waiting: OpenOrder | None
    late_orders: list[OpenOrder] = Field(description="The twenty that are longest overdue.")
    short_picks: list[ShortPick] = Field(description="The latest twenty.")
    open_exchanges: list[ExchangeAnswer]
    terminals: list[Terminal]
