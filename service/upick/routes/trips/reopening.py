"""Send a stop after its item, if that left for another zone while the stop counted as picked."""

from upick.db.database import Database
from upick.routes.itineraries.stops import find_stop
from upick.routes.trips.trip import Trip
from upick.zones.queries import get_zone
from upick.zones.sites.followers import Rehoming, rehomings
from upick.zones.sites.queries import hold_orders


def send_after_item(db: Database, trip: Trip, stop_id: int) -> bool:
    """Whether the trip may have changed. It must not be locked, since a site is locked before its routes."""
    stop = find_stop(trip.itinerary, stop_id)
    if not (stop and stop.unavailable == "no_slot" and any(route.site_order_id for route in trip.live)):
        return False
    with db.begin() as connection:
        if site := get_zone(connection, trip.lead.zone).site:
            hold_orders(connection, site)
            rehomings.tell(connection, Rehoming(site, {stop.sku}))
    return True
