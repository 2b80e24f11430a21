"""Whether it pays to give a slot to items that are asked for and have none.

The yardstick: an order with lines that the zone cannot pick makes one trip of `visit_cost` to the reserve,
and each of those lines costs there what the average line costs in the zone today.
"""

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, order_of_lines
from upick.engine.slotting.judging.estimate import common_orders, interval, order_costs
from upick.engine.slotting.judging.plan import Admission
from upick.engine.slotting.selection import by_popularity, choose_items, nearest_layout, wanted_newcomers
from upick.engine.slotting.stock import Stock

# One stillage leaves, and one enters.
_LIFTS_TO_ENTER = 2


def with_newcomers(stock: Stock, history: History, least_share: float) -> Ints | None:
    """The least change that slots the wanted items which are in over this share of the recent orders."""
    counts = np.bincount(history.recent.items, minlength=len(stock.items))
    wanted = wanted_newcomers(stock)
    wanted = wanted[stock.unit_weights[wanted] <= stock.zone.carry_capacity]
    wanted = wanted[counts[wanted] > least_share * len(history.recent)]
    if not len(wanted):
        return None
    ranked = by_popularity(stock, slotted_first=True)
    let_in = (stock.current[ranked] >= 0) | np.isin(ranked, wanted)
    return nearest_layout(stock, choose_items(stock, ranked[let_in]))


def least_share_that_pays(lift_cost: float, horizon_orders: float, visit_cost: float) -> float:
    """An item in fewer of the orders cannot pay for its lifts, even if it spares each of them the trip."""
    return _LIFTS_TO_ENTER * lift_cost / max(horizon_orders * visit_cost, 1e-9)


def judge_admission(stock: Stock, history: History, layout: Ints, visit_cost: float) -> Admission:
    orders = history.recent
    walking = _in_the_zone(stock, orders, stock.current)
    line_cost = float(walking.sum() / max(stock.pickable(stock.current)[orders.items].sum(), 1))

    def fetching(slots: Ints) -> Floats:
        lines = np.bincount(order_of_lines(orders), ~stock.pickable(slots)[orders.items], len(orders))
        return np.asarray(visit_cost * (lines > 0) + line_cost * lines)

    savings = walking + fetching(stock.current) - _in_the_zone(stock, orders, layout) - fetching(layout)
    return Admission(
        entering=stock.skus((layout >= 0) & (stock.current < 0)),
        leaving=stock.skus((layout < 0) & (stock.current >= 0)),
        visit_cost=visit_cost,
        line_cost=line_cost,
        saving=float(savings.mean()),
        saving_interval=interval(stock, savings, history),
    )


def _in_the_zone(stock: Stock, orders: Demand, layout: Ints) -> Floats:
    """Each order's cost for the lines that this layout can pick, which may be none."""
    costs, reaching = np.zeros(len(orders)), order_of_lines(orders)[stock.pickable(layout)[orders.items]]
    costs[np.unique(reaching)] = order_costs(stock, common_orders(stock, orders, [layout]), layout)
    return costs
