"""Route the same orders with every solver, on one core, and print Markdown tables."""

import argparse
import math
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

from benchmarks.routing.against_release import compare_with_release, describe_comparison
from benchmarks.routing.cases import BANDS, generate_cases, read_cases
from benchmarks.routing.peers import PEERS
from benchmarks.routing.plot import draw
from benchmarks.routing.trials import Trial, best_setting, mean_gap, median_time, run_trial, time_to_match
from benchmarks.tables import add_runs_option, median_of, print_table
from upick.engine.routing import warm_up, warm_up_large_orders

# Seconds that a peer gets for an order. OR-Tools is far behind, and more would only lengthen the run.
LIMITS = {
    "small": {"PyVRP": 0.02, "OR-Tools": 0.02},
    "medium": {"PyVRP": 0.05, "OR-Tools": 0.05},
    "large": {"PyVRP": 0.3, "OR-Tools": 0.2},
    "huge": {"PyVRP": 2.0, "OR-Tools": 1.0},
}


class Peer(NamedTuple):
    """Its seconds to our mean gap, and those over ours. If it never gets there, its limit stands for them."""

    seconds: float
    ratio: float
    matched: bool
    last_gap: float


def measure(band: str, trials: list[Trial]) -> dict[str, Any]:
    ours, proof_seconds = median_time(trials, "upick"), [trial.proof_seconds for trial in trials]
    figures = {
        "orders": len(trials),
        "gap": mean_gap(trials, "upick"),
        "worst": max(trial.gap("upick") for trial in trials),
        "proven": fmean(trial.proven for trial in trials),
        "seconds": ours,
        "sweep": mean_gap(trials, "sweep"),
        "proven on request": fmean(trial.proven_on_request for trial in trials),
        "proof seconds": median(proof_seconds),
        "longest proof": max(proof_seconds),
    }
    for peer, limit in LIMITS[band].items():
        setting = best_setting(trials, peer)
        needed = time_to_match(trials, setting)
        seconds = min(needed, limit)
        figures[peer] = Peer(seconds, seconds / ours, needed < math.inf, mean_gap(trials, setting))
    return figures


def describe(figures: dict[str, Any]) -> dict[str, str]:
    row = {
        "Orders": str(figures["orders"]),
        "Mean gap": f"{figures['gap']:.3f}%",
        "Worst gap": f"{figures['worst']:.2f}%",
        "Proven": f"{figures['proven']:.0%}",
        "Median time": f"{1000 * figures['seconds']:.2f} ms",
        "Sweep's gap": f"{figures['sweep']:.2f}%",
    }
    for name in PEERS:
        peer = figures[name]
        if peer.matched:
            text = f"{1000 * peer.seconds:.1f} ms, {peer.ratio:.1f}×"
        else:
            state = f"{peer.last_gap:.3f}% gap" if peer.last_gap < math.inf else "an order unsolved"
            text = f"over {peer.ratio:.0f}× ({state} at {1000 * peer.seconds:.0f} ms)"
        row[f"{name} to the same mean gap"] = text
    return row


def describe_proofs(figures: dict[str, Any]) -> dict[str, str]:
    return {
        "Proven with `prove`": f"{figures['proven on request']:.0%}",
        "Median time": f"{1000 * figures['proof seconds']:.1f} ms",
        "Longest time": f"{1000 * figures['longest proof']:.0f} ms",
    }


def print_bands(bands: dict[str, Any], cells: Callable[[Any], dict[str, str]]) -> None:
    print_table([{"Stops": "{}–{}".format(*BANDS[band])} | cells(each) for band, each in bands.items()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, help="read the orders from this JSON Lines file")
    parser.add_argument("--seed", type=int, default=0, help="for the generated orders")
    parser.add_argument("--quick", action="store_true", help="generate a tenth of the orders")
    parser.add_argument("--band", choices=BANDS, action="append", help="only orders of this size; repeatable")
    parser.add_argument(
        "--plot", type=Path, help="draw the last run's gap against time into this .svg or .png file"
    )
    add_runs_option(parser)
    options = parser.parse_args()
    share = 0.1 if options.quick else 1
    cases = read_cases(options.cases) if options.cases else generate_cases(share, options.seed)
    warm_up()
    warm_up_large_orders()
    cases = [case for case in cases if case.band in (options.band or BANDS)]
    runs = []
    for number in range(options.runs):
        print(f"Run {number + 1} of {options.runs} …", file=sys.stderr)
        trials = {band: [run_trial(c, LIMITS[band]) for c in cases if c.band == band] for band in BANDS}
        trials = {band: each for band, each in trials.items() if each}
        runs.append(
            ({band: measure(band, each) for band, each in trials.items()}, compare_with_release(cases))
        )
    figures, comparison = median_of(runs)
    print_bands(figures, describe)
    print_bands(figures, describe_proofs)
    print_bands(comparison, describe_comparison)
    if options.plot:
        draw(trials, LIMITS, options.plot)


if __name__ == "__main__":
    main()
