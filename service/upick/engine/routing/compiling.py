"""Compile the routing kernels before the first order needs them."""

import numpy as np

from upick.engine.routing.exact.small_orders import prove_small
from upick.engine.routing.model import Line
from upick.engine.routing.order import make_ring, read_order
from upick.engine.routing.ring.cutting import best_cut
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.walk import Ring
from upick.engine.routing.router import route_order
from upick.engine.routing.scale import scale_for
from upick.engine.zone import Zone


def warm_up() -> None:
    """Compile the kernels that usual orders need, or load them from the cache."""
    # One tour, a proof, and a search with a split line.
    for stops, first_quantity in ((2, 4), (8, 4), (16, 20)):
        _route(stops, first_quantity, prove=False)


def warm_up_large_orders() -> None:
    """Likewise for those that only orders of over 44 stops need, or `prove=True`."""
    _route(64, 4, prove=False)
    _route(16, 4, prove=True)


def warm_up_first_tours() -> None:
    """With `warm_up_small_proofs`, all that up to twelve whole lines need. Two processes can share that."""
    _route(2, 4, prove=False)
    ring = _small_ring()
    settle(ring, *best_cut(ring, 6)[:2])


def warm_up_small_proofs() -> None:
    ring = _small_ring()
    prove_small(ring, np.ones_like(ring.loads), np.inf, 1000)


def _small_ring() -> Ring:
    zone = Zone(side_columns=2, end_columns=1)
    scale = scale_for(zone.carry_capacity)
    picks = read_order(zone, scale, map(Line, zone.labels, zone.labels, [4] * 5))
    return make_ring(zone, scale, picks, zone.base_area())


def _route(stops: int, first_quantity: int, *, prove: bool) -> None:
    zone, quantities = Zone(side_columns=16, end_columns=6), [first_quantity] + [4] * (stops - 1)
    route_order(zone, map(Line, zone.labels, zone.labels, quantities), prove=prove)
