"""Compile the routing kernels before the first order needs them."""

from upick.engine.routing.model import Line
from upick.engine.routing.router import route_order
from upick.engine.zone import Zone


def warm_up() -> None:
    """Compile the kernels that usual orders need, or load them from the cache."""
    # One tour, a proof, and a search with a split line.
    for stops, first_quantity in ((2, 4), (8, 4), (16, 20)):
        _route(stops, first_quantity, prove=False)


def warm_up_proofs() -> None:
    """Likewise for those that only `prove=True` needs."""
    _route(16, 4, prove=True)


def _route(stops: int, first_quantity: int, *, prove: bool) -> None:
    zone, quantities = Zone(side_columns=16, end_columns=6), [first_quantity] + [4] * (stops - 1)
    route_order(zone, map(Line, zone.labels, zone.labels, quantities), prove=prove)
