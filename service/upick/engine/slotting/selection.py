"""Which items get a slot, and the smallest change that gives them one within the rules."""

from bisect import bisect_right

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.errors import InputError
from upick.engine.slotting.stock import EITHER, FLOOR, NOWHERE, TOP, Stock

# Order counts that differ by fewer standard deviations may differ by chance.
_CLEARLY_MORE = 3


def by_popularity(stock: Stock, *, slotted_first: bool = False) -> Ints:
    """Items by μ, ties by SKU. With `slotted_first`, a tie never puts an item out of the zone."""
    return np.lexsort(((stock.current < 0) & slotted_first, -stock.order_counts))


def choose_items(stock: Stock, ranked: Ints) -> Ints:
    """The pinned items, and the first of the others for which the rules leave room, in the given order."""
    chosen = ~stock.pinned[ranked]
    for level in (TOP, FLOOR):
        kept = chosen & (stock.levels[ranked] == level)
        chosen &= ~kept | (np.cumsum(kept) <= stock.open_slots[level - 1 :: 2].sum())
    chosen &= np.cumsum(chosen) <= stock.open_slots.sum()
    return ranked[chosen | stock.pinned[ranked]]


def fill_slots(stock: Stock, items: Ints, slots: Ints, staying: Ints) -> Ints:
    """Add to the layout `staying`: give each item in turn the first of `slots` that it may have.

    An item that may stand anywhere leaves a level alone once the rest of it is needed by those that may not.
    """
    layout = staying.copy()
    slots = slots[stock.open_slots[slots] & ~np.isin(slots, layout[layout >= 0])]
    items = items[layout[items] < 0]
    turns = {level: np.flatnonzero(slots & 1 == level - 1)[::-1].tolist() for level in (TOP, FLOOR)}
    needed = np.bincount(stock.levels[items], minlength=EITHER + 1)
    for item in items:
        needed[stock.levels[item]] -= 1
        levels = (k for k in turns if stock.levels[item] & k and len(turns[k]) > needed[k])
        layout[item] = slots[turns[min(levels, key=lambda level: turns[level][-1])].pop()]
    return layout


def nearest_layout(stock: Stock, items: Ints) -> Ints:
    """Slot these items, listed by rank, and relocate as few as the rules allow."""
    staying = np.full(len(stock.items), NOWHERE)
    staying[items] = np.where(stock.breaches(stock.current), NOWHERE, stock.current)[items]
    for level in (TOP, FLOOR):
        free = items[~stock.pinned[items]]
        guests = free[
            (stock.levels[free] == EITHER) & (staying[free] >= 0) & (staying[free] & 1 == level - 1)
        ]
        room = stock.open_slots[level - 1 :: 2].sum() - np.count_nonzero(stock.levels[free] == level)
        staying[guests[room:]] = NOWHERE
    return fill_slots(stock, items, np.argsort(stock.zone.slot_x, kind="stable"), staying)


def affordable_layout(stock: Stock, max_moves: int) -> Ints:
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


def wanted_newcomers(stock: Stock) -> Ints:
    """Unslotted items that fit a spare slot, or are clearly ordered more than the item they would replace."""
    ranked = by_popularity(stock, slotted_first=True)
    chosen, kept = choose_items(stock, ranked), choose_items(stock, ranked[stock.current[ranked] >= 0])
    entering, leaving = chosen[stock.current[chosen] < 0], kept[~np.isin(kept, chosen)][::-1]
    spare = len(entering) - len(leaving)
    gained, lost = stock.order_counts[entering[spare:]], stock.order_counts[leaving]
    return entering[: spare + np.count_nonzero(gained - lost > _CLEARLY_MORE * np.sqrt(gained + lost))]
