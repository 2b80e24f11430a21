"""Where to park the base for an order, and in what tours to pick it.

Start at `router.py`. It reads the `order`, has the paper's `sweep` or `best` solve it, and prices the tours.
`ring/` is what all kernels work on, `exact/` proves a route optimal, and `search/` takes the larger orders.
"""

from upick.engine.routing.compiling import warm_up, warm_up_large_orders
from upick.engine.routing.model import Line, Route, Stop, Tour
from upick.engine.routing.pricing import price_tours
from upick.engine.routing.router import route_order

__all__ = ["Line", "Route", "Stop", "Tour", "price_tours", "route_order", "warm_up", "warm_up_large_orders"]
