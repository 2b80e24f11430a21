"""Batches from a queue: the next one, or all those of a history."""

from collections.abc import Sequence

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.batching.companions import cost_alone, fill_base, price_orders, serve_queue
from upick.engine.batching.estimate import Grid, Stops, lay_grid, make_room
from upick.engine.batching.orders import Base, Order, Orders, add_up, pack, read_base, read_orders
from upick.engine.demand import Demand
from upick.engine.demand.cutting import order_of_lines
from upick.engine.errors import InputError
from upick.engine.zone import NO_SLOT, Zone

# How many orders are taken to be waiting, where a history is replayed in batches.
DEFAULT_QUEUE_DEPTH = 20


def choose_companions(
    zone: Zone,
    orders: Sequence[Order] | Orders,
    compartments: int,
    *,
    max_weight: float | None = None,
    include: Sequence[int] = (0,),
) -> list[int]:
    """The places in `orders` of the next batch, ascending.

    The first of `include` is always in it, and the others go in while there is room. The rest of the base is
    filled with the orders that save most, and of equal ones the earlier.
    """
    base, packed = read_base(compartments, max_weight), read_orders(zone, orders)
    if not (count := len(packed.weights)):
        return []
    if not (include and all(0 <= order < count for order in include)):
        raise InputError("invalid_batch", "A batch must start from at least one of the waiting orders.")
    members, size, weight = np.empty(base.compartments, np.int64), 0, 0.0
    taken = np.zeros(count, np.bool_)
    for order in dict.fromkeys(include):
        if not size or (size < base.compartments and weight + packed.weights[order] <= base.max_weight):
            members[size], taken[order], size, weight = order, True, size + 1, weight + packed.weights[order]
    size = fill_base(*_priced(zone, packed, base), base, np.arange(count), taken, members, size)
    return sorted(members[:size].tolist())


def quick_costs(zone: Zone, orders: Sequence[Order]) -> Floats:
    """What each order costs on a base of its own, by the estimate that batches are chosen with."""
    costs = np.empty(len(orders))
    cost_alone(lay_grid(zone), make_room(zone), read_orders(zone, orders), costs)
    return costs


def batch_demand(
    zone: Zone,
    demand: Demand,
    slots: Ints,
    unit_weights: Floats,
    compartments: int,
    queue_depth: int,
    *,
    max_weight: float | None = None,
) -> tuple[Demand, Ints]:
    """Play a history through a queue. Returns the batches as orders, and the number of each order's batch.

    `slots` and `unit_weights` are by item. An order with no slotted line never queues, and stays alone.
    """
    base, owners = (
        read_base(compartments, max_weight),
        order_of_lines(demand),
    )
    slotted = slots[demand.items] != NO_SLOT
    items = demand.items[slotted]
    packed = pack(
        len(demand), owners[slotted], slots[items], demand.quantities[slotted] * unit_weights[items]
    )
    firsts = play_queue(zone, packed, base, np.flatnonzero(np.diff(packed.starts)), queue_depth)
    oldest, batches = np.unique(firsts, return_inverse=True)
    starts, items, quantities = add_up(len(oldest), batches[owners], demand.items, demand.quantities)
    return Demand(demand.skus, starts, items, quantities.astype(np.int64)), batches


def play_queue(zone: Zone, orders: Orders, base: Base, coming: Ints, depth: int) -> Ints:
    """For each order, the first of its batch. A picker waits until there are enough to fill a base."""
    count = len(orders.weights)
    waiting = np.empty(max(min(depth, count), base.compartments), np.int64)
    taken, members, firsts = (
        np.zeros(count, np.bool_),
        np.empty(base.compartments, np.int64),
        np.arange(count),
    )
    serve_queue(*_priced(zone, orders, base), base, coming, waiting, taken, members, firsts)
    return firsts


def _priced(zone: Zone, orders: Orders, base: Base) -> tuple[Grid, Stops, Orders, Floats]:
    grid, stops = lay_grid(zone), make_room(zone)
    return grid, stops, orders, price_orders(grid, stops, orders, base)
