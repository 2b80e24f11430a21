"""Show a trip as a batch."""

from upick.errors import Problem
from upick.routes.batches.schemas import BatchAnswer, BatchOrder
from upick.routes.itineraries.stops import weight_of
from upick.routes.schemas import Progress
from upick.routes.trips.trip import Trip


def batch_answer(trip: Trip) -> BatchAnswer:
    if trip.batch_id is None:
        raise Problem(404, "unknown_batch", "This batch has just been dissolved.")
    orders, lead = [route.answer() for route in trip.routes], trip.lead
    progress = {name: getattr(lead, name) for name in Progress.model_fields}
    return BatchAnswer(
        **progress | {"created_at": min(trip.routes, key=lambda route: route.number).created_at},
        **vars(trip.itinerary),
        batch_id=trip.batch_id if trip.stored_itinerary else None,
        orders=[BatchOrder.model_validate(order) for order in orders],
        weight=weight_of(trip.itinerary),
        short=any(order.short for order in orders if order.status != "cancelled"),
        put_back=[taken for order in orders for taken in order.put_back],
    )
