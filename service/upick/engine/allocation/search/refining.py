"""The second search: swaps within and between zones, by the walk that each order then takes in each zone.

An order's part that fits one tour is costed exactly, as the polygon of its stops and the least detour to the
base. Further tours are estimated, and each zone's `scale` makes its sum agree with a real replay.
"""

import math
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
from upick.engine.arrays import Floats, Ints
from upick.engine.jit import bare, bare_inlined, bare_part

# A swap is judged on this many orders first, and then on four times as many, until it is clearly too dear.
_FIRST_LOOK = 24
_STANDARD_ERRORS = 1.5
# A further tour goes to the base and back, and also covers about this share of the polygon again.
_POLYGON_AGAIN = 0.2


class Walks(NamedTuple):
    """By zone, by slot, and for each item what its lines add in a slot wherever the others stand.

    `legs[rows[slot] + columns[other]]` holds two slots' distance, and their detour to the base.
    `shuttles` are round trips from the nearest base. `exchanges[item, zone]` counts once a stillage on top.
    """

    visit_costs: Floats
    capacities: Floats
    scales: Floats
    legs: NDArray[np.float32]
    rows: Ints
    columns: Ints
    shuttles: Floats
    reach_penalties: Floats
    stillages_above: Ints
    exchanges: Floats


class Ledger(NamedTuple):
    """`costs[order, zone]` and each zone's `work`. `stops` is room for the slots of one order."""

    costs: NDArray[np.float32]
    work: Floats
    stops: Ints


class Budget(NamedTuple):
    """At most `max_moves` items may stand away from their `homes`, and each costs `price`."""

    homes: Ints
    max_moves: int
    price: float


@bare_part
def _part_cost(
    index: OrderIndex, floors: Floors, walks: Walks, slot_of: Ints, stops: Ints, order: int, zone: int
) -> float:
    low, high, count, load, shuttling = floors.starts[zone], floors.starts[zone + 1], 0, 0.0, 0.0
    for line in range(index.starts[order], index.starts[order + 1]):
        slot = slot_of[index.items[line]]
        if low <= slot < high:
            load, shuttling = (
                load + index.kilograms[line],
                shuttling + index.kilograms[line] * walks.shuttles[slot],
            )
            place = count
            while place and stops[place - 1] > slot:
                stops[place], place = stops[place - 1], place - 1
            stops[place], count = slot, count + 1
    if not count:
        return 0.0
    polygon, detour, row = 0.0, math.inf, walks.rows[stops[count - 1]]
    for stop in range(count):
        leg = row + walks.columns[stops[stop]]
        polygon, detour, row = (
            polygon + walks.legs[leg, 0],
            min(detour, walks.legs[leg, 1]),
            walks.rows[stops[stop]],
        )
    if load > walks.capacities[zone]:
        further = math.ceil(load / walks.capacities[zone]) - 1
        polygon += further * shuttling / load + min(further, count - 1) * _POLYGON_AGAIN * polygon
    return float(walks.visit_costs[zone] + walks.scales[zone] * (polygon + detour))


@bare_inlined
def _own_cost(index: OrderIndex, floors: Floors, walks: Walks, item: int, slot: int) -> float:
    if item == EMPTY:
        return 0.0
    reach = (index.firsts[item + 1] - index.firsts[item]) * walks.reach_penalties[slot]
    return float(reach + walks.exchanges[item, floors.zone_of[slot]] * walks.stillages_above[slot])


@bare
def start_ledger(index: OrderIndex, floors: Floors, walks: Walks, placing: Placing, ledger: Ledger) -> None:
    """`costs` and `work` come with zeros."""
    for order in range(len(index.starts) - 1):
        for line in range(index.starts[order], index.starts[order + 1]):
            zone = floors.zone_of[placing.slot_of[index.items[line]]]
            if not ledger.costs[order, zone]:
                ledger.costs[order, zone] = _part_cost(
                    index, floors, walks, placing.slot_of, ledger.stops, order, zone
                )
                ledger.work[zone] += ledger.costs[order, zone]
    for slot in range(len(placing.item_in)):
        ledger.work[floors.zone_of[slot]] += _own_cost(index, floors, walks, placing.item_in[slot], slot)


@bare_part
def _try_swap(
    index: OrderIndex,
    floors: Floors,
    walks: Walks,
    placing: Placing,
    ledger: Ledger,
    balance: Balance,
    source: int,
    target: int,
    bound: float,
) -> tuple[bool, int]:
    """Make a swap if it costs no more than `bound`. Says whether it did, and how many orders it looked at."""
    item, other = placing.item_in[source], placing.item_in[target]
    here, there = floors.zone_of[source], floors.zone_of[target]
    own_here = _own_cost(index, floors, walks, other, source) - _own_cost(index, floors, walks, item, source)
    own_there = _own_cost(index, floors, walks, item, target) - _own_cost(index, floors, walks, other, target)
    if here == there:
        own_here, own_there = own_here + own_there, 0.0
    swap(placing, source, target)
    my_end, their_end = index.firsts[item + 1], index.firsts[other + 1] if other != EMPTY else 0
    seen, beyond = 0, len(index.starts)
    for is_final in (False, True):
        mine, theirs = index.firsts[item], index.firsts[other] if other != EMPTY else 0
        total, look = my_end - mine + their_end - theirs, _FIRST_LOOK
        sum_here = sum_there = squares = 0.0
        while mine < my_end or theirs < their_end:
            one = index.orders[mine] if mine < my_end else beyond
            two = index.orders[theirs] if theirs < their_end else beyond
            order, mine, theirs, seen = min(one, two), mine + (one <= two), theirs + (two <= one), seen + 1
            change = 0.0
            for side in range(1 + (here != there)):
                zone = there if side else here
                cost = np.float32(
                    _part_cost(index, floors, walks, placing.slot_of, ledger.stops, order, zone)
                )
                step = cost - ledger.costs[order, zone]
                sum_here, sum_there = sum_here + (1 - side) * step, sum_there + side * step
                change += step
                if is_final:
                    ledger.costs[order, zone] = cost
            squares += change * change
            left = my_end - mine + their_end - theirs
            if not is_final and (seen == look or not left):
                times, look = total / (total - left), 2 * look
                expected = burden(balance, ledger.work, here, own_here + times * sum_here)
                expected += burden(balance, ledger.work, there, own_there + times * sum_there)
                spread = max(squares - (sum_here + sum_there) ** 2 / seen, 0.0) * times * (times - 1)
                if expected - _STANDARD_ERRORS * math.sqrt(spread) > bound:
                    swap(placing, source, target)
                    return False, seen
        if is_final:
            ledger.work[here] += own_here + sum_here
            ledger.work[there] += own_there + sum_there
    return True, seen


@bare
def refine(
    index: OrderIndex,
    floors: Floors,
    walks: Walks,
    placing: Placing,
    ledger: Ledger,
    balance: Balance,
    moves: Budget,
    temperature: float,
    budget: int,
) -> None:
    """Swap at one temperature, until `budget` orders have been looked at."""
    homes, moved = moves.homes, 0
    for item in range(len(homes)):
        moved += placing.slot_of[item] != homes[item]
    while budget > 0:
        budget -= 1
        item, way = placing.movable[below(len(placing.movable))], below(8)
        source = placing.slot_of[item]
        near = (
            source
            if way < 3
            else slot_of_companion(index, placing, item)
            if way < 6
            else below(len(floors.zone_of))
        )
        goes_home = way == 0 and moves.price > 0 and homes[item] >= 0 and homes[item] != source
        target = homes[item] if goes_home else slot_in(floors, floors.zone_of[near])
        if not may_swap(floors, placing, source, target):
            continue
        other = placing.item_in[target]
        more = int(source == homes[item]) - int(target == homes[item])
        if other != EMPTY:
            more += int(target == homes[other]) - int(source == homes[other])
        if more > 0 and moved + more > moves.max_moves:
            continue
        bound = tolerance(temperature) - more * moves.price
        is_made, seen = _try_swap(index, floors, walks, placing, ledger, balance, source, target, bound)
        budget, moved = budget - seen, moved + more * is_made
