"""The zones and orders that slotting is measured on, and the yardstick."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from benchmarks.orders import busiest_items
from upick.engine import Demand, FloorPlan, Line, Slot, Zone, route_order
from upick.engine.demand.kits import generate_kits

SHAPES = (Zone(10, 2), Zone(8, 6), Zone(6, 10))


class Orders(NamedTuple):
    history: Demand
    later: Demand
    skus: list[str]


def racks() -> Zone:
    """80 bays of five levels, with unequal sides. The middle level is the easiest to reach."""
    slots = [
        Slot(f"{shelf}{bay + 1}-{level}", shelf, 0.5 + bay, level, reach_penalty=penalty)
        for shelf, bays in (("L", 38), ("E", 8), ("R", 34))
        for bay in range(bays)
        for level, penalty in enumerate((1.0, 0.4, 0.0, 0.2, 0.6), 1)
    ]
    return Zone(floor_plan=FloorPlan(38.5, 8, slots))


def name_of(zone: Zone) -> str:
    return "racks" if zone.floor_plan else f"({zone.side_columns}, {zone.end_columns})"


def generated_orders(items: int, orders: int, later: int) -> Orders:
    history = generate_kits(items, orders)
    return Orders(history, generate_kits(items, later, seed=1), list(history.skus))


def busiest_orders(demand: Demand) -> Orders:
    """The first 70% of the orders for the 44 busiest items, up to 3,000 later ones, and those items."""
    demand, skus = busiest_items(demand, 44)
    history, later = np.split(np.arange(len(demand)), [len(demand) * 7 // 10])
    return Orders(demand.take(history), demand.take(later[:3000]), skus)


def walked(zone: Zone, assignment: dict[str, str], later: Demand) -> float:
    orders = (later.order(number).items() for number in range(len(later)))
    routes = (route_order(zone, [Line(sku, assignment[sku], units) for sku, units in o]) for o in orders)
    return fmean(route.cost.total for route in routes)
