"""Read and rewrite an itinerary's stops, without routing them again."""

from collections import Counter
from collections.abc import Callable, Iterable

from upick.routes.itineraries.schemas import Itinerary, Source, StopAnswer


def with_stops(itinerary: Itinerary, replace: Callable[[StopAnswer], Iterable[StopAnswer]]) -> Itinerary:
    """Each stop gives way to any number of others. A tour that is left without stops is dropped."""
    tours = [
        tour.model_copy(update={"stops": stops})
        for tour in itinerary.tours
        if (stops := [new for stop in tour.stops for new in replace(stop)])
    ]
    return itinerary.model_copy(update={"tours": tours})


def with_stop(itinerary: Itinerary, stop_id: int, *replacements: StopAnswer) -> Itinerary:
    return with_stops(itinerary, lambda stop: replacements if stop.stop_id == stop_id else [stop])


def find_stop(itinerary: Itinerary, stop_id: int) -> StopAnswer | None:
    return next((stop for stop in itinerary.stops if stop.stop_id == stop_id), None)


def quantities_of(itinerary: Itinerary) -> Counter[Source]:
    quantities = Counter[Source]()
    for stop in itinerary.stops:
        quantities[stop.source] += stop.quantity
    return quantities


def weight_of(itinerary: Itinerary) -> float:
    """What will lie on the base in the end, to the milligram."""
    return round(sum(stop.quantity * stop.unit_weight for stop in itinerary.stops), 6)


def counted(stop: StopAnswer, picked: int | None) -> StopAnswer:
    """Shares are filled in their sequence, so what is missing falls on the least urgent order."""
    shares, left = [], picked or 0
    for share in stop.shares:
        units = min(left, share.quantity)
        shares.append(share.model_copy(update={"picked": None if picked is None else units}))
        left -= units
    return stop.model_copy(update={"picked": picked, "shares": tuple(shares)})


def cut(stop: StopAnswer, start: int, quantity: int, stop_id: int) -> StopAnswer:
    """`quantity` of the stop's units, from the one numbered `start` on, with the shares that they make up."""
    shares, first = [], 0
    for share in stop.shares:
        if (units := min(first + share.quantity, start + quantity) - max(first, start)) > 0:
            shares.append(share.model_copy(update={"quantity": units}))
        first += share.quantity
    return stop.model_copy(update={"stop_id": stop_id, "quantity": quantity, "shares": tuple(shares)})
