"""Divide a few orders in the best way, by the router's own costs.

A batch is a set of orders, one bit each. Routing them all would take seconds, so each starts at a cost that
it hardly ever beats, and is routed only when it appears in the cheapest division.
"""

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.batching.estimate import HELD, Grid, Stops, estimate, hold, lay_grid, make_room
from upick.engine.batching.orders import Base, Orders
from upick.engine.jit import bare
from upick.engine.routing.model import Line
from upick.engine.routing.router import route_order
from upick.engine.zone.zone import Zone

MAX_ORDERS = 12
# Stops and full carries, over all orders.
MAX_STOPS = 300
# The router seldom saves more than this share of an estimate.
_HOPE = 0.92
# A batch takes about the square of its stops to route. This allows a second or so.
_BUDGET = 150_000


@bare
def _estimate_all(grid: Grid, stops: Stops, orders: Orders, base: Base, members: Ints, costs: Floats) -> None:
    for batch in range(1, len(costs)):
        size, weight = 0, 0.0
        for order in range(len(members)):
            if batch >> order & 1:
                members[size], size, weight = order, size + 1, weight + orders.weights[order]
        if size == 1 or (size <= base.compartments and weight <= base.max_weight):
            held = hold(stops, orders, members, size, size)
            costs[batch] = _HOPE * estimate(grid, stops, HELD, held, np.inf)


@bare
def _divide(costs: Floats, least: Floats, first_batch: Ints) -> None:
    """For each set of orders, its least cost, and the batch that then holds its first order."""
    for orders in range(1, len(costs)):
        first = orders & -orders
        least[orders], first_batch[orders] = costs[orders], orders
        others = orders ^ first
        while others:
            others = (others - 1) & (orders ^ first)
            cost = costs[first | others] + least[orders ^ first ^ others]
            if cost < least[orders] - 1e-9:
                least[orders], first_batch[orders] = cost, first | others


def divide_exactly(zone: Zone, orders: Orders, base: Base) -> list[list[int]]:
    count = len(orders.weights)
    costs, least, first_batch = np.full(2**count, np.inf), np.zeros(2**count), np.zeros(2**count, np.int64)
    _estimate_all(lay_grid(zone), make_room(zone), orders, base, np.empty(count, np.int64), costs)
    routed, spent, best, cheapest = set[int](), 0, list[int](), np.inf
    while spent < _BUDGET:
        _divide(costs, least, first_batch)
        batches, left = [], 2**count - 1
        while left:
            batches.append(int(first_batch[left]))
            left ^= batches[-1]
        new = [batch for batch in batches if batch not in routed]
        for batch in new:
            lines = _lines(zone, orders, _members(batch))
            costs[batch], spent = _cost(zone, lines), spent + (len(lines) + 4) ** 2
        routed.update(new)
        if costs[batches].sum() < cheapest:
            best, cheapest = batches, costs[batches].sum()
        if not new:
            break
    return [_members(batch) for batch in best]


def _members(batch: int) -> list[int]:
    return [order for order in range(batch.bit_length()) if batch >> order & 1]


def _lines(zone: Zone, orders: Orders, members: list[int]) -> list[Line]:
    """A line a slot. Its units are not known here, so a heavy one is cut into full carries."""
    loads: dict[int, float] = {}
    for order in members:
        for stop in range(orders.starts[order], orders.starts[order + 1]):
            loads[orders.slots[stop]] = loads.get(orders.slots[stop], 0.0) + float(orders.loads[stop])
    lines, capacity = [], zone.carry_capacity
    for slot, load in loads.items():
        carries, rest = divmod(round(load, 9), capacity)
        parts = [capacity] * int(carries) + ([min(round(rest, 9), capacity)] if rest or not carries else [])
        lines += [Line(f"{slot}/{number}", zone.labels[slot], 1, part) for number, part in enumerate(parts)]
    return lines


def _cost(zone: Zone, lines: list[Line]) -> float:
    if not lines:
        return 0.0
    cost, reach = route_order(zone, lines).cost, zone.floor.reach_penalties
    slots = sorted({zone.slot_numbers[line.slot] for line in lines})
    return cost.walking + cost.base_move + float(reach[slots].sum())
