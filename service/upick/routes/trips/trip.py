"""An itinerary and the routes that it serves. A trip is never altered: a change gives another one."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self
from uuid import UUID

from upick.errors import Problem
from upick.routes.itineraries.schemas import Itinerary
from upick.routes.itineraries.shares import own_part
from upick.routes.records import StoredRoute


@dataclass(frozen=True)
class Trip:
    """Its state is that of its routes, which all have the same, apart from those that are cancelled."""

    itinerary: Itinerary
    # By compartment.
    routes: tuple[StoredRoute, ...]
    # The same routes as the database has them, and the batch's itinerary once it has that.
    stored_routes: tuple[StoredRoute, ...]
    stored_itinerary: Itinerary | None = None
    batch_id: UUID | None = None

    @classmethod
    def of(cls, route: StoredRoute) -> Self:
        """A route that is picked by itself."""
        return cls(route.itinerary, (route,), (route,))

    @property
    def live(self) -> list[StoredRoute]:
        return [route for route in self.routes if route.status != "cancelled"]

    @property
    def lead(self) -> StoredRoute:
        """The route that speaks for the trip. If all are cancelled, it is the last to have been."""
        return next(iter(self.live), None) or max(self.routes, key=lambda r: r.finished_at or r.read_at)

    @property
    def has_picks(self) -> bool:
        return any(stop.picked is not None for route in self.routes for stop in route.itinerary.stops)

    @property
    def has_begun(self) -> bool:
        """Whether the base is parked."""
        return self.lead.status != "planned" or self.has_picks

    def route(self, route_id: UUID) -> StoredRoute:
        return next(route for route in self.routes if route.route_id == route_id)

    def spare_stop_ids(self) -> Iterator[int]:
        """Above those of cancelled orders too, for which a late count may still come."""
        return itertools.count(max(route.spare_stop_id for route in self.routes))

    def changed(self, itinerary: Itinerary | None = None, **fields: object) -> Self:
        """Set `fields` on every live route, and share a new itinerary out to them."""
        live = self.live
        whole = sum(route.itinerary.cost.total for route in live)

        def updated(route: StoredRoute) -> StoredRoute:
            if route.status == "cancelled":
                return route
            own = itinerary or route.itinerary
            if itinerary and route.compartment:
                # Each order bears the costs in proportion to what it would cost alone.
                fraction = route.itinerary.cost.total / whole if whole else 1 / len(live)
                own = own_part(itinerary, route.compartment, fraction)
            return route.model_copy(update=fields | {"itinerary": own})

        return replace(self, itinerary=itinerary or self.itinerary, routes=tuple(map(updated, self.routes)))

    def with_route(self, route_id: UUID, **fields: object) -> Self:
        """Set `fields` on one route only."""
        routes = (r.model_copy(update=fields) if r.route_id == route_id else r for r in self.routes)
        return replace(self, routes=tuple(routes))

    def with_savings_since(self, earlier: "Trip") -> Self:
        """Book what each order's part of the cost has fallen by, now that it has other companions."""
        trip = self
        for before, after in zip(earlier.routes, self.routes, strict=True):
            saved = before.itinerary.cost.total - after.itinerary.cost.total
            trip = trip.with_route(after.route_id, batch_saving=before.batch_saving + saved)
        return trip

    def finished_if_picked(self) -> Self:
        """A batch's orders end together, since they leave the zone on one base."""
        if self.lead.is_open and all(stop.picked is not None for stop in self.itinerary.stops):
            return self.changed(status="done", finished_at=self.lead.read_at, **BACK_IN_QUEUE)
        return self

    def check_open(self) -> None:
        if not self.lead.is_open:
            raise ended(self.lead, "This batch" if self.batch_id else None)


BACK_IN_QUEUE: dict[str, None] = {"set_aside_until": None, "set_aside_reason": None}


def ended(route: StoredRoute, subject: str | None = None) -> Problem:
    subject = subject or f"The route of order {route.order_id!r}"
    remedy = " A wrong count can still be corrected." if route.status == "done" else ""
    detail = f"{subject} is {route.status}, and can no longer be changed.{remedy}"
    return Problem(409, f"route_{route.status}", detail)
