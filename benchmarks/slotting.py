"""How much optimised slotting saves, how long it takes, and what a budget of moves buys.

    python -m benchmarks.slotting                       44 slots, 10,000 generated orders, and the budgets
    python -m benchmarks.slotting --plot docs/img/slotting.svg
    python -m benchmarks.slotting --large               400 slots, 100,000 generated orders
    python -m benchmarks.slotting --orders FILE         the 44 busiest items of an order export
    python -m benchmarks.slotting --quick

Every layout is judged by `route_order`, on later orders that no plan has seen.
"""

import argparse
import resource
import sys
import time
from pathlib import Path
from statistics import fmean

import numpy as np

from upick.engine import Demand, Item, Line, Plan, Zone, plan_slotting, route_order, routing, slotting
from upick.engine.demand.cutting import keep_lines
from upick.engine.demand.kits import generate_kits
from upick.engine.slotting.judging.comparison import PAPER_POLICIES
from upick.files import ReadOptions, read_history

SHAPES = (Zone(10, 2), Zone(8, 6), Zone(6, 10))
BUDGETS = (2, 4, 8, 12, 16, 24, 32, 44)
PAPER = {name: policy for name, policy in PAPER_POLICIES.items() if name != "random"}


def walked(zone: Zone, plan: Plan, later: Demand) -> float:
    orders = (later.order(number).items() for number in range(len(later)))
    routes = (route_order(zone, [Line(sku, plan.assignment[sku], units) for sku, units in o]) for o in orders)
    return fmean(route.cost.total for route in routes)


def best_of_the_paper(zone: Zone, history: Demand, later: Demand, skus: list[str]) -> tuple[str, Plan, float]:
    plans = {name: plan_slotting(zone, map(Item, skus), history, p, fill=f) for name, (p, f) in PAPER.items()}
    costs = {name: walked(zone, plan, later) for name, plan in plans.items()}
    best = min(costs, key=costs.__getitem__)
    return best, plans[best], costs[best]


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def print_savings(
    zones: tuple[Zone, ...], history: Demand, later: Demand, skus: list[str], effort: float
) -> None:
    print(f"{len(skus)} items, {len(history):,} orders of history, {len(later):,} later orders\n")
    print(
        "| (n, m) | Paper's best | Its m/order | Optimised | Estimated | Saving | Time | CPU | Peak memory |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    savings = []
    for zone in zones:
        name, _, papers = best_of_the_paper(zone, history, later, skus)
        started, cpu_before = time.perf_counter(), time.process_time()
        plan = plan_slotting(zone, map(Item, skus), history, effort=effort)
        took, cpu = time.perf_counter() - started, time.process_time() - cpu_before
        ours = walked(zone, plan, later)
        savings.append(1 - ours / papers)
        print(
            f"| ({zone.side_columns}, {zone.end_columns}) | {name} | {papers:.2f} | {ours:.2f} "
            f"| {plan.estimate.proposed:.2f} | {savings[-1]:.1%} | {took:.0f} s | {cpu:.0f} s "
            f"| {peak_megabytes():.0f} MB |",
            flush=True,
        )
    print(f"\nMean saving: {fmean(savings):.1%}\n")


def budget_savings(zone: Zone, history: Demand, later: Demand, skus: list[str], effort: float) -> list[float]:
    """Start from the paper's best policy, and relocate ever more stillages."""
    _, start, before = best_of_the_paper(zone, history, later, skus)
    items = [Item(sku, slot=slot) for sku, slot in start.assignment.items()]
    plans = [plan_slotting(zone, items, history, max_moves=budget, effort=effort) for budget in BUDGETS]
    savings = [1 - walked(zone, plan, later) / before for plan in plans]
    cells = (f"{saving:.1%} ({plan.lifts})" for saving, plan in zip(savings, plans, strict=True))
    print(f"| ({zone.side_columns}, {zone.end_columns}) | {' | '.join(cells)} |", flush=True)
    return savings


def plot(savings: dict[Zone, list[float]], source: str, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for (zone, shares), marker in zip(savings.items(), "os^", strict=False):
        label = f"n = {zone.side_columns}, m = {zone.end_columns}"
        axes.plot((0, *BUDGETS), (0, *shares), marker=marker, label=label, clip_on=False)
    axes.set(xlabel="Stillages that may be relocated (max_moves)", ylabel="Saving on later orders")
    axes.set(xticks=(0, *BUDGETS), xlim=(0, BUDGETS[-1]), ylim=(0, None))
    axes.set_title(f"Saving over the paper's best policy: 44 slots, {source}", loc="left")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.3)
    axes.legend(frameon=False, loc="lower right")
    with rc_context({"svg.hashsalt": "upick", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})


def busiest_orders(path: Path) -> tuple[Demand, Demand, list[str]]:
    """The first 70% of the orders for the 44 busiest items, up to 3,000 later ones, and those items."""
    demand = read_history(path, ReadOptions()).demand
    busiest = np.argsort(-np.bincount(demand.items), kind="stable")[:44]
    demand = keep_lines(demand, np.isin(np.arange(len(demand.skus)), busiest))
    history, later = np.split(np.arange(len(demand)), [len(demand) * 7 // 10])
    return demand.take(history), demand.take(later[:3000]), [demand.skus[item] for item in busiest]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    case = parser.add_mutually_exclusive_group()
    case.add_argument("--large", action="store_true", help="400 slots and 100,000 orders, without budgets")
    case.add_argument("--orders", type=Path, help="an order export, in place of generated kits")
    parser.add_argument("--quick", action="store_true", help="one shape, and a twentieth of the search")
    parser.add_argument("--no-budgets", action="store_true", help="only the first table")
    parser.add_argument("--plot", type=Path, help="where to draw the saving against the budget")
    options = parser.parse_args()
    zones = (Zone(90, 20),) if options.large else SHAPES[1:2] if options.quick else SHAPES
    effort = 0.05 if options.quick else 1.0
    if options.orders:
        history, later, skus = busiest_orders(options.orders)
    else:
        history = generate_kits(zones[0].slot_count, 100_000 if options.large else 10_000)
        later = generate_kits(zones[0].slot_count, 300 if options.quick else 2000, seed=1)
        skus = list(history.skus)
    routing.warm_up()
    slotting.warm_up()
    print_savings(zones, history, later, skus, effort)
    if options.large or options.no_budgets:
        return
    print("Saving (and lifts) by max_moves, with a quarter of the search\n")
    print(f"| (n, m) | {' | '.join(map(str, BUDGETS))} |\n|---|{'--:|' * len(BUDGETS)}")
    savings = {zone: budget_savings(zone, history, later, skus, effort / 4) for zone in zones}
    if options.plot:
        plot(savings, options.orders.stem if options.orders else "generated kits", options.plot)


if __name__ == "__main__":
    main()
