"""Our batches against taking orders in turn and a savings heuristic. Prints Markdown tables."""

import argparse
from collections.abc import Callable
from functools import cache
from itertools import combinations
from pathlib import Path
from statistics import median
from time import thread_time

from benchmarks.slotting.cases import Orders, busiest_orders, generated_orders
from upick.engine import Item, Line, Zone, plan_slotting, route_order
from upick.engine.batching import choose_companions, divide_wave, warm_up

ZONE = Zone(8, 6)
COMPARTMENTS = (2, 4, 8)
DEPTHS = (10, 20, 50, 200)
WAVES = (10, 50, 200)
# A batch, as ascending numbers of orders.
Batch = tuple[int, ...]


class Trial:
    """Later orders, in a layout that was planned on the earlier ones. Every batch is routed in full."""

    def __init__(self, orders: Orders, count: int) -> None:
        history, later, skus = orders
        slots = plan_slotting(ZONE, [Item(sku) for sku in skus], history).assignment
        numbers = range(min(count, len(later)))
        self.orders = [[(slots[sku], units) for sku, units in later.order(k).items()] for k in numbers]
        self.cost = cache(self._route)
        self.swept = cache(lambda batch: self._route(batch, "sweep"))

    def _route(self, batch: Batch, method: str = "best") -> float:
        lines = [Line(slot, slot, units) for order in batch for slot, units in self.orders[order]]
        return route_order(ZONE, lines, method=method).cost.total

    def _saving(self, one: Batch, other: Batch) -> float:
        return self.swept(one) + self.swept(other) - self.swept(tuple(sorted(one + other)))

    def in_turn(self, waiting: list[int], compartments: int) -> Batch:
        return tuple(waiting[:compartments])

    def by_savings(self, waiting: list[int], compartments: int) -> Batch:
        """Clarke and Wright's saving, computed anew as the first order's batch grows."""
        batch = (waiting[0],)
        while len(batch) < min(compartments, len(waiting)):
            best = max((k for k in waiting if k not in batch), key=lambda k: self._saving(batch, (k,)))
            batch = tuple(sorted((*batch, best)))
        return batch

    def by_upick(self, waiting: list[int], compartments: int) -> Batch:
        places = choose_companions(ZONE, [self.orders[order] for order in waiting], compartments)
        return tuple(waiting[place] for place in places)

    def serve(self, choose: Callable[[list[int], int], Batch], compartments: int, depth: int) -> float:
        """Metres an order, from a queue that is kept full."""
        left, total = list(range(len(self.orders))), 0.0
        while left:
            batch = choose(left[:depth], compartments)
            total, left = total + self.cost(batch), [order for order in left if order not in batch]
        return total / len(self.orders)

    def wave_by_savings(self, wave: range, compartments: int) -> list[Batch]:
        """Join the two batches that save most, until no two fit on a base."""
        batches = [(order,) for order in wave]
        savings = {pair: self._saving(*pair) for pair in combinations(batches, 2)}
        while savings:
            pair = max(savings, key=savings.get)
            joined, batches = tuple(sorted(pair[0] + pair[1])), [b for b in batches if b not in pair]
            savings = {
                two: saving for two, saving in savings.items() if two[0] not in pair and two[1] not in pair
            }
            savings |= {
                (b, joined): self._saving(b, joined) for b in batches if len(b + joined) <= compartments
            }
            batches.append(joined)
        return batches


def queue_rows(trial: Trial, sizes: tuple[int, ...]) -> list[list[str]]:
    rows = [["Compartments", "Waiting", "In turn", "Savings", "upick", "Under in turn", "Time to choose"]]
    for compartments in sizes:
        for depth in DEPTHS:
            costs = [
                trial.serve(way, compartments, depth)
                for way in (trial.in_turn, trial.by_savings, trial.by_upick)
            ]
            times = []
            for first in range(0, len(trial.orders) - depth, 10):
                started = thread_time()
                choose_companions(ZONE, trial.orders[first : first + depth], compartments)
                times.append(thread_time() - started)
            figures = [*(f"{cost:.2f} m" for cost in costs), f"{1 - costs[2] / costs[0]:.1%}"]
            rows.append([str(compartments), str(depth), *figures, f"{1000 * median(times):.2f} ms"])
    return rows


def wave_rows(trial: Trial, sizes: tuple[int, ...]) -> list[list[str]]:
    rows = [["Compartments", "Wave", "In turn", "Savings", "upick", "Under in turn", "Time to divide"]]
    for compartments in sizes:
        for size in WAVES:
            costs, times = [0.0] * 3, []
            for first in range(0, max(WAVES), size):
                wave, started = range(first, first + size), thread_time()
                divided = divide_wave(ZONE, trial.orders[first : first + size], compartments)
                times.append(thread_time() - started)
                ways = (
                    [tuple(wave[place : place + compartments]) for place in range(0, size, compartments)],
                    trial.wave_by_savings(wave, compartments),
                    [tuple(wave[place] for place in batch) for batch in divided],
                )
                costs = [
                    cost + sum(map(trial.cost, way)) / max(WAVES)
                    for cost, way in zip(costs, ways, strict=True)
                ]
            figures = [*(f"{cost:.2f} m" for cost in costs), f"{1 - costs[2] / costs[0]:.1%}"]
            rows.append([str(compartments), str(size), *figures, f"{1000 * median(times):.0f} ms"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=Path, help="an order export, in place of generated kits")
    parser.add_argument("--count", type=int, default=600, help="how many later orders are picked")
    parser.add_argument("--quick", action="store_true", help="only with four compartments")
    options = parser.parse_args()
    sizes = (4,) if options.quick else COMPARTMENTS
    orders = busiest_orders(options.orders) if options.orders else generated_orders(44, 2000, options.count)
    warm_up()
    trial = Trial(orders, options.count)
    if len(trial.orders) <= max(*DEPTHS, *WAVES):
        parser.error(f"this needs more than {max(*DEPTHS, *WAVES)} later orders")
    for heading, *rows in (queue_rows(trial, sizes), wave_rows(trial, sizes)):
        for cells in (heading, ["---:"] * len(heading), *rows):
            print("|", " | ".join(cells), "|")
        print()


if __name__ == "__main__":
    main()
