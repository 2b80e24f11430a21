"""The nightly question: is there a change of slots that pays for its lifts?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, hold_out, since_last_shift
from upick.engine.slotting.judging.admission import judge_admission, least_share_that_pays, with_newcomers
from upick.engine.slotting.judging.description import describe_plan
from upick.engine.slotting.judging.estimate import ENOUGH_ORDERS, common_orders, estimate_layout
from upick.engine.slotting.judging.plan import Admission, Plan
from upick.engine.slotting.judging.verdict import (
    NOTHING_SLOTTED,
    Review,
    is_promising,
    paying,
    pays,
    thin_history,
    verdict_on,
)
from upick.engine.slotting.model import NO_RULES, Item, Progress, Rules
from upick.engine.slotting.planning import check_search, require
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.search.rounds import search_layout
from upick.engine.slotting.selection import mended_layout, wanted_newcomers
from upick.engine.slotting.stock import Stock, name_skus, read_stock
from upick.engine.zone import Zone

_EFFORT_OF_A_GLANCE = 0.03
# For so few slots, the whole search is no more than a glance.
_SMALL_ZONE = 7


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
) -> Review[Plan]:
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
        return pays(plan, self.lift_cost, self.horizon)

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


def _review(night: _Night, progress: Progress) -> Review[Plan]:
    stock, history = night.stock, night.history
    if not (stock.current >= 0).any():
        return Review(None, *NOTHING_SLOTTED)
    if len(history.recent) >= ENOUGH_ORDERS and (review := _bring_in(night, progress)):
        return review
    start = mended_layout(stock)
    orders = len(common_orders(stock, history.recent, [start]))
    if orders < ENOUGH_ORDERS:
        return Review(None, *thin_history(orders))
    glance = min(1, max(_EFFORT_OF_A_GLANCE, (_SMALL_ZONE / stock.zone.slot_count) ** 2))
    layout = night.search(start, glance, part_of(progress, 0, 0.05))
    estimate = estimate_layout(stock, history, layout)
    if is_promising(estimate):
        layout = night.search(start, 1, part_of(progress, 0.05, 1))
    plan = describe_plan(stock, history, layout)
    reason, detail = verdict_on(plan, night.lift_cost, night.horizon)
    return Review(plan if reason == "pays_back" else None, reason, detail)


def _bring_in(night: _Night, progress: Progress) -> Review[Plan] | None:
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
    worthwhile = [
        found for found in (least, describe(night.search(start, 1, progress))) if night.pays(found[0])
    ]
    plan, admission = max(
        worthwhile, key=lambda found: found[1].saving * night.horizon - found[0].lifts * night.lift_cost
    )
    instead = f" in place of {name_skus(admission.leaving)}" if admission.leaving else ""
    detail = (
        f"Giving a slot to {name_skus(admission.entering)}{instead} takes {plan.lifts} lifts, and saves "
        f"{admission.saving:.2f} m an order, if fetching what has no slot takes "
        f"{admission.visit_cost:g} m an order and {admission.line_cost:.1f} m a line."
    )
    return Review(plan, *paying(plan, night.lift_cost, detail))


def _left_out(stock: Stock, plan: Plan | None) -> str:
    wanted = [stock.items[item].sku for item in wanted_newcomers(stock) if stock.order_counts[item]]
    wanted = [sku for sku in wanted if not plan or sku not in plan.assignment]
    if not wanted or not np.any(stock.current >= 0):
        return ""
    return f" A slot for {name_skus(wanted)} is not shown to pay back. Ask for a plan to give one anyway."
