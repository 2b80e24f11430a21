"""Which items get a slot, and the smallest change that gives them one within the rules."""

from bisect import bisect_right

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.errors import InputError
from upick.engine.slotting.matching import NOWHERE, choose, fill, place_nearest
from upick.engine.slotting.storage import Storage

# Order counts that differ by fewer standard deviations may differ by chance.
_CLEARLY_MORE = 3


def by_popularity(stock: Storage, *, slotted_first: bool = False) -> Ints:
    """Items by μ, ties by SKU. With `slotted_first`, a tie never puts an item out of the zone."""
    return np.lexsort(((stock.current < 0) & slotted_first, -stock.order_counts))


def choose_items(stock: Storage, ranked: Ints) -> Ints:
    """The pinned items, and the first of the others for which the rules leave room, in the given order."""
    chosen, loose = stock.pinned[ranked], ~stock.pinned[ranked]
    chosen[loose] = choose(stock.kinds[ranked[loose]], stock.allowed & stock.open_slots)
    return ranked[chosen]


def fill_in_order(stock: Storage, items: Ints, slots: Ints) -> Ints:
    """Give each item in turn the first of `slots` that it may have, and that later items can spare."""
    layout, loose = np.where(stock.pinned, stock.current, NOWHERE), items[~stock.pinned[items]]
    layout[loose] = fill(stock.kinds[loose], stock.allowed, slots[stock.open_slots[slots]])
    return layout


def nearest_layout(stock: Storage, items: Ints) -> Ints:
    """Slot these items, listed by rank, and relocate as few as the rules allow."""
    layout, loose = np.where(stock.pinned, stock.current, NOWHERE), items[~stock.pinned[items]]
    allowed = stock.allowed & stock.open_slots
    layout[loose] = place_nearest(stock.kinds[loose], allowed, stock.current[loose], stock.slot_order)
    return layout


def mended_layout(stock: Storage) -> Ints:
    """The least change that makes the items which have a slot obey the rules."""
    ranked = by_popularity(stock)
    return nearest_layout(stock, choose_items(stock, ranked[stock.current[ranked] >= 0]))


def starting_layout(stock: Storage, max_moves: int | None, *, slotted_first: bool = True) -> Ints:
    """The least change that slots the most ordered items, or fewer of them if the budget binds."""
    chosen = choose_items(stock, by_popularity(stock, slotted_first=slotted_first))
    everything = np.count_nonzero(stock.current >= 0) + np.count_nonzero(stock.current[chosen] < 0)
    if max_moves is None or max_moves >= everything:
        return nearest_layout(stock, chosen)
    return affordable_layout(stock, max_moves)


def affordable_layout(stock: Storage, max_moves: int) -> Ints:
    """Obey the rules, then let in as many of the wanted items as the budget allows.

    An item without a slot cannot be picked at all, so this comes before any saving in walking.
    """
    ranked, newcomers = by_popularity(stock, slotted_first=True), wanted_newcomers(stock)

    def admit(count: int) -> Ints:
        let_in = (stock.current[ranked] >= 0) | np.isin(ranked, newcomers[:count])
        return nearest_layout(stock, choose_items(stock, ranked[let_in]))

    fitting = bisect_right(
        range(len(newcomers) + 1), max_moves, key=lambda count: stock.relocated(admit(count))
    )
    if not fitting:
        raise InputError(
            "too_few_moves",
            f"The current layout breaks the rules, and mending it relocates {stock.relocated(admit(0))} "
            f"stillages. Raise max_moves from {max_moves} to at least that.",
            stock.skus(stock.breaches(stock.current)),
        )
    return admit(fitting - 1)


def wanted_newcomers(stock: Storage) -> Ints:
    """Unslotted items that fit a spare slot, or are clearly ordered more than the item they would replace."""
    ranked = by_popularity(stock, slotted_first=True)
    chosen, kept = choose_items(stock, ranked), choose_items(stock, ranked[stock.current[ranked] >= 0])
    entering, leaving = chosen[stock.current[chosen] < 0], kept[~np.isin(kept, chosen)][::-1]
    # A spare slot need not suit the most ordered newcomer, and one that needs it may be far down the list.
    wanted = np.isin(entering, choose_items(stock, np.concatenate((kept, entering))))
    rivals = np.flatnonzero(~wanted)
    gained, lost = stock.order_counts[entering[rivals]], stock.order_counts[leaving]
    wanted[rivals[gained - lost > _CLEARLY_MORE * np.sqrt(gained + lost)]] = True
    return entering[wanted]
