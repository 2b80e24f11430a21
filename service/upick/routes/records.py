"""A stored route, and its answer."""

from collections import Counter
from uuid import UUID

from pydantic import Json

from upick.routes.schemas import Itinerary, Method, RouteAnswer, RouteHead

_HEAD_FIELDS = tuple(RouteHead.model_fields)


class StoredRoute(RouteHead):
    route_id: UUID
    zone_id: int
    # Whether the zone has changed since the stops were last checked.
    is_stale: bool
    method: Method
    asked_base_x: float | None
    released: bool
    itinerary: Json[Itinerary]

    @property
    def is_open(self) -> bool:
        return self.status in ("planned", "picking")

    @property
    def has_begun(self) -> bool:
        """A released route is planned again, but its picks are on the base already."""
        return self.status != "planned" or any(stop.picked is not None for stop in self.itinerary.stops)

    def answer(self) -> RouteAnswer:
        return route_answer(self, self.itinerary)


def ordered_quantities(itinerary: Itinerary) -> Counter[str]:
    quantities = Counter[str]()
    for stop in itinerary.stops:
        quantities[stop.sku] += stop.quantity
    return quantities


def route_answer(head: RouteHead, itinerary: Itinerary) -> RouteAnswer:
    picked, short = Counter[str](), False
    for stop in itinerary.stops:
        if stop.picked is not None:
            picked[stop.sku] += stop.picked
            short |= stop.picked < stop.quantity
    lines = [
        {"sku": sku, "quantity": quantity, "picked": picked.get(sku, 0)}
        for sku, quantity in sorted(ordered_quantities(itinerary).items())
    ]
    fields = {name: getattr(head, name) for name in _HEAD_FIELDS}
    return RouteAnswer(**fields, **vars(itinerary), lines=lines, short=short)
