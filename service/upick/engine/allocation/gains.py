"""What each step adds, from a site with no thought in it to one with all that it could have."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from upick.engine.allocation.site import Site
from upick.engine.allocation.work import Work, measure_work
from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.slotting.model import Batching
from upick.engine.slotting.selection import by_popularity, fill_in_order

StepName = Literal["baseline", "sharing", "slotting", "free_base", "batches"]

COMPARTMENTS = 4
# So that the luck of one shuffle is not taken for a gain.
_SHUFFLES = 3


def measure_steps(site: Site, orders: Demand, layout: Ints, seed: int) -> Iterator[tuple[StepName, Work]]:
    """The work after each step, which changes one thing, and keeps all before it. Nothing may be pinned.

    The baseline deals the items of `layout` out by rank, which evens out the work, into shuffled slots.
    A step that the site has made already, or cannot make, is left out.
    """
    chance, ranked = np.random.default_rng(seed), by_popularity(site)
    ranked = ranked[layout[ranked] >= 0]

    def shuffled(start: Ints) -> Work:
        works = [measure_work(site, orders, _shuffled(site, start, ranked, chance)) for _ in range(_SHUFFLES)]
        return Work(*(np.mean(part, axis=0) for part in zip(*works, strict=True)))

    yield "baseline", shuffled(_dealt(site, ranked))
    yield "sharing", shuffled(layout)
    yield "slotting", measure_work(site, orders, layout)
    freed = tuple(replace(each, zone=replace(each.zone, base_placement="anywhere")) for each in site.zones)
    if any(new.zone.max_base_y > old.zone.max_base_y for new, old in zip(freed, site.zones, strict=True)):
        site = replace(site, zones=freed)
        yield "free_base", measure_work(site, orders, layout)
    if site.batching.compartments == 1:
        # Few sites have a queue to choose companions from in every zone, so orders are taken as they come.
        zones = (
            replace(each, rules=replace(each.rules, orders_per_base=COMPARTMENTS)) for each in site.zones
        )
        site = replace(site, zones=tuple(zones), batching=Batching(COMPARTMENTS, queue_depth=COMPARTMENTS))
        yield "batches", measure_work(site, orders, layout)


def _dealt(site: Site, ranked: Ints) -> Ints:
    """To and fro, so that no zone always gets the busier item."""
    turns = np.arange(len(site.zone_of)) - site.starts[site.zone_of]
    return fill_in_order(site, ranked, np.lexsort((np.where(turns % 2, -site.zone_of, site.zone_of), turns)))


def _shuffled(site: Site, layout: Ints, items: Ints, chance: np.random.Generator) -> Ints:
    """Each item stays in its zone."""
    shuffled = layout.copy()
    for number in range(len(site.zones)):
        own = items[site.zone_of[layout[items]] == number]
        slots = chance.permutation(np.arange(site.starts[number], site.starts[number + 1]))
        shuffled[own] = fill_in_order(site, own, slots)[own]
    return shuffled
