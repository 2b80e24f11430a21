"""Make an order's route, with no connection held. Nothing is stored here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from uuid import uuid4

from pydantic_core import to_json

from upick.routes.itineraries.engine_terms import DECIMALS, Routing
from upick.routes.itineraries.planning import Planned, plan_itinerary
from upick.routes.itineraries.schemas import BLANK_STOP
from upick.routes.itineraries.zone_state import ZoneState
from upick.routes.orders.lines import SortedLines
from upick.routes.records import route_answer
from upick.routes.schemas import RouteAnswer, RouteHead, RouteRequest

# An order of so few stops is solved in about the time that it takes to hand it to a thread and back.
_QUICK_STOPS = 24
_BLANK_TAIL = {
    name: field.default
    for name, field in RouteAnswer.model_fields.items()
    if name not in RouteHead.model_fields
}


@dataclass
class NewRoute:
    """Solved, and not yet stored. Storing it fills in the head's times."""

    request: RouteRequest
    state: ZoneState
    lines: SortedLines
    head: RouteHead
    planned: Planned

    @property
    def is_plain(self) -> bool:
        """Whether storing it takes nothing but its own row."""
        knows_all = self.lines.sent is None or self.lines.demand.keys() <= self.state.items.keys()
        return knows_all and self.head.status == "planned" and not self.state.has_counts

    def fields(self) -> dict[str, Any]:
        """What follows from the order's lines, under the names of a stored route. Every SKU is an item."""
        return self.fields_beside_itinerary() | {"itinerary": self.planned.itinerary}

    def fields_beside_itinerary(self) -> dict[str, Any]:
        return {
            "total_cost": self.planned.total_cost,
            "sweep_cost": self.planned.sweep_cost,
            "paper_cost": self.planned.paper_cost,
            # If a slot has changed since the zone was read, this shows the route to be stale.
            "zone_version": self.state.version,
            "item_ids": [self.state.items[sku].id for sku in self.lines.demand],
            "quantities": list(self.lines.demand.values()),
            "sent": self.lines.sent,
            "method": self.request.method,
            "asked_base_x": self.request.base_x,
            "asked_base_y": self.request.base_y,
        }

    def answer(self) -> RouteAnswer:
        return route_answer(self.head, self.planned.itinerary, self.planned.total_cost, self.lines.sent)

    def answer_json(self) -> bytes:
        """Byte for byte the JSON of `answer`, so its ETag holds. A usual order's is made without models."""
        if self.lines.sent:
            return to_json(self.answer())
        return b",".join((to_json(self.head)[:-1], self._tail_json[1:]))

    def prepare_answer(self) -> None:
        """Only the head has to wait for the database, so the rest can be written meanwhile."""
        if not self.lines.sent:
            _ = self._tail_json

    @cached_property
    def _tail_json(self) -> bytes:
        planned, plain = self.planned, self.planned.plain
        tours = [tour | {"stops": [BLANK_STOP | stop for stop in tour["stops"]]} for tour in plain["tours"]]
        lines = [
            {"sku": sku, "quantity": quantity, "picked": 0, "slot": None}
            for sku, quantity in sorted(self.lines.demand.items())
        ]
        saved = round(planned.paper_cost - planned.total_cost, DECIMALS)
        rest = {"tours": tours, "lines": lines, "short": False, "saved": saved}
        return to_json({**_BLANK_TAIL, **plain, **rest})


def is_quick(request: RouteRequest, state: ZoneState, lines: SortedLines) -> bool:
    if request.prove or len(lines.to_pick) > _QUICK_STOPS:
        return False
    capacity = state.geometry.carry_capacity
    return all(
        quantity * (source.own_weight or state.item(source.sku).unit_weight) <= capacity
        for source, quantity in lines.to_pick.items()
    )


def solve_order(
    request: RouteRequest, state: ZoneState, lines: SortedLines, first_stop_id: int = 1
) -> NewRoute:
    routing = Routing(request.method, request.base_x, request.base_y, request.prove)
    planned = plan_itinerary(state, lines.to_pick, routing, first_stop_id)
    head = RouteHead(
        route_id=None if request.dry_run else uuid4(),
        zone=request.zone,
        order_id=request.order_id,
        status="planned" if lines.to_pick else "done",
        priority=request.priority,
        due_at=request.due_at,
        tours_only=request.tours_only,
        paper_cost=planned.paper_cost,
    )
    return NewRoute(request, state, lines, head, planned)
