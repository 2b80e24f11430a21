"""How much optimised slotting saves, how long it takes, and what a budget of moves buys.

    python -m benchmarks.slotting                       44 slots, 10,000 orders for kits, and the budgets
    python -m benchmarks.slotting --baskets             the 44 busiest items of generated shop baskets
    python -m benchmarks.slotting --orders FILE         the 44 busiest items of an order export
    python -m benchmarks.slotting --budgets             only the budgets; --plot FILE draws them
    python -m benchmarks.slotting --anywhere            with the base anywhere
    python -m benchmarks.slotting --large               400 slots, 100,000 generated orders
    python -m benchmarks.slotting --racks               the same in racks of five levels
    python -m benchmarks.slotting --release             the time, against that of release 1.0.0
    python -m benchmarks.slotting --batches             slotting for batches, against that for single orders
    python -m benchmarks.slotting --quick

Every layout is judged by `route_order`, on later orders that no plan has seen.
"""

import argparse
from pathlib import Path

from benchmarks.orders import add_source_options, chosen_source
from benchmarks.slotting.against_release import compare_with_release
from benchmarks.slotting.batches import print_batch_gains
from benchmarks.slotting.cases import SHAPES, busiest_orders, generated_orders, racks
from benchmarks.slotting.savings import print_budgets, print_savings
from benchmarks.tables import add_runs_option
from upick.engine import Zone, batching, routing, slotting


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    case = parser.add_mutually_exclusive_group()
    case.add_argument("--large", action="store_true", help="400 slots and 100,000 orders, without budgets")
    case.add_argument("--racks", action="store_true", help="as --large, on five levels")
    add_source_options(case)
    question = parser.add_mutually_exclusive_group()
    question.add_argument("--anywhere", action="store_true", help="free the base of the optimised zone")
    question.add_argument("--release", action="store_true", help="time the release too")
    question.add_argument("--batches", action="store_true", help="with 2, 4 and 8 compartments")
    question.add_argument("--budgets", action="store_true", help="only what a budget of moves buys")
    add_runs_option(parser)
    parser.add_argument("--quick", action="store_true", help="one shape, and a twentieth of the search")
    parser.add_argument("--no-budgets", action="store_true", help="only the first table")
    parser.add_argument("--plot", type=Path, help="where to draw the saving against the budget")
    options = parser.parse_args()
    if options.racks and options.release:
        parser.error("the release knows no racks")
    if options.budgets and (options.large or options.racks):
        parser.error("the budgets are for 44 slots")
    is_large, effort = options.large or options.racks, 0.05 if options.quick else 1.0
    zones = (
        (racks() if options.racks else Zone(90, 20),)
        if is_large
        else SHAPES[1:2]
        if options.quick
        else SHAPES
    )
    if source := chosen_source(options):
        orders = busiest_orders(source.demand)
    else:
        orders = generated_orders(
            zones[0].slot_count, 100_000 if is_large else 10_000, 300 if options.quick else 2000
        )
    routing.warm_up()
    slotting.warm_up()
    print(
        f"{len(orders.skus)} items, {len(orders.history):,} past orders, {len(orders.later):,} later ones\n"
    )
    if options.release:
        compare_with_release(zones, orders, effort, options.runs)
    elif options.batches:
        batching.warm_up()
        print_batch_gains(zones, orders, effort)
    else:
        if not options.budgets:
            base = "anywhere" if options.anywhere else "centre_line"
            print_savings(zones, orders, effort, base, options.runs)
        if not (is_large or options.anywhere or options.no_budgets):
            print_budgets(
                zones, orders, effort / 4, source.name if source else "generated kits", options.plot
            )


if __name__ == "__main__":
    main()
