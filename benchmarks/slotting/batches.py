"""What it gains to slot for batches, against slotting for single orders and then batching all the same."""

from benchmarks.slotting.cases import Orders, name_of, walked
from benchmarks.tables import print_table
from upick.engine import Item, Rules, Zone, plan_slotting
from upick.engine.slotting.replay.batches import in_batches
from upick.engine.slotting.stock import read_stock

COMPARTMENTS = (2, 4, 8)


def print_batch_gains(zones: tuple[Zone, ...], orders: Orders, effort: float) -> None:
    items, rows = [Item(sku) for sku in orders.skus], []
    for zone in zones:
        singly = plan_slotting(zone, items, orders.history, effort=effort)
        for compartments in COMPARTMENTS:
            rules, costs = Rules(orders_per_base=compartments), []
            together = plan_slotting(zone, items, orders.history, rules=rules, effort=effort)
            stock = read_stock(zone, items, orders.later, rules)
            for plan in (singly, together):
                batches, _ = in_batches(stock, stock.demand, stock.read_layout(plan.assignment))
                costs.append(walked(zone, plan.assignment, batches) * len(batches) / len(orders.later))
            rows.append(
                {
                    "Zone": name_of(zone),
                    "Compartments": compartments,
                    "Slotted for single orders": f"{costs[0]:.2f} m",
                    "Slotted for batches": f"{costs[1]:.2f} m",
                    "Saving": f"{1 - costs[1] / costs[0]:.1%}",
                }
            )
    print_table(rows, labels=1)
