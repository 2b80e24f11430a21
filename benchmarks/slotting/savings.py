"""What optimised slotting saves over the paper's best policy, with and without a budget of moves."""

import resource
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from benchmarks.slotting.cases import Orders, name_of, walked
from benchmarks.tables import median_of, print_table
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


def timed_plan(zone: Zone, orders: Orders, effort: float) -> tuple[float, float, float, dict[str, str]]:
    """The seconds on the clock and on the processor, the estimated cost, and the layout."""
    started, cpu_before = time.perf_counter(), time.process_time()
    plan = plan_slotting(zone, map(Item, orders.skus), orders.history, effort=effort)
    took, cpu = time.perf_counter() - started, time.process_time() - cpu_before
    return took, cpu, plan.estimate.proposed, plan.assignment


def print_savings(zones: tuple[Zone, ...], orders: Orders, effort: float, base: str, runs: int) -> None:
    """The paper's policies keep the paper's base, on the centre line."""
    rows, savings = [], []
    for zone in zones:
        name, _, papers = best_of_the_paper(zone, orders)
        our_zone = replace(zone, base_placement=base)
        took, cpu, estimated, layout = median_of(timed_plan(our_zone, orders, effort) for _ in range(runs))
        ours = walked(our_zone, layout, orders.later)
        savings.append(1 - ours / papers)
        rows.append(
            {
                "Zone": name_of(zone),
                "Paper's best policy": f"`{name}`",
                "Its cost": f"{papers:.2f} m",
                "Optimised": f"{ours:.2f} m",
                "Estimated": f"{estimated:.2f} m",
                "Saving": f"{savings[-1]:.1%}",
                "Time": f"{took:.0f} s",
                "CPU": f"{cpu:.0f} s",
            }
        )
    print_table(rows, labels=2)
    print(f"The mean saving is {fmean(savings):.1%}, and the process peaks at {peak_megabytes():.0f} MB.\n")


def budget_savings(zone: Zone, orders: Orders, effort: float) -> list[tuple[float, int]]:
    """The savings and lifts when ever more stillages may leave the layout of the paper's best policy."""
    history, later, _ = orders
    _, start, before = best_of_the_paper(zone, orders)
    items = [Item(sku, slot=slot) for sku, slot in start.assignment.items()]
    plans = [plan_slotting(zone, items, history, max_moves=budget, effort=effort) for budget in BUDGETS]
    return [(1 - walked(zone, plan.assignment, later) / before, plan.lifts) for plan in plans]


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
    found = {zone: budget_savings(zone, orders, effort) for zone in zones}
    rows = [
        {"Zone": name_of(zone)}
        | {
            f"{budget} moves": f"{saving:.1%} ({lifts})"
            for budget, (saving, lifts) in zip(BUDGETS, plans, strict=True)
        }
        for zone, plans in found.items()
    ]
    print_table(rows, labels=1)
    if path:
        plot({zone: [saving for saving, _ in plans] for zone, plans in found.items()}, source, path)
