"""The current layout and every policy, side by side on the same recent orders."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, hold_out
from upick.engine.slotting.judging.compartments import BatchCost, batch_costs
from upick.engine.slotting.judging.estimate import (
    ENOUGH_ORDERS,
    best_fixed_base_x,
    common_orders,
    coverage,
    interval,
    order_costs,
    with_fixed_base,
    with_free_base,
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
    """`cost` is with the base at `base_x`, or with one that moves if that is None.

    `fixed_cost` is with one left at `best_fixed_base_x`, and counts nothing for getting orders out.
    `free_base_cost` is with one that may leave the centre line, if the zone's may not. `saving` is against
    the current layout, and `excess_interval` holds what an order costs more than in the optimised one.
    `coverage` is the share of the recent lines that it can pick.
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
    base_x: float | None
    open_end_cost: float
    free_base_cost: float | None
    excess_interval: Interval | None


@dataclass(frozen=True, slots=True)
class Comparison:
    """Layouts on `orders` recent orders, cut down to the share `coverage` of lines that all can pick.

    With no such orders there are no layouts. `unseen` and `thin` are as in an `Estimate`. `batches` are
    for the optimised layout.
    """

    layouts: tuple[ComparedLayout, ...]
    orders: int
    coverage: float
    unseen: bool
    thin: bool
    batches: tuple[BatchCost, ...]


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
    found["radial"] = paper_layout(stock, history, "radial", seed, cutoff, "horizontal")
    found["optimized"] = optimized_layout(stock, history, seed, effort, part_of(progress, 0, 0.8)), None
    return _compare(stock, history, found, part_of(progress, 0.8, 1))


def compare_layouts(
    zone: Zone,
    items: Iterable[Item],
    demand: Demand,
    assignments: Mapping[str, Mapping[str, str]],
    *,
    rules: Rules = NO_RULES,
) -> Comparison:
    """Judge layouts from another comparison on this demand. One of them is called "optimized"."""
    stock = read_stock(zone, items, demand, rules)
    found = {
        name: (stock.read_layout(slots), None) for name, slots in assignments.items() if name != "current"
    }
    return _compare(stock, hold_out(stock.demand), found, lambda _: None)


def _compare(
    stock: Stock, history: History, found: Mapping[str, tuple[Ints, float | None]], progress: Progress
) -> Comparison:
    if common_orders(stock, history.recent, [stock.current, *(layout for layout, _ in found.values())]):
        found = {"current": (stock.current, None), **found}
    orders = common_orders(stock, history.recent, [layout for layout, _ in found.values()])
    costs = dict[str, _Costs]()
    for name, (layout, _) in found.items() if orders else ():
        progress(len(costs) / len(found))
        costs[name] = _costs(stock, orders, layout, is_baseline=name != "optimized")
    rows = tuple(_row(stock, history, name, *found[name], costs) for name in costs)
    batches = batch_costs(stock, orders, found["optimized"][0]) if orders else ()
    progress(1.0)
    share = len(orders.items) / max(len(history.recent.items), 1)
    return Comparison(rows, len(orders), share, history.unseen, len(orders) < ENOUGH_ORDERS, batches)


class _Costs(NamedTuple):
    """Each order's cost, by where the base is fixed. None is a base that moves."""

    by_base: dict[float | None, Floats]
    base_x: float | None
    best_x: float
    free_base: float | None

    @property
    def own(self) -> Floats:
        return self.by_base[self.base_x]


def _costs(stock: Stock, orders: Demand, layout: Ints, *, is_baseline: bool) -> _Costs:
    """A fixed base's place suits the layout made for it, so it would flatter that against any other.

    So against a base that stays deep in the zone, a baseline gets its own best: one that moves, or one in its
    own best place, though no deeper than the zone has a way to get orders out.
    """
    best_x, base_x = best_fixed_base_x(stock, stock.demand, layout), stock.zone.fixed_base_x
    choices = [min(base_x, best_x), None] if base_x and is_baseline else [base_x]
    by_base = {
        x: order_costs(with_fixed_base(stock, x), orders, layout) for x in {None, 0.0, best_x, *choices}
    }
    base_x = min(choices, key=lambda x: by_base[x].mean())
    freed = with_free_base(stock)
    return _Costs(
        by_base, base_x, best_x, float(order_costs(freed, orders, layout).mean()) if freed else None
    )


def _row(
    stock: Stock, history: History, name: str, layout: Ints, cutoff: float | None, costs: Mapping[str, _Costs]
) -> ComparedLayout:
    found, current = costs[name], costs.get("current")
    return ComparedLayout(
        name=name,
        assignment=stock.assignment(layout),
        relocated=stock.relocated(layout),
        cutoff=cutoff,
        coverage=coverage(stock, history.recent, layout),
        cost=float(found.own.mean()),
        interval=interval(stock, found.own, history),
        saving=float(current.own.mean() - found.own.mean()) if current else None,
        saving_interval=interval(stock, current.own - found.own, history) if current else None,
        movable_cost=float(found.by_base[None].mean()),
        fixed_cost=float(found.by_base[found.best_x].mean()),
        best_fixed_base_x=found.best_x,
        base_x=found.base_x,
        open_end_cost=float(found.by_base[0.0].mean()),
        free_base_cost=found.free_base,
        excess_interval=interval(stock, found.own - costs["optimized"].own, history),
    )
