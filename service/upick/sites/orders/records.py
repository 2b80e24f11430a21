"""A stored order, and its answer."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Literal, NamedTuple
from uuid import UUID

from pydantic import BaseModel, Json

from upick.routes.itineraries.engine_terms import DECIMALS
from upick.routes.records import SentLine, to_put_back
from upick.routes.schemas import RouteAnswer, Status, UnroutedLine
from upick.sites.orders.schemas import OrderAnswer, OrderLine

# `changing` never outlasts its transaction. It keeps an order open while its routes are exchanged.
StoredStatus = Literal["open", "changing", "done", "cancelled"]


class SiteLine(NamedTuple):
    line: SentLine
    zone: str | None = None


class Content(BaseModel):
    lines: list[SiteLine]
    unrouted: list[UnroutedLine] = []


class Order(BaseModel):
    """Without an `id`, it is a dry run."""

    id: UUID | None
    site: str
    site_id: int
    order_id: str | None
    status: StoredStatus
    content: Content
    priority: int
    due_at: datetime | None
    created_at: datetime | None = None
    finished_at: datetime | None = None

    def answer(self, routes: Sequence[RouteAnswer], visit_costs: Mapping[str, float]) -> OrderAnswer:
        live = [route for route in routes if route.status != "cancelled"]
        asked, picked = Counter[str](), Counter[str]()
        for line, _ in self.content.lines:
            asked[line.sku] += line.quantity
        for stop in (stop for route in live for stop in route.stops):
            picked[stop.sku] += stop.picked or 0
        is_cancelled = self.status == "cancelled"
        given_up = [route for route in routes if is_cancelled or route.status == "cancelled"]
        return OrderAnswer(
            **self.model_dump(exclude={"status", "content"}),
            status=self._status(live),
            routes=sorted(routes, key=lambda route: route.zone),
            unrouted=self.content.unrouted,
            lines=[OrderLine(sku=sku, quantity=asked[sku], picked=picked[sku]) for sku in sorted(asked)],
            short=any(route.short for route in live) or (bool(given_up) and not is_cancelled),
            put_back=[units for route in given_up for units in to_put_back(route, route)],
            cost=round(sum(route.cost.total + visit_costs[route.zone] for route in live), DECIMALS),
        )

    def _status(self, live: Sequence[RouteAnswer]) -> Status:
        if self.status == "done" or self.status == "cancelled":
            return self.status
        return "planned" if all(route.status == "planned" for route in live) else "picking"


class StoredOrder(Order):
    id: UUID
    order_id: str
    content: Json[Content]
