"""Our batches against taking orders in turn and a savings heuristic. Prints Markdown tables."""

import argparse
from collections.abc import Callable
from functools import cache
from itertools import combinations, product
from statistics import median
from time import thread_time

from benchmarks.orders import add_source_options, chosen_source
from benchmarks.slotting.cases import Orders, busiest_orders, generated_orders
from benchmarks.tables import add_runs_option, median_of, print_table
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


def median_milliseconds(choose: Callable, queues: list[list], compartments: int) -> float:
    times = []
    for queue in queues:
        started = thread_time()
        choose(ZONE, queue, compartments)
        times.append(thread_time() - started)
    return 1000 * median(times)


def cost_cells(in_turn: float, by_savings: float, ours: float) -> dict[str, str]:
    return {
        "As they come": f"{in_turn:.2f} m",
        "Heuristic": f"{by_savings:.2f} m",
        "upick": f"{ours:.2f} m",
        "Saved against as they come": f"{1 - ours / in_turn:.1%}",
    }


def queue_row(trial: Trial, compartments: int, depth: int, runs: int) -> dict[str, object]:
    costs = (
        trial.serve(way, compartments, depth) for way in (trial.in_turn, trial.by_savings, trial.by_upick)
    )
    queues = [trial.orders[first : first + depth] for first in range(0, len(trial.orders) - depth, 10)]
    took = median_of(median_milliseconds(choose_companions, queues, compartments) for _ in range(runs))
    return {
        "Compartments": compartments,
        "Waiting": depth,
        **cost_cells(*costs),
        "Time to choose": f"{took:.2f} ms",
    }


def wave_row(trial: Trial, compartments: int, size: int, runs: int) -> dict[str, object]:
    waves = [range(first, first + size) for first in range(0, max(WAVES), size)]
    queues = [trial.orders[wave.start : wave.stop] for wave in waves]
    in_turn, by_savings, ours = [], [], []
    for wave, queue in zip(waves, queues, strict=True):
        in_turn += [tuple(wave[place : place + compartments]) for place in range(0, size, compartments)]
        by_savings += trial.wave_by_savings(wave, compartments)
        ours += [tuple(wave[place] for place in batch) for batch in divide_wave(ZONE, queue, compartments)]
    costs = (sum(map(trial.cost, batches)) / max(WAVES) for batches in (in_turn, by_savings, ours))
    took = median_of(median_milliseconds(divide_wave, queues, compartments) for _ in range(runs))
    return {
        "Compartments": compartments,
        "Wave": size,
        **cost_cells(*costs),
        "Time to divide": f"{took:.0f} ms",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_source_options(parser.add_mutually_exclusive_group())
    parser.add_argument("--count", type=int, default=600, help="how many later orders are picked")
    parser.add_argument("--quick", action="store_true", help="only with four compartments")
    add_runs_option(parser)
    options = parser.parse_args()
    sizes, source = (4,) if options.quick else COMPARTMENTS, chosen_source(options)
    orders = busiest_orders(source.demand) if source else generated_orders(44, 2000, options.count)
    if min(options.count, len(orders.later)) <= max(*DEPTHS, *WAVES):
        parser.error(f"this needs more than {max(*DEPTHS, *WAVES)} later orders")
    warm_up()
    trial = Trial(orders, options.count)
    print_table([queue_row(trial, *case, options.runs) for case in product(sizes, DEPTHS)])
    print_table([wave_row(trial, *case, options.runs) for case in product(sizes, WAVES)])


if __name__ == "__main__":
    main()
