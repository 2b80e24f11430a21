"""Which orders share a base.

`choose_companions` serves a queue, `divide_wave` a wave, and `batch_demand` a history. All judge a batch
by the quick cost in `estimate.py`, which is where to start reading.
"""

from upick.engine.batching.orders import MAX_COMPARTMENTS, Order, Orders, pack
from upick.engine.batching.queue import DEFAULT_QUEUE_DEPTH, batch_demand, choose_companions, quick_costs
from upick.engine.batching.waves import MAX_WAVE, divide_wave
from upick.engine.zone import Zone

__all__ = [
    "DEFAULT_QUEUE_DEPTH",
    "MAX_COMPARTMENTS",
    "MAX_WAVE",
    "Order",
    "Orders",
    "batch_demand",
    "choose_companions",
    "divide_wave",
    "pack",
    "quick_costs",
    "warm_up",
]


def warm_up() -> None:
    """Compile the kernels for a queue and a wave, or load them from the cache."""
    zone = Zone(side_columns=2, end_columns=1)
    orders = [[(slot, 1.0)] for slot in zone.labels]
    choose_companions(zone, orders, 2)
    divide_wave(zone, orders[:4], 2)
    divide_wave(zone, orders * 2, 2)
