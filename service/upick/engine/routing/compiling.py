"""Compile the routing kernels before the first order needs them."""

from upick.engine.routing.model import Line
from upick.engine.routing.router import route_order
from upick.engine.zone import Zone


def warm_up() -> None:
    """Compile every routing kernel, or load it from the cache."""
    zone = Zone(side_columns=16, end_columns=6)
    # One tour, a proof, a search with a split line, and a proof that was asked for.
    for stops, first_quantity in ((2, 4), (8, 4), (16, 20), (16, 4)):
        quantities = [first_quantity] + [4] * (stops - 1)
        route_order(zone, map(Line, zone.labels, zone.labels, quantities), prove=first_quantity == 4)
