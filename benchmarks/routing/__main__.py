"""Route the same orders with every solver, in one run on one core, and print Markdown tables."""

import argparse
import math
import sys
from pathlib import Path
from statistics import fmean, median

from benchmarks.routing.against_release import compare_with_release
from benchmarks.routing.cases import BANDS, generate_cases, read_cases
from benchmarks.routing.plot import draw
from benchmarks.routing.trials import Trial, mean_gap, median_time, run_trial, time_to_match
from upick.engine.routing import warm_up, warm_up_proofs

# Seconds that a peer gets for an order. OR-Tools is far behind, and more would only lengthen the run.
LIMITS = {
    "small": {"PyVRP": 0.02, "OR-Tools": 0.02},
    "medium": {"PyVRP": 0.1, "OR-Tools": 0.05},
    "large": {"PyVRP": 0.5, "OR-Tools": 0.2},
    "huge": {"PyVRP": 2.5, "OR-Tools": 1.0},
}


def describe(band: str, trials: list[Trial]) -> dict[str, str]:
    ours = median_time(trials, "upick")
    row = {
        "Stops": "{}–{}".format(*BANDS[band]),
        "Orders": str(len(trials)),
        "Mean gap": f"{mean_gap(trials, 'upick'):.3f}%",
        "Worst gap": f"{max(trial.gap('upick') for trial in trials):.2f}%",
        "Proven": f"{fmean(trial.proven for trial in trials):.0%}",
        "Median time": f"{1000 * ours:.2f} ms",
        "Sweep's gap": f"{mean_gap(trials, 'sweep'):.2f}%",
    }
    for peer, limit in LIMITS[band].items():
        needed, left = time_to_match(trials, peer), mean_gap(trials, peer)
        if needed < math.inf:
            text = f"{1000 * needed:.1f} ms, {needed / ours:.1f}×"
        else:
            state = f"{left:.3f}% gap" if left < math.inf else "an order unsolved"
            text = f"over {limit / ours:.0f}× ({state} at {1000 * limit:.0f} ms)"
        row[f"{peer} to the same mean gap"] = text
    return row


def describe_proofs(band: str, trials: list[Trial]) -> dict[str, str]:
    seconds = [trial.proof_seconds for trial in trials]
    return {
        "Stops": "{}–{}".format(*BANDS[band]),
        "Proven with `prove`": f"{fmean(trial.proven_on_request for trial in trials):.0%}",
        "Median time": f"{1000 * median(seconds):.1f} ms",
        "Longest time": f"{1000 * max(seconds):.0f} ms",
    }


def print_table(rows: list[dict[str, str]]) -> None:
    for cells in (rows[0], ["---:"] * len(rows[0]), *(row.values() for row in rows)) if rows else ():
        print("|", " | ".join(cells), "|")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=Path, help="read the orders from this JSON Lines file")
    parser.add_argument("--seed", type=int, default=0, help="for the generated orders")
    parser.add_argument("--quick", action="store_true", help="generate a tenth of the orders")
    parser.add_argument("--band", choices=BANDS, action="append", help="only orders of this size; repeatable")
    parser.add_argument("--plot", type=Path, help="draw gap against time into this .svg or .png file")
    options = parser.parse_args()
    share = 0.1 if options.quick else 1
    cases = read_cases(options.cases) if options.cases else generate_cases(share, options.seed)
    warm_up()
    warm_up_proofs()
    bands = {}
    for band in options.band or BANDS:
        print(f"Routing {band} orders …", file=sys.stderr)
        if trials := [run_trial(case, LIMITS[band]) for case in cases if case.band == band]:
            bands[band] = trials
    print_table([describe(band, trials) for band, trials in bands.items()])
    print_table([describe_proofs(band, trials) for band, trials in bands.items()])
    print_table(compare_with_release([case for case in cases if case.band in bands]))
    if options.plot:
        draw(bands, LIMITS, options.plot)


if __name__ == "__main__":
    main()
