"""The whole export in several zones that are alike, and what each step adds there."""

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise

import numpy as np

from upick.analysis import savings
from upick.analysis.inputs import Inputs
from upick.analysis.schemas import Difference, Profile, SiteFindings, Step
from upick.engine.allocation.description import balance_of, loads_of
from upick.engine.allocation.gains import measure_steps
from upick.engine.allocation.layouts import SiteSearch, search_site
from upick.engine.allocation.site import MAX_SITE_SLOTS, MAX_ZONES, Site, SiteZone, read_site
from upick.engine.arrays import Floats
from upick.engine.demand.cutting import hold_out
from upick.engine.slotting.judging.estimate import ENOUGH_ORDERS, common_orders, coverage, interval
from upick.engine.slotting.model import Progress
from upick.engine.slotting.selection import by_popularity, choose_items

# Nobody moves a stillage by this layout. The last percent is left to a site plan in the service.
_EFFORT = 0.5


def site_for(inputs: Inputs) -> Site | None:
    """As many zones as were asked for, or else the fewest that hold every item. None if that is one."""
    items = [replace(item, slot=None) for item in inputs.items.values()]

    def with_zones(count: int) -> Site:
        names = (f"{number:0{len(str(count))}}" for number in range(1, count + 1))
        zones = [SiteZone(name, inputs.zone, (), inputs.rules, inputs.request.visit_cost) for name in names]
        return read_site(zones, inputs.demand, items)

    def holds_all(count: int) -> bool:
        site = with_zones(count)
        return len(choose_items(site, by_popularity(site))) == len(items)

    if (count := inputs.zones) is None:
        most = max(min(MAX_ZONES, MAX_SITE_SLOTS // inputs.zone.slot_count), 1)
        count = min(math.ceil(len(items) / inputs.zone.slot_count), most)
        if not holds_all(count):
            count += bisect_left(range(count, most), True, key=holds_all)
    return with_zones(count) if count > 1 else None


def analyse_site(inputs: Inputs, site: Site, profile: Profile, progress: Progress) -> SiteFindings | None:
    """None if the newest orders hold nothing that can be picked."""
    search = SiteSearch(inputs.max_imbalance, seed=inputs.seed, effort=_EFFORT * inputs.effort)
    layout, history = search_site(site, search, progress), hold_out(site.demand)
    if not (orders := common_orders(site, history.recent, [layout])):
        return None
    works = dict(measure_steps(site, orders, layout, inputs.seed))

    def difference(name: str, before: Floats, after: Floats) -> Difference:
        return savings.between(
            name, float(before.mean()), float(after.mean()), interval(site, before - after, history)
        )

    steps = [
        Step(name=name, **dict(difference(earlier, works[earlier].orders, works[name].orders)))
        for earlier, name in pairwise(works)
    ]
    saving = difference("baseline", works["baseline"].orders, works["slotting"].orders)
    share = len(common_orders(site, site.demand, [layout])) / len(site.demand)
    return SiteFindings.model_validate(
        {
            "verdict": savings.verdict(saving, is_thin=len(orders) < ENOUGH_ORDERS),
            "saving": saving,
            "steps": steps,
            "periods": savings.periods(inputs, profile, saving, share),
            "orders": len(orders),
            "unseen": history.unseen,
            "coverage": coverage(site, site.demand, layout),
            "baseline_zones_per_order": float(np.sum(works["baseline"].visits)) / len(orders),
            "proposed": loads_of(site, layout, works["slotting"]),
            "balance": balance_of(site, search, layout),
            "assignment": {sku: place._asdict() for sku, place in site.assignment(layout).items()},
        }
    )
