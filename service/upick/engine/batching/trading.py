"""Improve the batches of a wave by trading orders between them, under simulated annealing."""

import math

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.batching.estimate import HELD, Grid, Stops, cost_with, estimate, hold
from upick.engine.batching.orders import Base, Orders
from upick.engine.chance import below, draw
from upick.engine.jit import bare, bare_part

NOBODY = -1
# Temperatures, as shares of the mean cost of a batch.
_HOT, _COLD = 0.02, 0.001


@bare_part
def _cost_after(
    grid: Grid,
    stops: Stops,
    orders: Orders,
    members: Ints,
    size: int,
    place: int,
    newcomer: int,
    limit: float,
) -> float:
    """The cost of a batch with a newcomer, or NOBODY, at this place."""
    held = hold(stops, orders, members, size, place)
    if newcomer == NOBODY:
        return estimate(grid, stops, HELD, held, limit)
    return cost_with(grid, stops, held, orders, newcomer, limit)


@bare_part
def _seat(members: Ints, size: int, place: int, newcomer: int) -> int:
    """Put a newcomer, or NOBODY, at this place of a batch. Returns its size."""
    if newcomer == NOBODY:
        members[place], members[size - 1] = members[size - 1], NOBODY
        return size - 1
    members[place] = newcomer
    return max(size, place + 1)


@bare
def trade(
    grid: Grid,
    stops: Stops,
    orders: Orders,
    base: Base,
    batches: Ints,
    sizes: Ints,
    weights: Floats,
    costs: Floats,
    steps: int,
) -> None:
    """Swap two orders, or move one to a free compartment. A batch is a row, which NOBODY fills up."""
    count, mean = len(batches), 0.0
    for batch in range(count):
        costs[batch] = _cost_after(grid, stops, orders, batches[batch], sizes[batch], NOBODY, NOBODY, np.inf)
        mean += costs[batch] / count
    temperature, cooling, state = _HOT * mean, math.exp(math.log(_COLD / _HOT) / steps), 1
    for _ in range(steps):
        temperature *= cooling
        state, bits = draw(state)
        one, other = below(count, bits), below(count, bits >> 16)
        if one == other or not sizes[one]:
            continue
        state, bits = draw(state)
        here = below(sizes[one], bits)
        there = below(min(sizes[other] + 1, base.compartments), bits >> 16)
        leaving, coming = batches[one, here], batches[other, there]
        shift = orders.weights[leaving] - (0.0 if coming == NOBODY else orders.weights[coming])
        if max(weights[one] - shift, weights[other] + shift) > base.max_weight:
            continue
        state, bits = draw(state)
        allowed = costs[one] + costs[other] - temperature * math.log((bits + 1) / 2**32)
        first = _cost_after(grid, stops, orders, batches[one], sizes[one], here, coming, allowed)
        second = _cost_after(
            grid, stops, orders, batches[other], sizes[other], there, leaving, allowed - first
        )
        if first + second < allowed:
            sizes[one] = _seat(batches[one], sizes[one], here, coming)
            sizes[other] = _seat(batches[other], sizes[other], there, leaving)
            costs[one], costs[other] = first, second
            weights[one], weights[other] = weights[one] - shift, weights[other] + shift
