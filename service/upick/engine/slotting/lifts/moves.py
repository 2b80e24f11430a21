"""The move list of one zone."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.slotting.judging.plan import RESERVE, Move
from upick.engine.slotting.lifts.model import FIRST_STAGING, IN_RESERVE, Change, Lift
from upick.engine.slotting.lifts.rounds import plan_rounds
from upick.engine.slotting.stock import NOWHERE, Stock


def list_moves(
    stock: Stock, layout: Ints, worth: Callable[[Ints], float]
) -> tuple[list[tuple[list[Move], Ints]], int]:
    """Each round's moves with the layout that they leave, and the staging places that they need."""

    @cache
    def may_stand(item: int, slot: int) -> bool:
        if slot in (stock.current[item], layout[item]):
            return True
        return bool(stock.open_slots[slot] and not stock.pinned[item] and stock.may_stand(item, slot))

    def layout_of(held: Sequence[int]) -> Ints:
        items, found = np.array(held), np.full(len(stock.items), NOWHERE)
        found[items[items >= 0]] = np.flatnonzero(items >= 0)
        return found

    before, after = (stock.occupants(each).tolist() for each in (stock.current, layout))
    below = stock.zone.floor.slot_below.tolist()
    change = Change(below, before, after, may_stand, _importance(stock, layout).tolist())
    rounds = plan_rounds(change, lambda held: worth(layout_of(held)))
    places = max((FIRST_STAGING + 1 - lift.target for each in rounds for lift in each.lifts), default=0)
    named = [([_named(stock, lift) for lift in each.lifts], layout_of(each.held)) for each in rounds]
    return named, max(places, 0)


def _importance(stock: Stock, layout: Ints) -> Floats:
    """An item matters more the oftener it is ordered, and the further it is from where it belongs."""
    floor, current = stock.zone.floor, stock.current
    distances = np.hypot(floor.x[layout] - floor.x[current], floor.y[layout] - floor.y[current])
    return np.asarray(stock.order_counts * np.where((layout < 0) | (current < 0), floor.length, distances))


def _named(stock: Stock, lift: Lift) -> Move:
    def name(place: int) -> str:
        if place >= 0:
            return stock.zone.labels[place]
        return RESERVE if place == IN_RESERVE else f"staging-{FIRST_STAGING + 1 - place}"

    sku = stock.items[lift.stillage].sku if lift.stillage >= 0 else None
    return Move(sku, name(lift.source), name(lift.target))
