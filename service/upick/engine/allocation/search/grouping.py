"""The first search: which items share a zone, by a cost that only counts an order's lines in each zone.

That cost is concave, as a further line in a zone adds less than the one before. What each item would add to
each zone is kept in a table, so most swaps are turned down without a look at an order.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from upick.engine.allocation.search.swaps import (
    EMPTY,
    Balance,
    Floors,
    OrderIndex,
    Placing,
    below,
    burden,
    may_swap,
    slot_in,
    slot_of_companion,
    swap,
    tolerance,
)
from upick.engine.arrays import Floats
from upick.engine.jit import bare, bare_inlined, bare_part

# What a proposal costs, in visits to a line, which is the unit of the search's budget.
_PROPOSAL_STEPS = 12


class Tally(NamedTuple):
    """`steps[zone, k]` is what a line adds to an order that has `k` there, and `counts[order, zone]` is k.

    `adds[item, zone]` is an item's part of the zone's work, or what it would be if it came there.
    """

    steps: Floats
    counts: NDArray[np.int16]
    adds: Floats
    work: Floats


@bare_part
def _count(
    index: OrderIndex, floors: Floors, placing: Placing, tally: Tally, item: int, zone: int, sign: int
) -> int:
    """Count an item's lines into a zone or out of it, and say how many lines that concerned."""
    steps, visited = tally.steps[zone], 0
    for entry in range(index.firsts[item], index.firsts[item + 1]):
        order = index.orders[entry]
        before = tally.counts[order, zone]
        tally.counts[order, zone] = before + sign
        others = min(before, before + sign)
        outside = sign * (steps[others + 1] - steps[others])
        inside = sign * (steps[others] - steps[max(others - 1, 0)])
        for line in range(index.starts[order], index.starts[order + 1]):
            companion = index.items[line]
            if companion != item:
                is_inside = floors.zone_of[placing.slot_of[companion]] == zone
                tally.adds[companion, zone] += inside if is_inside else outside
        visited += index.starts[order + 1] - index.starts[order]
    tally.work[zone] += sign * tally.adds[item, zone]
    return visited


@bare
def start_tally(index: OrderIndex, floors: Floors, placing: Placing, tally: Tally) -> None:
    """`adds` and `work` come with what does not depend on other items, and `counts` with zeros."""
    for order in range(len(index.starts) - 1):
        for line in range(index.starts[order], index.starts[order + 1]):
            zone = floors.zone_of[placing.slot_of[index.items[line]]]
            tally.work[zone] += tally.steps[zone, tally.counts[order, zone]]
            tally.counts[order, zone] += 1
        for line in range(index.starts[order], index.starts[order + 1]):
            item = index.items[line]
            own = floors.zone_of[placing.slot_of[item]]
            for zone in range(len(tally.work)):
                tally.adds[item, zone] += tally.steps[zone, tally.counts[order, zone] - (zone == own)]


@bare_inlined
def _shared_orders(
    index: OrderIndex, tally: Tally, item: int, other: int, here: int, there: int
) -> tuple[float, float]:
    """An order with both items is not changed by their swap. What does the table expect it to save?"""
    mine, theirs = index.firsts[item], index.firsts[other]
    saved_here = saved_there = 0.0
    while mine < index.firsts[item + 1] and theirs < index.firsts[other + 1]:
        order, rival = index.orders[mine], index.orders[theirs]
        if order == rival:
            near, far = tally.counts[order, here], tally.counts[order, there]
            saved_here += tally.steps[here, near - 1] - tally.steps[here, near]
            saved_there += tally.steps[there, far - 1] - tally.steps[there, far]
        mine, theirs = mine + (order <= rival), theirs + (rival <= order)
    return saved_here, saved_there


@bare
def regroup(
    index: OrderIndex,
    floors: Floors,
    placing: Placing,
    tally: Tally,
    balance: Balance,
    temperature: float,
    budget: int,
) -> None:
    """Swap items between zones at one temperature, for `budget` steps."""
    adds, work = tally.adds, tally.work
    while budget > 0:
        item = placing.movable[below(len(placing.movable))]
        source = placing.slot_of[item]
        near = slot_of_companion(index, placing, item) if below(4) == 0 else below(len(floors.zone_of))
        here, there = floors.zone_of[source], floors.zone_of[near]
        bound = tolerance(temperature)
        # Several partners for one choice of item and zone, since choosing costs more than trying.
        for _ in range(4):
            budget -= _PROPOSAL_STEPS
            target = slot_in(floors, there)
            if not may_swap(floors, placing, source, target):
                continue
            if here == there:
                # It costs nothing, and lets an item that may stand in few slots reach one of them.
                swap(placing, source, target)
                break
            other = placing.item_in[target]
            change_here, change_there = -adds[item, here], adds[item, there]
            if other != EMPTY:
                change_here, change_there = change_here + adds[other, here], change_there - adds[other, there]
            if burden(balance, work, here, change_here) + burden(balance, work, there, change_there) > bound:
                continue
            if other != EMPTY:
                budget -= index.firsts[item + 1] - index.firsts[item]
                budget -= index.firsts[other + 1] - index.firsts[other]
                saved_here, saved_there = _shared_orders(index, tally, item, other, here, there)
                change_here, change_there = change_here + saved_here, change_there + saved_there
            if burden(balance, work, here, change_here) + burden(balance, work, there, change_there) > bound:
                continue
            budget -= _count(index, floors, placing, tally, item, here, -1)
            placing.slot_of[item] = target
            budget -= _count(index, floors, placing, tally, item, there, 1)
            if other != EMPTY:
                budget -= _count(index, floors, placing, tally, other, there, -1)
                placing.slot_of[other] = source
                budget -= _count(index, floors, placing, tally, other, here, 1)
            swap(placing, source, target)
            break
