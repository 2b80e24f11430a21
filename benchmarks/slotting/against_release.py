"""Our time over the release's, on the same orders: on the centre line, and with the base anywhere."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from benchmarks.release import released
from benchmarks.slotting.cases import Orders, name_of, walked
from benchmarks.slotting.savings import best_of_the_paper
from benchmarks.slotting.timing import time_plan
from benchmarks.tables import median_of, print_table
from upick.engine import Zone

BASES = {"centre_line": "centre line", "anywhere": "anywhere"}


def one_run(in_release: Callable, zone: Zone, *task: object) -> dict[tuple[str, str], tuple]:
    """By version and base: the seconds, the ratios on the clock and on the processor, and the layout."""
    columns = {"side_columns": zone.side_columns, "end_columns": zone.end_columns}
    plans = {("1.0.0", "centre_line"): in_release(time_plan, columns, *task)}
    for base in BASES:
        plans["today", base] = time_plan(columns | {"base_placement": base}, *task)
    released_time, released_cpu, _ = plans["1.0.0", "centre_line"]
    return {
        case: (took, took / released_time, cpu / released_cpu, layout)
        for case, (took, cpu, layout) in plans.items()
    }


def compare_with_release(zones: tuple[Zone, ...], orders: Orders, effort: float, runs: int) -> None:
    history = [orders.history.order(number) for number in range(len(orders.history))]
    rows, savings = [], {}
    with released() as call:
        call(time_plan, {"side_columns": 2, "end_columns": 2}, orders.skus, history[:100], 0.01)
        for zone in zones:
            _, _, papers = best_of_the_paper(zone, orders)
            plans = median_of(one_run(call, zone, orders.skus, history, effort) for _ in range(runs))
            for (version, base), (took, ratio, cpu_ratio, layout) in plans.items():
                cost = walked(replace(zone, base_placement=base), layout, orders.later)
                savings.setdefault((version, base), []).append(1 - cost / papers)
                rows.append(
                    {
                        "Zone": name_of(zone),
                        "Version": version,
                        "Base": BASES[base],
                        "Paper's best": f"{papers:.2f} m",
                        "Optimised": f"{cost:.2f} m",
                        "Saving": f"{1 - cost / papers:.1%}",
                        "Time": f"{took:.1f} s",
                        "Time ratio": f"{ratio:.2f}×",
                        "CPU ratio": f"{cpu_ratio:.2f}×",
                    }
                )
    print_table(rows, labels=3)
    on_the_line, anywhere = (fmean(savings["today", base]) for base in BASES)
    print(
        f"The mean saving is {on_the_line:.1%} on the centre line, and {anywhere:.1%} with the base anywhere."
    )
