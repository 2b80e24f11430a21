"""The nightly question for a site: are there moves between zones that pay for their lifts?"""

from dataclasses import replace

import numpy as np

from upick.engine.allocation.description import describe_site_plan
from upick.engine.allocation.layouts import DEFAULT_MAX_IMBALANCE, SiteSearch, search_site, searched_work
from upick.engine.allocation.plan import SitePlan
from upick.engine.allocation.site import Site
from upick.engine.demand.cutting import hold_out, since_last_shift
from upick.engine.slotting.judging.estimate import ENOUGH_ORDERS, common_orders
from upick.engine.slotting.judging.verdict import NOTHING_SLOTTED, Review, thin_history, verdict_on
from upick.engine.slotting.model import Progress
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.selection import mended_layout

# Digging a stillage out, and making room for it, take about so many lifts.
_LIFTS_TO_RELOCATE = 2.5
# A night looks for a few good moves, not for the last half percent.
_EFFORT = 0.25


def review_site(
    site: Site,
    horizon_orders: float,
    max_imbalance: float = DEFAULT_MAX_IMBALANCE,
    progress: Progress | None = None,
) -> Review[SitePlan]:
    """Look for the change that gains most over `horizon_orders`, as `review_slotting` does for a zone.

    A site that is over `max_imbalance` already may stay as uneven as it is, since evening out saves nothing.
    """
    site = replace(site, demand=since_last_shift(site.demand))
    if not (site.current >= 0).any():
        return Review(None, *NOTHING_SLOTTED)
    if len(site.zones) == 1:
        return Review(None, "no_saving", "The site has one zone, whose own run reviews its slots.")
    start = mended_layout(site)
    if (orders := len(common_orders(site, hold_out(site.demand).recent, [start]))) < ENOUGH_ORDERS:
        return Review(None, *thin_history(orders))
    reaching = len(common_orders(site, site.demand, [start])) / len(site.demand)
    effort = np.mean([_LIFTS_TO_RELOCATE * zone.lift_cost + zone.visit_cost for zone in site.zones])
    price = max(float(effort), 1e-6) / max(horizon_orders * reaching, 1e-9)
    search = SiteSearch(max_imbalance, move_price=price, effort=_EFFORT)
    search = replace(
        search, max_imbalance=max(max_imbalance, round(searched_work(site, search, start).imbalance, 2))
    )
    layout = search_site(site, search, part_of(progress, 0, 0.9))
    if not site.changes_zone(layout).any():
        return Review(None, "no_saving", "No move between zones saves more than its lifts cost.")
    plan = describe_site_plan(site, search, layout, part_of(progress, 0.9, 1))
    reason, detail = verdict_on(plan, plan.lift_cost, horizon_orders)
    return Review(plan if reason == "pays_back" else None, reason, detail)
