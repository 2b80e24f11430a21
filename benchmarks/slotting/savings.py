"""What optimised slotting saves over the paper's best policy, with and without a budget of moves."""

import resource
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from benchmarks.slotting.cases import Orders, name_of, walked
from upick.engine import Item, Plan, Zone, plan_slotting
from upick.engine.slotting.judging.comparison import PAPER_POLICIES

BUDGETS = (2, 4, 8, 12, 16, 24, 32, 44)
PAPER = {name: policy for name, policy in PAPER_POLICIES.items() if name not in ("random", "radial")}


def best_of_the_paper(zone: Zone, orders: Orders) -> tuple[str, Plan, float]:
    history, later, skus = orders
    plans = {name: plan_slotting(zone, map(Item, skus), history, p, fill=f) for name, (p, f) in PAPER.items()}
    costs = {name: walked(zone, plan.assignment, later) for name, plan in plans.items()}
    best = min(costs, key=costs.__getitem__)
    return best, plans[best], costs[best]


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def print_savings(zones: tuple[Zone, ...], orders: Orders, effort: float, base_placement: str) -> None:
    """The paper's policies keep the paper's base, on the centre line."""
    history, later, skus = orders
    print(
        "| (n, m) | Paper's best | Its m/order | Optimised | Estimated | Saving | Time | CPU | Peak memory |"
    )
    print("|---|---|--:|--:|--:|--:|--:|--:|--:|")
    savings = []
    for zone in zones:
        name, _, papers = best_of_the_paper(zone, orders)
        zone_of_ours = replace(zone, base_placement=base_placement)
        started, cpu_before = time.perf_counter(), time.process_time()
        plan = plan_slotting(zone_of_ours, map(Item, skus), history, effort=effort)
        took, cpu = time.perf_counter() - started, time.process_time() - cpu_before
        ours = walked(zone_of_ours, plan.assignment, later)
        savings.append(1 - ours / papers)
        print(
            f"| {name_of(zone)} | {name} | {papers:.2f} | {ours:.2f} "
            f"| {plan.estimate.proposed:.2f} | {savings[-1]:.1%} | {took:.0f} s | {cpu:.0f} s "
            f"| {peak_megabytes():.0f} MB |",
            flush=True,
        )
    print(f"\nMean saving: {fmean(savings):.1%}\n")


def budget_savings(zone: Zone, orders: Orders, effort: float) -> list[float]:
    """Start from the paper's best policy, and relocate ever more stillages."""
    history, later, _ = orders
    _, start, before = best_of_the_paper(zone, orders)
    items = [Item(sku, slot=slot) for sku, slot in start.assignment.items()]
    plans = [plan_slotting(zone, items, history, max_moves=budget, effort=effort) for budget in BUDGETS]
    savings = [1 - walked(zone, plan.assignment, later) / before for plan in plans]
    cells = (f"{saving:.1%} ({plan.lifts})" for saving, plan in zip(savings, plans, strict=True))
    print(f"| {name_of(zone)} | {' | '.join(cells)} |", flush=True)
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


def print_budgets(
    zones: tuple[Zone, ...], orders: Orders, effort: float, source: str, path: Path | None
) -> None:
    print("Saving (and lifts) by max_moves, with a quarter of the search\n")
    print(f"| (n, m) | {' | '.join(map(str, BUDGETS))} |\n|---|{'--:|' * len(BUDGETS)}")
    savings = {zone: budget_savings(zone, orders, effort) for zone in zones}
    if path:
        plot(savings, source, path)
