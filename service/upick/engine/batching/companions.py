"""Fill a base with the waiting orders that go best with its first ones."""

import math

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.batching.estimate import HELD, Grid, Stops, cost_with, estimate, hold
from upick.engine.batching.orders import Base, Orders
from upick.engine.jit import bare, bare_part

# A later order must be better by more than rounding.
_TIE = 1e-4


@bare
def cost_alone(grid: Grid, stops: Stops, orders: Orders, costs: Floats) -> None:
    for order in range(len(costs)):
        costs[order] = cost_with(grid, stops, 0, orders, order, np.inf)


def price_orders(grid: Grid, stops: Stops, orders: Orders, base: Base) -> Floats:
    """What it is worth to get each order out of the queue: what it would add to a later batch.

    That is a share of its cost alone, which is smaller on a larger base and grows with its load. Pricing
    orders at their whole cost would pair each first order with the largest others, and save far less.
    The two figures were fitted to grocery baskets, and little depends on their exact values.
    """
    costs = np.empty(len(orders.weights))
    cost_alone(grid, stops, orders, costs)
    shares = 0.6 / math.sqrt(base.compartments) + 0.25 * orders.weights / grid.capacity
    return costs * np.minimum(shares, 0.9)


@bare_part
def _weight(orders: Orders, members: Ints, size: int) -> float:
    weight = 0.0
    for place in range(size):
        weight += orders.weights[members[place]]
    return weight


@bare
def fill_base(
    grid: Grid,
    stops: Stops,
    orders: Orders,
    prices: Floats,
    base: Base,
    waiting: Ints,
    taken: Flags,
    members: Ints,
    given: int,
) -> int:
    """Add to the `given` members from those `waiting` that are not `taken`. Returns how many there are.

    Each free compartment gets the order that adds least to the cost, less its price. Then each of these is
    chosen again, with the others in view.
    """
    size, free = given, base.compartments - given
    for turn in range(2 * free - 1):
        place = given + turn % free
        if place > size:
            continue
        # No order makes a batch cheaper, so most can be passed over by their price alone.
        without = estimate(grid, stops, HELD, hold(stops, orders, members, size, place), np.inf)
        held = hold(stops, orders, members, size, place)
        room = base.max_weight - _weight(orders, members, size)
        chosen, least = -1, np.inf
        if place < size:
            chosen, room = members[place], room + orders.weights[members[place]]
            least, taken[chosen] = (
                cost_with(grid, stops, held, orders, chosen, np.inf) - prices[chosen],
                False,
            )
        for order in waiting:
            if without - prices[order] < least and not taken[order] and orders.weights[order] <= room:
                cost = cost_with(grid, stops, held, orders, order, least + prices[order]) - prices[order]
                if cost < least - _TIE:
                    chosen, least = order, cost
        if chosen >= 0:
            members[place], taken[chosen], size = chosen, True, max(size, place + 1)
    return size


@bare
def serve_queue(
    grid: Grid,
    stops: Stops,
    orders: Orders,
    prices: Floats,
    base: Base,
    coming: Ints,
    waiting: Ints,
    taken: Flags,
    members: Ints,
    firsts: Ints,
) -> None:
    """Orders are `coming` to a queue as long as `waiting`, whose oldest leaves with its companions.

    Writes to `firsts` the oldest order in each order's batch.
    """
    arrived, depth = 0, 0
    while depth or arrived < len(coming):
        while depth < len(waiting) and arrived < len(coming):
            waiting[depth], depth, arrived = coming[arrived], depth + 1, arrived + 1
        members[0], taken[waiting[0]] = waiting[0], True
        size = fill_base(grid, stops, orders, prices, base, waiting[:depth], taken, members, 1)
        for place in range(size):
            firsts[members[place]] = members[0]
        before, depth = depth, 0
        for place in range(before):
            waiting[depth], depth = waiting[place], depth + (not taken[waiting[place]])
