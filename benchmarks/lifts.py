"""What rounds cost in lifts, against the release's move lists, and how early they save.

    python -m benchmarks.lifts                    generated kits, in 44 and 200 slots
    python -m benchmarks.lifts --baskets          generated shop baskets in 44 slots, and kits in 200
    python -m benchmarks.lifts --orders FILE      the same with the 44 busiest items of an order export

Each trial leads from a random layout to one optimised layout. Both versions get the same two.
"""

import argparse

import numpy as np

from benchmarks.release import released
from benchmarks.tables import print_table
from upick.engine import Demand, Item, Zone, plan_slotting
from upick.engine.slotting import plan_layout


def count_lifts(columns: tuple[int, int], before: dict[str, str], after: dict[str, str]) -> tuple[int, int]:
    """All lifts, and the most between two safe stops."""
    items = [Item(sku, slot=slot) for sku, slot in before.items()]
    moves = plan_layout(Zone(*columns), items, Demand.from_orders([]), after).moves
    staged = np.cumsum(
        [move.target.startswith("staging") - move.source.startswith("staging") for move in moves]
    )
    return len(moves), int(np.diff(np.flatnonzero(staged == 0), prepend=-1).max())


def trials_row(columns: tuple[int, int], demand: Demand, skus: list[str], trials: int, in_release) -> dict:
    zone, rows = Zone(*columns), []
    after = plan_slotting(zone, map(Item, skus), demand, effort=0.05).assignment
    for seed in range(trials):
        before = dict(zip(skus, np.random.default_rng(seed).permutation(zone.labels).tolist(), strict=True))
        plan = plan_layout(zone, [Item(sku, slot=slot) for sku, slot in before.items()], demand, after)
        lifts, stretch = in_release(count_lifts, columns, before, after)
        steps, saved = zip((0, 0), *((each.last_step, each.saving) for each in plan.rounds), strict=True)
        early = np.interp([plan.lifts / 4, plan.lifts / 2], steps, saved) / plan.estimate.saving
        rows.append((lifts, plan.lifts, plan.lifts / lifts, stretch, np.diff(steps).max(), *early))
    mean, most = np.mean(rows, axis=0), np.max(rows, axis=0)
    return {
        "Slots": zone.slot_count,
        "Lifts in 1.0.0": f"{mean[0]:.0f}",
        "Lifts": f"{mean[1]:.0f}",
        "Ratio (worst)": f"{mean[2]:.2f} ({most[2]:.2f})",
        "Longest without a stop in 1.0.0": f"{most[3]:.0f}",
        "Longest round": f"{most[4]:.0f}",
        "Saved after a quarter of the lifts": f"{mean[5]:.0%}",
        "After half": f"{mean[6]:.0%}",
    }


def main() -> None:
    # The release imports this module too, and cannot import these.
    from benchmarks.orders import add_source_options, chosen_source
    from benchmarks.slotting.cases import busiest_orders
    from upick.engine.demand.kits import generate_kits

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add_source_options(parser.add_mutually_exclusive_group())
    parser.add_argument("--trials", type=int, default=8, help="random layouts for each zone")
    options = parser.parse_args()
    small, large = generate_kits(44, 5000), generate_kits(200, 5000)
    skus = list(small.skus)
    if source := chosen_source(options):
        small, _, skus = busiest_orders(source.demand)
    cases = ((8, 6), small, skus), ((40, 20), large, list(large.skus))
    with released() as in_release:
        print_table([trials_row(*case, options.trials, in_release) for case in cases])


if __name__ == "__main__":
    main()
