"""A stored route, and its answer."""

from collections import Counter
from datetime import UTC, datetime
from typing import Any, NamedTuple
from uuid import UUID

from pydantic import BaseModel, Json

from upick.routes.itineraries.engine_terms import DECIMALS
from upick.routes.itineraries.schemas import Itinerary, Method, StopAnswer
from upick.routes.itineraries.stops import quantities_of
from upick.routes.schemas import PutBack, RouteAnswer, RouteHead, UnroutedLine

_HEAD_FIELDS = tuple(RouteHead.model_fields)
_NEVER = datetime.max.replace(tzinfo=UTC)


class SentLine(NamedTuple):
    sku: str
    quantity: int
    slot: str | None = None
    unit_weight: float | None = None


class SentOrder(BaseModel):
    """Kept where the stops do not tell what was sent: lines named a slot or weight, or are gone."""

    lines: list[SentLine]
    unrouted: list[UnroutedLine] = []
    # By SKU, a named slot that was the item's own. Its stops follow the item, and its line keeps the name.
    own_slots: dict[str, str] = {}
    # What open stops have lost to other routes of the site's order. A late count may still come for it.
    handed_over: list[StopAnswer] = []


class StoredRoute(RouteHead):
    route_id: UUID
    number: int
    zone_id: int
    zone_version: int
    item_ids: list[int]
    quantities: list[int]
    sent: Json[SentOrder] | None
    method: Method
    asked_base_x: float | None
    asked_base_y: float | None
    released: bool
    last_lost_stop_id: int
    itinerary: Json[Itinerary]
    total_cost: float
    sweep_cost: float
    batch_saving: float
    # The rest is read beside the row.
    latest_zone_version: int
    has_counts: bool
    read_at: datetime

    @property
    def is_open(self) -> bool:
        return self.status in ("planned", "picking")

    @property
    def is_stale(self) -> bool:
        """Whether the zone has changed since the stops were last checked, and they are to follow it."""
        return self.zone_version != self.latest_zone_version and self.is_open and not self.tours_only

    @property
    def is_set_aside(self) -> bool:
        return self.set_aside_until is not None and self.set_aside_until > self.read_at

    @property
    def has_begun(self) -> bool:
        """A released route is planned again, but its picks are on the base already."""
        return self.status != "planned" or any(stop.picked is not None for stop in self.itinerary.stops)

    @property
    def spare_stop_id(self) -> int:
        """The first that no stop of it has ever had, so that a late count never lands on another item."""
        return max([self.last_lost_stop_id, *(stop.stop_id for stop in self.itinerary.stops)]) + 1

    @property
    def place_in_queue(self) -> tuple[int, datetime, int]:
        """As `queries.QUEUE_ORDER`."""
        return -self.priority, self.due_at or _NEVER, self.number

    @property
    def short(self) -> bool:
        return any(stop.picked is not None and stop.picked < stop.quantity for stop in self.itinerary.stops)

    @property
    def picked_lines(self) -> int:
        return len({stop.source for stop in self.itinerary.stops if stop.picked})

    @property
    def sent_lines(self) -> set[SentLine]:
        if self.sent:
            return set(self.sent.lines)
        return {SentLine(source.sku, quantity) for source, quantity in quantities_of(self.itinerary).items()}

    def answer(self) -> RouteAnswer:
        return route_answer(self, self.itinerary, self.total_cost, self.sent)


def route_answer(
    head: RouteHead, itinerary: Itinerary, total_cost: float, sent: SentOrder | None
) -> RouteAnswer:
    lines, short = lines_of(itinerary, sent)
    return RouteAnswer(
        **{name: getattr(head, name) for name in _HEAD_FIELDS},
        **vars(itinerary),
        lines=lines,
        short=short,
        unrouted=sent.unrouted if sent else [],
        put_back=to_put_back(head, itinerary) if head.status == "cancelled" else [],
        saved=None if head.paper_cost is None else round(head.paper_cost - total_cost, DECIMALS),
    )


def lines_of(itinerary: Itinerary, sent: SentOrder | None) -> tuple[list[dict[str, Any]], bool]:
    """The fields of each `LineAnswer`, and whether any is short."""
    own_slots = sent.own_slots if sent else {}
    lines: dict[tuple[str, str], dict[str, Any]] = {}
    short = False
    for stop in itinerary.stops:
        sku, quantity, picked = stop.sku, stop.quantity, stop.picked
        slot = stop.fixed_slot or own_slots.get(sku)
        if line := lines.get(key := (sku, slot or "")):
            line["quantity"] += quantity
            line["picked"] += picked or 0
        else:
            lines[key] = {"sku": sku, "slot": slot, "quantity": quantity, "picked": picked or 0}
        if picked is not None and picked < quantity:
            short = True
    return [lines[key] for key in sorted(lines)], short


def to_put_back(head: RouteHead, itinerary: Itinerary) -> list[PutBack]:
    taken = Counter[tuple[str, str | None, str | None]]()
    for stop in itinerary.stops:
        taken[stop.sku, stop.name, stop.slot] += stop.picked or 0
    return [
        PutBack(
            order_id=head.order_id, compartment=head.compartment, sku=sku, name=name, slot=slot, quantity=n
        )
        for (sku, name, slot), n in taken.items()
        if n
    ]
