"""Find a site's layout, in three steps: share the items out, slot each zone, and even out the work.

The steps pass on nothing but a layout, so each can be a job, and zones can be slotted side by side.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from upick.engine.allocation.search.refining import Budget
from upick.engine.allocation.search.schedules import even_out, group_items, refine_layout
from upick.engine.allocation.search.tables import Tables
from upick.engine.allocation.site import Site
from upick.engine.allocation.work import Work, measure_work
from upick.engine.arrays import Ints
from upick.engine.demand.cutting import hold_out
from upick.engine.slotting.judging.estimate import common_orders
from upick.engine.slotting.matching import NOWHERE
from upick.engine.slotting.model import Progress
from upick.engine.slotting.planning import check_policy, check_search, require
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.search.rounds import search_layout
from upick.engine.slotting.selection import mended_layout, starting_layout

DEFAULT_MAX_IMBALANCE = 1.25
# Up to so many zones each get the search of a plan of their own. More share that effort.
_FULLY_SEARCHED_ZONES = 12
# Moving every item has to save about this share of the cost, so that equal layouts are left alone.
_LEAST_WORTHWHILE = 1e-3


@dataclass(frozen=True)
class SiteSearch:
    """The busiest zone may have `max_imbalance` times the mean work, and `max_moves` items may be relocated.

    `move_price` is what relocating an item must save on the average order. With it or with a budget that
    binds, the present layout is improved rather than replaced. With it, no item is brought in.
    """

    max_imbalance: float = DEFAULT_MAX_IMBALANCE
    max_moves: int | None = None
    move_price: float = 0.0
    seed: int = 0
    effort: float = 1.0

    def __post_init__(self) -> None:
        check_search(self.seed, self.effort)
        check_policy(max_moves=self.max_moves)
        require(1 <= self.max_imbalance < math.inf, "max_imbalance must be a number of at least 1.")


def search_site(site: Site, search: SiteSearch, progress: Progress | None = None) -> Ints:
    """All three steps in one process."""
    layout = share_out(site, search, part_of(progress, 0, 0.4))
    numbers, slotted = zones_to_slot(site, search, layout), dict[str, tuple[str, str]]()
    for done, number in enumerate(numbers):
        step = part_of(progress, 0.4 + 0.55 * done / len(numbers), 0.4 + 0.55 * (done + 1) / len(numbers))
        slotted |= slot_zone(site, search, layout, number, step)
    return settle(site, search, site.read_layout(site.assignment(layout) | slotted))


def share_out(site: Site, search: SiteSearch, progress: Progress) -> Ints:
    """Give the most-ordered items a zone, and a first slot in it."""
    layout = mended_layout(site) if search.move_price else starting_layout(site, search.max_moves)
    if (tables := _tables(site, search, layout)) is None:
        return layout
    if _starts_afresh(site, search, layout):
        grouped = group_items(
            tables, layout, search.max_imbalance, search.seed, search.effort, part_of(progress, 0, 0.4)
        )
        layout, progress = _nearest_zones(site, grouped), part_of(progress, 0.4, 1)
    moves = _move_budget(site, search, tables, layout)
    return refine_layout(tables, layout, search.max_imbalance, moves, search.seed, search.effort, progress)


def zones_to_slot(site: Site, search: SiteSearch, layout: Ints) -> list[int]:
    is_afresh = _starts_afresh(site, search, layout)
    return np.unique(site.zone_of[layout[layout >= 0]]).tolist() if is_afresh else []


def slot_zone(
    site: Site, search: SiteSearch, layout: Ints, number: int, progress: Progress
) -> dict[str, tuple[str, str]]:
    """The places of one zone's items, after the search that a plan for that zone alone makes."""
    demand = common_orders(site, hold_out(site.demand).earlier, [layout])
    stock, _ = site.stock_of(number, layout, demand, site.zones_of_lines(demand, layout))
    zone, start = site.zones[number], stock.current
    # The search prefers, of equal layouts, the one that leaves most items where they really stand.
    standing = {item.sku: zone.zone.slot_number(item.slot) for item in zone.items if item.slot}
    stock = replace(
        stock, current=np.array([standing.get(item.sku, NOWHERE) for item in stock.items], np.int64)
    )
    effort = search.effort * min(1, _FULLY_SEARCHED_ZONES / len(site.zones))
    found = search_layout(stock, stock.demand, start, seed=search.seed, effort=effort, progress=progress)
    pinned = set(stock.skus(stock.pinned))
    return {sku: (zone.name, slot) for sku, slot in stock.assignment(found).items() if sku not in pinned}


def settle(site: Site, search: SiteSearch, layout: Ints) -> Ints:
    """Keep to the limit on the real work. A present layout that does as well stays."""
    if (tables := _tables(site, search, layout)) is None:
        return layout
    moves = _move_budget(site, search, tables, layout)
    if _starts_afresh(site, search, layout):
        moves = moves._replace(homes=layout)
    layout = even_out(tables, layout, search.max_imbalance, moves, search.seed, search.effort)
    if np.array_equal(layout >= 0, site.current >= 0) and not site.breaches(site.current).any():
        present, found = (measure_work(site, tables.demand, each) for each in (site.current, layout))
        is_as_even = present.imbalance <= max(search.max_imbalance, found.imbalance)
        if is_as_even and present.zones.sum() <= found.zones.sum() + moves.price * site.relocated(layout):
            return site.current
    return layout


def searched_work(site: Site, search: SiteSearch, layout: Ints) -> Work:
    """On the orders that the limit is kept on."""
    return measure_work(
        site, Tables.of(site, hold_out(site.demand).earlier, layout, search.seed).demand, layout
    )


def _tables(site: Site, search: SiteSearch, layout: Ints) -> Tables | None:
    """None if there is nothing to search for."""
    tables = Tables.of(site, hold_out(site.demand).earlier, layout, search.seed)
    return tables if len(tables.index.items) and len(tables.placing(layout).movable) else None


def _starts_afresh(site: Site, search: SiteSearch, layout: Ints) -> bool:
    everything = np.count_nonzero(((layout >= 0) | (site.current >= 0)) & ~site.pinned)
    return not search.move_price and (search.max_moves is None or search.max_moves >= int(everything))


def _move_budget(site: Site, search: SiteSearch, tables: Tables, layout: Ints) -> Budget:
    total = float(tables.ledger(tables.placing(layout)).work.sum())
    price = max(
        search.move_price * len(tables.demand), _LEAST_WORTHWHILE * total / np.count_nonzero(layout >= 0)
    )
    return Budget(
        site.current, len(layout) if search.max_moves is None else int(search.max_moves), float(price)
    )


def _nearest_zones(site: Site, layout: Ints) -> Ints:
    """Among zones that are alike, give each group of items to the one where most of them stand already."""
    both = (layout >= 0) & (site.current >= 0)
    staying = np.zeros((len(site.zones), len(site.zones)), np.int64)
    np.add.at(staying, (site.zone_of[layout[both]], site.zone_of[site.current[both]]), 1)
    is_open = np.split(site.open_slots, site.starts[1:-1])
    has_pins = np.isin(np.arange(len(site.zones)), site.zone_of[site.current[site.pinned]])
    kinds = [
        number
        if has_pins[number]
        else (zone.zone, zone.visit_cost, zone.rules.upper_weight_limit, is_open[number].tobytes())
        for number, zone in enumerate(site.zones)
    ]
    targets: dict[int, int] = {}
    for group, zone in zip(
        *np.unravel_index(np.argsort(-staying, axis=None, kind="stable"), staying.shape), strict=True
    ):
        if group not in targets and zone not in targets.values() and kinds[group] == kinds[zone]:
            targets[int(group)] = int(zone)
    shifts = site.starts[[targets[group] for group in range(len(site.zones))]] - site.starts[:-1]
    return np.where(layout >= 0, layout + shifts[site.zone_of[layout]], NOWHERE)
