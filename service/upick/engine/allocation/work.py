"""What orders really cost a site, and each of its zones."""

from typing import NamedTuple

import numpy as np

from upick.engine.allocation.site import Site
from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.slotting.judging.estimate import order_costs


class Work(NamedTuple):
    """The metres of each order and of each zone, with their visits, and the orders that visit each zone."""

    orders: Floats
    zones: Floats
    visits: Ints

    @property
    def imbalance(self) -> float:
        return imbalance(self.zones)


def imbalance(work: Floats) -> float:
    """The busiest zone's work over the mean."""
    return float(work.max() / work.mean()) if work.any() else 1.0


def measure_work(site: Site, demand: Demand, layout: Ints) -> Work:
    """Every line of `demand` must be pickable. The orders of a batch share one visit."""
    work = Work(np.zeros(len(demand)), np.zeros(len(site.zones)), np.zeros(len(site.zones), np.int64))
    zones_of_lines = site.zones_of_lines(demand, layout)
    for number in np.unique(zones_of_lines):
        stock, orders = site.stock_of(number, layout, demand, zones_of_lines)
        costs = order_costs(stock, stock.demand, stock.current, visit_cost=site.zones[number].visit_cost)
        work.orders[orders] += costs
        work.zones[number], work.visits[number] = costs.sum(), len(orders)
    return work
