"""How much optimised slotting saves, how long it takes, and what a budget of moves buys.

    python -m benchmarks.slotting                       44 slots, 10,000 generated orders, and the budgets
    python -m benchmarks.slotting --plot docs/img/slotting.svg
    python -m benchmarks.slotting --orders FILE         the 44 busiest items of an order export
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

from benchmarks.slotting.against_release import compare_with_release
from benchmarks.slotting.batches import print_batch_gains
from benchmarks.slotting.cases import SHAPES, busiest_orders, generated_orders, racks
from benchmarks.slotting.savings import print_budgets, print_savings
from upick.engine import Zone, batching, routing, slotting


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    case = parser.add_mutually_exclusive_group()
    case.add_argument("--large", action="store_true", help="400 slots and 100,000 orders, without budgets")
    case.add_argument("--racks", action="store_true", help="as --large, on five levels")
    case.add_argument("--orders", type=Path, help="an order export, in place of generated kits")
    question = parser.add_mutually_exclusive_group()
    question.add_argument("--anywhere", action="store_true", help="free the base of the optimised zone")
    question.add_argument("--release", action="store_true", help="time the release too")
    question.add_argument("--batches", action="store_true", help="with 2, 4 and 8 compartments")
    parser.add_argument("--quick", action="store_true", help="one shape, and a twentieth of the search")
    parser.add_argument("--no-budgets", action="store_true", help="only the first table")
    parser.add_argument("--plot", type=Path, help="where to draw the saving against the budget")
    options = parser.parse_args()
    if options.racks and options.release:
        parser.error("the release knows no racks")
    is_large, effort = options.large or options.racks, 0.05 if options.quick else 1.0
    zones = (
        (racks() if options.racks else Zone(90, 20),)
        if is_large
        else SHAPES[1:2]
        if options.quick
        else SHAPES
    )
    if options.orders:
        orders = busiest_orders(options.orders)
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
        compare_with_release(zones, orders, effort)
    elif options.batches:
        batching.warm_up()
        print_batch_gains(zones, orders, effort)
    else:
        print_savings(zones, orders, effort, "anywhere" if options.anywhere else "centre_line")
        if not (is_large or options.anywhere or options.no_budgets):
            source = options.orders.stem if options.orders else "generated kits"
            print_budgets(zones, orders, effort / 4, source, options.plot)


if __name__ == "__main__":
    main()
