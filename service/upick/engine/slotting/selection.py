"""Which items get a slot, and the smallest change that gives them one within the rules."""

from bisect import bisect_right

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.errors import InputError
from upick.engine.slotting.site import EITHER, FLOOR, NOWHERE, TOP, Site

# Order counts that differ by fewer standard deviations may differ by chance.
_CLEARLY_MORE = 3


def by_popularity(site: Site, *, slotted_first: bool = False) -> Ints:
    """Items by μ, ties by SKU. With `slotted_first`, a tie never puts an item out of the zone."""
    return np.lexsort(((site.current < 0) & slotted_first, -site.order_counts))


def choose_items(site: Site, ranked: Ints) -> Ints:
    """The pinned items, and the first of the others for which the rules leave room, in the given order."""
    chosen = ~site.pinned[ranked]
    for level in (TOP, FLOOR):
        kept = chosen & (site.levels[ranked] == level)
        chosen &= ~kept | (np.cumsum(kept) <= site.open_slots[level - 1 :: 2].sum())
    chosen &= np.cumsum(chosen) <= site.open_slots.sum()
    return ranked[chosen | site.pinned[ranked]]


def fill_slots(site: Site, items: Ints, slots: Ints, staying: Ints) -> Ints:
    """Add to the layout `staying`: give each item in turn the first of `slots` that it may have.

    An item that may stand anywhere leaves a level alone once the rest of it is needed by those that may not.
    """
    layout = staying.copy()
    slots = slots[site.open_slots[slots] & ~np.isin(slots, layout[layout >= 0])]
    items = items[layout[items] < 0]
    turns = {level: np.flatnonzero(slots & 1 == level - 1)[::-1].tolist() for level in (TOP, FLOOR)}
    needed = np.bincount(site.levels[items], minlength=EITHER + 1)
    for item in items:
        needed[site.levels[item]] -= 1
        levels = (k for k in turns if site.levels[item] & k and len(turns[k]) > needed[k])
        layout[item] = slots[turns[min(levels, key=lambda level: turns[level][-1])].pop()]
    return layout


def nearest_layout(site: Site, items: Ints) -> Ints:
    """Slot these items, listed by rank, and relocate as few as the rules allow."""
    staying = np.full(len(site.items), NOWHERE)
    staying[items] = np.where(site.breaches(site.current), NOWHERE, site.current)[items]
    for level in (TOP, FLOOR):
        free = items[~site.pinned[items]]
        guests = free[(site.levels[free] == EITHER) & (staying[free] >= 0) & (staying[free] & 1 == level - 1)]
        room = site.open_slots[level - 1 :: 2].sum() - np.count_nonzero(site.levels[free] == level)
        staying[guests[room:]] = NOWHERE
    return fill_slots(site, items, np.argsort(site.zone.slot_x, kind="stable"), staying)


def affordable_layout(site: Site, max_moves: int) -> Ints:
    """Obey the rules, then let in as many of the wanted items as the budget allows.

    An item without a slot cannot be picked at all, so this comes before any saving in walking.
    """
    ranked, newcomers = by_popularity(site, slotted_first=True), wanted_newcomers(site)

    def admit(count: int) -> Ints:
        let_in = (site.current[ranked] >= 0) | np.isin(ranked, newcomers[:count])
        return nearest_layout(site, choose_items(site, ranked[let_in]))

    fitting = bisect_right(
        range(len(newcomers) + 1), max_moves, key=lambda count: site.relocated(admit(count))
    )
    if not fitting:
        raise InputError(
            "too_few_moves",
            f"The current layout breaks the rules, and mending it relocates {site.relocated(admit(0))} "
            f"stillages. Raise max_moves from {max_moves} to at least that.",
            site.skus(site.breaches(site.current)),
        )
    return admit(fitting - 1)


def wanted_newcomers(site: Site) -> Ints:
    """Unslotted items that fit a spare slot, or are clearly ordered more than the item they would replace."""
    ranked = by_popularity(site, slotted_first=True)
    chosen, kept = choose_items(site, ranked), choose_items(site, ranked[site.current[ranked] >= 0])
    entering, leaving = chosen[site.current[chosen] < 0], kept[~np.isin(kept, chosen)][::-1]
    spare = len(entering) - len(leaving)
    gained, lost = site.order_counts[entering[spare:]], site.order_counts[leaving]
    return entering[: spare + np.count_nonzero(gained - lost > _CLEARLY_MORE * np.sqrt(gained + lost))]
