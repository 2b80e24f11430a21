"""The move list from the present layout to another."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.slotting.judging.plan import RESERVE, Move, staging_place
from upick.engine.slotting.lifts.model import FIRST_STAGING, IN_RESERVE, Change, Lift
from upick.engine.slotting.lifts.rounds import plan_rounds
from upick.engine.slotting.matching import NOWHERE
from upick.engine.slotting.stock import Stock
from upick.engine.slotting.storage import Storage


class MoveList(NamedTuple):
    """`ends` counts the lifts up to each round's end. `layouts` has the present one, and each round's."""

    lifts: list[Lift]
    ends: list[int]
    layouts: list[Ints]

    @property
    def staging_places(self) -> int:
        return max([0, *(FIRST_STAGING + 1 - lift.target for lift in self.lifts)])


def list_moves(stock: Stock, layout: Ints, worth: Callable[[Ints], float]) -> MoveList:
    """For one zone."""
    floor, current = stock.zone.floor, stock.current
    distances = np.hypot(floor.x[layout] - floor.x[current], floor.y[layout] - floor.y[current])
    distances[(layout < 0) | (current < 0)] = floor.length
    return lifts_to(stock, layout, floor.slot_below, distances, worth, {})


def lifts_to(
    stock: Storage,
    layout: Ints,
    slot_below: Ints,
    distances: Floats,
    worth: Callable[[Ints], float],
    copies: Mapping[int, int],
) -> MoveList:
    """An item matters more the oftener it is ordered, and the greater its distance from where it belongs.

    `copies` gives the item in slots that hold a further stillage of it. Those stay, but may be in the way.
    """
    count = len(stock.items)
    item_of = [*range(count), *copies.values()]
    homes, goals = ([*each.tolist(), *copies] for each in (stock.current, layout))

    @cache
    def may_stand(stillage: int, slot: int) -> bool:
        if slot in (homes[stillage], goals[stillage]):
            return True
        item = item_of[stillage]
        return bool(stock.open_slots[slot] and not stock.pinned[item] and stock.may_stand(item, slot))

    def layout_of(held: Sequence[int]) -> Ints:
        stillages, found = np.array(held), np.full(len(item_of), NOWHERE)
        found[stillages[stillages >= 0]] = np.flatnonzero(stillages >= 0)
        return found[:count]

    before, after = (stock.occupants(np.array(each, np.int64)).tolist() for each in (homes, goals))
    importance = np.pad(stock.order_counts * distances, (0, len(copies))).tolist()
    change = Change(slot_below.tolist(), before, after, may_stand, importance)
    rounds = plan_rounds(change, lambda held: worth(layout_of(held)))
    lifts = [lift for each in rounds for lift in each.lifts]
    return MoveList(
        [lift._replace(stillage=item_of[lift.stillage]) if lift.stillage >= 0 else lift for lift in lifts],
        list(accumulate(len(each.lifts) for each in rounds)),
        [stock.current, *(layout_of(each.held) for each in rounds)],
    )


def named(stock: Storage, lift: Lift, labels: Sequence[str]) -> Move:
    def name(place: int) -> str:
        if place >= 0:
            return labels[place]
        return RESERVE if place == IN_RESERVE else staging_place(FIRST_STAGING + 1 - place)

    sku = stock.items[lift.stillage].sku if lift.stillage >= 0 else None
    return Move(sku, name(lift.source), name(lift.target))
