"""Time one order. This also runs under the release, so it uses only released names."""

from statistics import median
from time import thread_time

from upick.engine import Line, Zone, route_order

_REPEATS = 3


def time_route(zone: dict[str, object], picks: list[tuple[str, int, float]]) -> tuple[float, float]:
    """The seconds of the median of a few runs, and walking plus base move."""
    layout, lines, times = Zone(**zone), [Line(slot, slot, *rest) for slot, *rest in picks], []
    for _ in range(_REPEATS):
        started = thread_time()
        cost = route_order(layout, lines).cost
        times.append(thread_time() - started)
    return median(times), cost.walking + cost.base_move
