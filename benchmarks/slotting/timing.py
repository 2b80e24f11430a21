"""Time one plan. This also runs under the release, so it uses only released names."""

from time import perf_counter, process_time

from upick.engine import Demand, Item, Zone, plan_slotting


def time_plan(
    zone: dict[str, object], skus: list[str], orders: list[dict[str, int]], effort: float
) -> tuple[float, float, dict[str, str]]:
    """The seconds on the clock and on the processor, and the layout."""
    demand = Demand.from_orders(orders)
    started, cpu_before = perf_counter(), process_time()
    plan = plan_slotting(Zone(**zone), map(Item, skus), demand, effort=effort)
    return perf_counter() - started, process_time() - cpu_before, plan.assignment
