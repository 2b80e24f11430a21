"""Where to park the base for an order, and in what tours to pick it."""

from upick.engine.routing.compiling import warm_up
from upick.engine.routing.model import Line, Route, Stop, Tour
from upick.engine.routing.pricing import price_tours
from upick.engine.routing.router import route_order

__all__ = ["Line", "Route", "Stop", "Tour", "price_tours", "route_order", "warm_up"]
