"""Divide a wave of orders into batches."""

from collections.abc import Sequence

import numpy as np

from upick.engine.batching import small_waves
from upick.engine.batching.companions import price_orders
from upick.engine.batching.estimate import lay_grid, make_room
from upick.engine.batching.orders import Base, Order, Orders, read_base, read_orders
from upick.engine.batching.queue import play_queue
from upick.engine.batching.trading import NOBODY, trade
from upick.engine.errors import InputError
from upick.engine.zone import Zone

MAX_WAVE = 10_000
# Effort is counted in the stops that are looked at. Each of these takes about half a second.
_CHOOSING, _TRADING = 50_000_000, 20_000_000
_TRADES_PER_ORDER = 2000


def divide_wave(
    zone: Zone, orders: Sequence[Order], compartments: int, *, max_weight: float | None = None
) -> list[list[int]]:
    """Batches of places in `orders`, each ascending, and in the sequence of their first orders."""
    if len(orders) > MAX_WAVE:
        detail = f"A wave holds at most {MAX_WAVE:,} orders, not {len(orders):,}. Send it in several parts."
        raise InputError("wave_too_large", detail)
    base, packed = read_base(compartments, max_weight), read_orders(zone, orders)
    if base.compartments == 1 or len(orders) <= 1:
        return [[order] for order in range(len(orders))]
    stops = len(packed.slots) + packed.weights.sum() / zone.carry_capacity
    if len(orders) <= small_waves.MAX_ORDERS and stops <= small_waves.MAX_STOPS:
        return sorted(small_waves.divide_exactly(zone, packed, base))
    return sorted(_search(zone, packed, base))


def _search(zone: Zone, orders: Orders, base: Base) -> list[list[int]]:
    """The dearest orders choose their companions first, since the others lie on their way."""
    count, grid, stops = len(orders.weights), lay_grid(zone), make_room(zone)
    prices = price_orders(grid, stops, orders, base)
    batch_stops = 4 + min(len(orders.slots) * base.compartments // count, zone.slot_count)
    depth = _CHOOSING // (2 * count * batch_stops)
    firsts = play_queue(zone, orders, base, np.argsort(-prices, kind="stable"), depth)
    numbers = np.unique(firsts, return_inverse=True)[1]
    sizes, weights = np.bincount(numbers), np.bincount(numbers, orders.weights).astype(np.float64)
    batches = np.full((len(sizes), base.compartments), NOBODY)
    batches[np.arange(base.compartments) < sizes[:, None]] = np.argsort(numbers, kind="stable")
    steps = min(_TRADES_PER_ORDER * count, _TRADING // (batch_stops * (1 + base.compartments // 4)))
    trade(grid, stops, orders, base, batches, sizes, weights, np.empty(len(sizes)), steps)
    return [sorted(batch[:size]) for batch, size in zip(batches.tolist(), sizes, strict=True) if size]
