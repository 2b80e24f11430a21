"""What it gains to slot for batches, against slotting for single orders and then batching all the same."""

import time

from benchmarks.slotting.cases import Orders, name_of, walked
from upick.engine import Item, Rules, Zone, plan_slotting
from upick.engine.slotting.replay.batches import in_batches
from upick.engine.slotting.stock import read_stock

COMPARTMENTS = (2, 4, 8)


def print_batch_gains(zones: tuple[Zone, ...], orders: Orders, effort: float) -> None:
    items = [Item(sku) for sku in orders.skus]
    print("| (n, m) | Compartments | Slotted for single orders | Slotted for batches | Saving | CPU |")
    print("|---|--:|--:|--:|--:|--:|")
    for zone in zones:
        singly = plan_slotting(zone, items, orders.history, effort=effort)
        for compartments in COMPARTMENTS:
            rules, cpu_before, costs = Rules(orders_per_base=compartments), time.process_time(), []
            together = plan_slotting(zone, items, orders.history, rules=rules, effort=effort)
            cpu, stock = time.process_time() - cpu_before, read_stock(zone, items, orders.later, rules)
            for plan in (singly, together):
                batches, _ = in_batches(stock, stock.demand, stock.read_layout(plan.assignment))
                costs.append(walked(zone, plan.assignment, batches) * len(batches) / len(orders.later))
            print(
                f"| {name_of(zone)} | {compartments} | {costs[0]:.2f} | {costs[1]:.2f} "
                f"| {1 - costs[1] / costs[0]:.1%} | {cpu:.0f} s |",
                flush=True,
            )
