"""Show a trip as a batch."""

from upick.errors import Problem
from upick.routes.batches.schemas import BatchAnswer, BatchOrder
from upick.routes.itineraries.stops import weight_of
from upick.routes.records import StoredRoute, lines_of, to_put_back
from upick.routes.schemas import Progress
from upick.routes.trips.trip import Trip


def batch_answer(trip: Trip) -> BatchAnswer:
    if trip.batch_id is None:
        raise Problem(404, "unknown_batch", "This batch has just been dissolved.")
    orders, lead = [_order(route) for route in trip.routes], trip.lead
    cancelled = [route for route in trip.routes if route.status == "cancelled"]
    progress = {name: getattr(lead, name) for name in Progress.model_fields}
    return BatchAnswer(
        **progress | {"created_at": min(trip.routes, key=lambda route: route.number).created_at},
        **vars(trip.itinerary),
        batch_id=trip.batch_id if trip.stored_itinerary else None,
        orders=orders,
        weight=weight_of(trip.itinerary),
        short=any(order.short for order in orders if order.status != "cancelled"),
        put_back=[taken for route in cancelled for taken in to_put_back(route, route.itinerary)],
    )


def _order(route: StoredRoute) -> BatchOrder:
    lines, short = lines_of(route.itinerary, route.sent)
    return BatchOrder.model_validate(vars(route) | {"lines": lines, "short": short})
