"""The nightly question: is there a change of slots that pays for its lifts?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, hold_out, since_last_shift
from upick.engine.slotting.judging.admission import judge_admission, least_share_that_pays, with_newcomers
from upick.engine.slotting.judging.description import describe_plan
from upick.engine.slotting.judging.estimate import ENOUGH_ORDERS, common_orders, estimate_layout
from upick.engine.slotting.judging.plan import Admission, Plan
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
    visit_cost: float = 20.0,
    rules: Rules = NO_RULES,
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress | None = None,
) -> Review:
    """Look for the change that gains most over `horizon_orders`, at `lift_cost` metres a lift.

    The horizon counts orders like those of `demand`. The plan may move only a few items, and may bring in
    some that have no slot; `visit_cost` is the trip that fetches those. It is proposed if even the low end of
    its saving pays back. A short search comes first, so that a night with nothing to gain is cheap.
    """
    check_search(seed, effort)
    require(0 <= lift_cost < math.inf, "lift_cost must be a number of at least 0.")
    require(horizon_orders >= 0, "horizon_orders must be at least 0.")
    stock = read_stock(zone, items, since_last_shift(demand), rules)
    night = _Night(stock, hold_out(stock.demand), lift_cost, horizon_orders, visit_cost, seed, effort)
    review = _review(night, part_of(progress, 0, 1))
    part_of(progress, 0, 1)(1.0)
    return replace(review, detail=review.detail + _left_out(stock, review.plan))


@dataclass(frozen=True)
class _Night:
    stock: Stock
    history: History
    lift_cost: float
    horizon: float
    visit_cost: float
    seed: int
    effort: float

    def pays(self, plan: Plan) -> bool:
        orders = plan.payback_orders(self.lift_cost, at_worst=True)
        return orders is not None and orders <= self.horizon

    def search(self, start: Ints, share: float, progress: Progress) -> Ints:
        stock, earlier = self.stock, self.history.earlier
        reaching = len(common_orders(stock, stock.demand, [start])) / len(stock.demand)
        price = self.lift_cost / max(self.horizon * reaching, 1e-9)
        return search_layout(
            stock,
            earlier,
            start,
            seed=self.seed,
            effort=self.effort * share,
            progress=progress,
            lift_price=price,
        )


def _review(night: _Night, progress: Progress) -> Review:
    stock, history = night.stock, night.history
    if not (stock.current >= 0).any():
        return Review(None, "nothing_slotted", "No item has a slot yet. Ask for a first plan.")
    if len(history.recent) >= ENOUGH_ORDERS and (review := _bring_in(night, progress)):
        return review
    ranked = by_popularity(stock)
    start = nearest_layout(stock, choose_items(stock, ranked[stock.current[ranked] >= 0]))
    orders = len(common_orders(stock, history.recent, [start]))
    if orders < ENOUGH_ORDERS:
        detail = f"Only {orders} recent orders can judge a plan, and it takes {ENOUGH_ORDERS}."
        return Review(None, "thin_history", detail)
    glance = min(1, max(_EFFORT_OF_A_GLANCE, (_SMALL_ZONE / stock.zone.slot_count) ** 2))
    layout = night.search(start, glance, part_of(progress, 0, 0.05))
    estimate = estimate_layout(stock, history, layout)
    if (estimate.saving or 0) > _LEAST_SAVING * (estimate.current or 0):
        layout = night.search(start, 1, part_of(progress, 0.05, 1))
    return _verdict(night, describe_plan(stock, history, layout))


def _bring_in(night: _Night, progress: Progress) -> Review | None:
    """The newcomers must pay by themselves. Only then is the rest rearranged with them."""
    stock, history = night.stock, night.history

    def describe(layout: Ints) -> tuple[Plan, Admission]:
        admission = judge_admission(stock, history, layout, night.visit_cost)
        return replace(describe_plan(stock, history, layout), admission=admission), admission

    start = with_newcomers(
        stock, history, least_share_that_pays(night.lift_cost, night.horizon, night.visit_cost)
    )
    if start is None or not night.pays((least := describe(start))[0]):
        return None
    paying = [found for found in (least, describe(night.search(start, 1, progress))) if night.pays(found[0])]
    plan, admission = max(
        paying, key=lambda found: found[1].saving * night.horizon - found[0].lifts * night.lift_cost
    )
    instead = f" in place of {name_skus(admission.leaving)}" if admission.leaving else ""
    detail = (
        f"Giving a slot to {name_skus(admission.entering)}{instead} takes {plan.lifts} lifts, and saves "
        f"{admission.saving:.2f} m an order, if fetching what has no slot takes "
        f"{admission.visit_cost:g} m an order and {admission.line_cost:.1f} m a line."
    )
    return _proposal(night, plan, detail)


def _verdict(night: _Night, plan: Plan) -> Review:
    estimate = plan.estimate
    if not plan.moves or estimate.saving_interval is None:
        return Review(None, "no_saving", "No move was found that saves more than its lifts cost.")
    low, high = estimate.saving_interval
    found = f"The best change found takes {plan.lifts} lifts, and saves {low:.2f} to {high:.2f} m an order."
    if low < _LEAST_SAVING * (estimate.current or 0):
        return Review(None, "no_saving", f"{found} That may be less than {_LEAST_SAVING:.0%} of the cost.")
    if not night.pays(plan):
        return Review(
            None, "no_payback", f"{found} That may not pay back within {night.horizon:,.0f} orders."
        )
    return _proposal(night, plan, found)


def _proposal(night: _Night, plan: Plan, found: str) -> Review:
    orders = plan.payback_orders(night.lift_cost)
    return Review(plan, "pays_back", f"{found} It pays back in about {orders:,.0f} orders.")


def _left_out(stock: Stock, plan: Plan | None) -> str:
    wanted = [stock.items[item].sku for item in wanted_newcomers(stock) if stock.order_counts[item]]
    wanted = [sku for sku in wanted if not plan or sku not in plan.assignment]
    if not wanted or not np.any(stock.current >= 0):
        return ""
    return f" A slot for {name_skus(wanted)} is not shown to pay back. Ask for a plan to give one anyway."
