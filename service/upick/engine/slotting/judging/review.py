"""The nightly question: is there a change of slots that pays for its lifts?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from upick.engine.demand import Demand
from upick.engine.demand.cutting import hold_out, since_last_shift
from upick.engine.slotting.judging.description import describe_plan
from upick.engine.slotting.judging.estimate import ENOUGH_ORDERS, common_orders
from upick.engine.slotting.judging.plan import Plan
from upick.engine.slotting.model import NO_RULES, Item, Progress, Rules
from upick.engine.slotting.planning import check_search, require
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.search.rounds import search_layout
from upick.engine.slotting.selection import by_popularity, choose_items, nearest_layout, wanted_newcomers
from upick.engine.slotting.stock import Stock, name_skus, read_stock
from upick.engine.zone import Zone

Reason = Literal["pays_back", "nothing_slotted", "thin_history", "no_saving", "no_payback"]

# A search on other orders finds smaller savings than this share of the cost by chance, night after night.
_LEAST_SAVING = 0.01
_EFFORT_OF_A_GLANCE = 0.03
# For so few slots, the whole search is no more than a glance.
_SMALL_ZONE = 7


@dataclass(frozen=True, slots=True)
class Review:
    """The plan worth proposing, or None. `detail` gives the reason in a sentence or two."""

    plan: Plan | None
    reason: Reason
    detail: str


def review_slotting(
    zone: Zone,
    items: Iterable[Item],
    demand: Demand,
    *,
    lift_cost: float,
    horizon_orders: float,
    rules: Rules = NO_RULES,
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress | None = None,
) -> Review:
    """Look for the change that gains most over `horizon_orders`, at `lift_cost` metres a lift.

    The horizon counts orders like those of `demand`. The plan rearranges the slotted items, and may move only
    a few. It is proposed if even the low end of its saving pays back. A short search comes first, so that a
    night with nothing to gain is cheap.
    """
    check_search(seed, effort)
    require(0 <= lift_cost < math.inf, "lift_cost must be a number of at least 0.")
    require(horizon_orders >= 0, "horizon_orders must be at least 0.")
    stock = read_stock(zone, items, since_last_shift(demand), rules)
    review = _review(stock, lift_cost, horizon_orders, seed, effort, part_of(progress, 0, 1))
    part_of(progress, 0, 1)(1.0)
    return Review(review.plan, review.reason, review.detail + _newcomers(stock))


def _review(
    stock: Stock, lift_cost: float, horizon: float, seed: int, effort: float, progress: Progress
) -> Review:
    if not (stock.current >= 0).any():
        return Review(None, "nothing_slotted", "No item has a slot yet. Ask for a first plan.")
    history, ranked = hold_out(stock.demand), by_popularity(stock)
    start = nearest_layout(stock, choose_items(stock, ranked[stock.current[ranked] >= 0]))
    orders = len(common_orders(stock, history.recent, [start]))
    if orders < ENOUGH_ORDERS:
        detail = f"Only {orders} recent orders can judge a plan, and it takes {ENOUGH_ORDERS}."
        return Review(None, "thin_history", detail)
    horizon = max(horizon * orders / len(history.recent), 1e-9)
    price = lift_cost / horizon

    def search(share: float, first: float, last: float) -> Plan:
        part = part_of(progress, first, last)
        layout = search_layout(
            stock, history.earlier, start, seed=seed, effort=effort * share, progress=part, lift_price=price
        )
        return describe_plan(stock, history, layout)

    plan = search(min(1, max(_EFFORT_OF_A_GLANCE, (_SMALL_ZONE / stock.zone.slot_count) ** 2)), 0, 0.05)
    if (plan.estimate.saving or 0) > _LEAST_SAVING * (plan.estimate.current or 0):
        plan = search(1, 0.05, 1)
    return _verdict(plan, lift_cost, horizon)


def _verdict(plan: Plan, lift_cost: float, horizon: float) -> Review:
    estimate = plan.estimate
    if not plan.moves or estimate.saving_interval is None:
        return Review(None, "no_saving", "No move was found that saves more than its lifts cost.")
    low, high = estimate.saving_interval
    found = f"The best change found takes {plan.lifts} lifts, and saves {low:.2f} to {high:.2f} m an order."
    if low < _LEAST_SAVING * (estimate.current or 0):
        return Review(None, "no_saving", f"{found} That may be less than {_LEAST_SAVING:.0%} of the cost.")
    if low * horizon < plan.lifts * lift_cost:
        return Review(None, "no_payback", f"{found} That may not pay back within {horizon:,.0f} orders.")
    return Review(
        plan, "pays_back", f"{found} It pays back in about {plan.payback_orders(lift_cost):,.0f} orders."
    )


def _newcomers(stock: Stock) -> str:
    """Which items belong in the zone has no price in metres, so that is left to the user."""
    wanted = [stock.items[item].sku for item in wanted_newcomers(stock) if stock.order_counts[item]]
    if not wanted or not np.any(stock.current >= 0):
        return ""
    return f" Ask for a plan to give a slot to {name_skus(wanted)}, which demand now calls for."
