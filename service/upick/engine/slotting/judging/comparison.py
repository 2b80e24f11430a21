"""The current layout and every policy, side by side on the same recent orders."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, hold_out
from upick.engine.slotting.judging.estimate import (
    ENOUGH_ORDERS,
    best_fixed_base_x,
    common_orders,
    coverage,
    interval,
    order_costs,
)
from upick.engine.slotting.judging.plan import Interval
from upick.engine.slotting.model import NO_RULES, Cutoff, Fill, Item, Policy, Progress, Rules
from upick.engine.slotting.planning import check_policy, check_search, optimized_layout, paper_layout
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.stock import Stock, read_stock
from upick.engine.zone import Zone

PAPER_POLICIES: dict[str, tuple[Policy, Fill]] = {
    "random": ("random", "horizontal"),
    "horizontal": ("horizontal", "horizontal"),
    "vertical": ("vertical", "horizontal"),
    "upper_lower": ("upper_lower", "horizontal"),
    "correlation": ("correlation", "horizontal"),
    "correlation_vertical": ("correlation", "vertical"),
}


@dataclass(frozen=True, slots=True)
class ComparedLayout:
    """`cost` is with the zone's base as it is, and `fixed_cost` with one left at `best_fixed_base_x`.

    `saving` is against the current layout. `coverage` is the share of the recent lines that it can pick.
    """

    name: str
    assignment: dict[str, str]
    relocated: int
    cutoff: float | None
    coverage: float
    cost: float
    interval: Interval | None
    saving: float | None
    saving_interval: Interval | None
    movable_cost: float
    fixed_cost: float
    best_fixed_base_x: float


@dataclass(frozen=True, slots=True)
class Comparison:
    """Layouts on `orders` recent orders, cut down to the share `coverage` of lines that all can pick.

    With no such orders there are no layouts. `unseen` and `thin` are as in an `Estimate`.
    """

    layouts: tuple[ComparedLayout, ...]
    orders: int
    coverage: float
    unseen: bool
    thin: bool


def compare_policies(
    zone: Zone,
    items: Iterable[Item],
    demand: Demand,
    *,
    rules: Rules = NO_RULES,
    seed: int = 0,
    cutoff: Cutoff = "auto",
    effort: float = 1.0,
    progress: Progress | None = None,
) -> Comparison:
    """Compare the layouts that `plan_slotting` gives, after "current" if that can pick any of their lines."""
    check_search(seed, effort)
    check_policy(cutoff=cutoff)
    stock = read_stock(zone, items, demand, rules)
    history = hold_out(stock.demand)
    found = {
        name: paper_layout(stock, history, p, seed, cutoff, fill)
        for name, (p, fill) in PAPER_POLICIES.items()
    }
    found["optimized"] = optimized_layout(stock, history, seed, effort, part_of(progress, 0, 0.8)), None
    layouts = [layout for layout, _ in found.values()]
    current = None
    if orders := common_orders(stock, history.recent, [stock.current, *layouts]):
        found, current = (
            {"current": (stock.current, None), **found},
            order_costs(stock, orders, stock.current),
        )
    else:
        orders = common_orders(stock, history.recent, layouts)
    rows, judging = list[ComparedLayout](), part_of(progress, 0.8, 1)
    for name, (layout, used_cutoff) in found.items() if orders else ():
        judging(len(rows) / len(found))
        rows.append(_judge(stock, history, orders, current, name, layout, used_cutoff))
    judging(1.0)
    share = len(orders.items) / max(len(history.recent.items), 1)
    return Comparison(tuple(rows), len(orders), share, history.unseen, len(orders) < ENOUGH_ORDERS)


def _judge(
    stock: Stock,
    history: History,
    orders: Demand,
    current: Floats | None,
    name: str,
    layout: Ints,
    cutoff: float | None,
) -> ComparedLayout:
    base_x = best_fixed_base_x(stock, stock.demand, layout)
    costs = {
        fixed_x: order_costs(replace(stock, zone=replace(stock.zone, fixed_base_x=fixed_x)), orders, layout)
        for fixed_x in {None, base_x, stock.zone.fixed_base_x}
    }
    own = costs[stock.zone.fixed_base_x]
    return ComparedLayout(
        name=name,
        assignment=stock.assignment(layout),
        relocated=stock.relocated(layout),
        cutoff=cutoff,
        coverage=coverage(stock, history.recent, layout),
        cost=float(own.mean()),
        interval=interval(own, history),
        saving=None if current is None else float(current.mean() - own.mean()),
        saving_interval=None if current is None else interval(current - own, history),
        movable_cost=float(costs[None].mean()),
        fixed_cost=float(costs[base_x].mean()),
        best_fixed_base_x=base_x,
    )
