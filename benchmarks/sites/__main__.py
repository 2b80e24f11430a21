"""How well items are shared among zones, and how long that takes.

    python -m benchmarks.sites                  kits in 4 zones, beside the planted answer and Mt-KaHyPar
    python -m benchmarks.sites --orders FILE    the 176 busiest items of an export, beside Mt-KaHyPar
    python -m benchmarks.sites --scale 1        50 zones, 2,000 SKUs and a million lines; 0.1 for a tenth
    python -m benchmarks.sites --quick

Every sharing has its zones slotted by the same search, and is judged on later orders that nothing has seen.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.sites.families import generate_families
from benchmarks.slotting.savings import peak_megabytes
from upick.engine import Demand, Item, Zone
from upick.engine.allocation.description import describe_site_plan
from upick.engine.allocation.layouts import (
    SiteSearch,
    search_site,
    settle,
    share_out,
    slot_zone,
    zones_to_slot,
)
from upick.engine.allocation.site import SiteZone, read_site
from upick.engine.allocation.work import measure_work
from upick.engine.demand.cutting import hold_out, keep_lines
from upick.files import ReadOptions, read_history

ZONE = Zone(8, 6)


def site_and_later_orders(demand, zones, share=0.7):
    cut = int(share * len(demand))
    history, later = demand.take(np.arange(cut)), demand.take(np.arange(cut, len(demand)))
    site = read_site(
        [SiteZone(f"K{number}", ZONE) for number in range(zones)], history, map(Item, demand.skus)
    )
    return site, later.renumbered(site.demand.skus)


def as_layout(site, zone_of_item):
    layout = np.empty(len(site.items), np.int64)
    for number in range(len(site.zones)):
        layout[zone_of_item == number] = site.starts[number] + np.arange(np.sum(zone_of_item == number))
    return layout


def slotted(site, search, layout):
    places = site.assignment(layout)
    for number in zones_to_slot(site, search, layout):
        places |= slot_zone(site, search, layout, number, lambda _: None)
    return site.read_layout(places)


def judge(name, site, later, search, layout=None, seconds=None):
    """Print a row, for our own sharing unless a layout is given. Returns the imbalance on the history."""
    if is_ours := layout is None:
        started = time.perf_counter()
        layout = share_out(site, search, lambda _: None)
        seconds = time.perf_counter() - started
    layout = slotted(site, search, layout)
    layout = settle(site, search, layout) if is_ours else layout
    past, work = (measure_work(site, orders, layout) for orders in (hold_out(site.demand).earlier, later))
    took = "" if seconds is None else f"{seconds:.1f} s"
    cells = f"{work.orders.mean():.2f} | {work.visits.sum() / len(later):.2f} | {past.imbalance:.2f} | {took}"
    print(f"| {name} | {cells} |", flush=True)
    return past.imbalance


def compare(demand, zones, effort, planted=None):
    from benchmarks.sites.peer import partition

    (site, later), search = site_and_later_orders(demand, zones), SiteSearch(effort=effort)
    print(
        f"{zones} zones, {len(site.items)} items, {len(site.demand):,} orders and {len(later):,} later ones\n"
    )
    print("| Shared out by | m an order | Zones an order | Imbalance | Time |\n|---|--:|--:|--:|--:|")
    judge("upick, within 1.25", site, later, search)
    if planted:
        judge(
            "The planted answer",
            site,
            later,
            search,
            as_layout(site, np.array([planted[i.sku] for i in site.items])),
        )
    for name, limit in (("even lines", 1.25), ("even slots", None)):
        started = time.perf_counter()
        found = partition(hold_out(site.demand).earlier, zones, ZONE.slot_count, limit)
        seconds = time.perf_counter() - started
        uneven = judge(f"Mt-KaHyPar, {name}", site, later, search, as_layout(site, found), seconds)
        if uneven > search.max_imbalance:
            judge(f"upick, within {uneven:.2f}", site, later, SiteSearch(uneven, effort=effort))


def scale(share, effort):
    zones = round(50 * share)
    demand, planted = generate_families(zones, 2, 20, round(3400 * zones / 0.95))
    site, later = site_and_later_orders(demand, zones, 0.95)
    # Every item stands somewhere by chance, so that the move list is as long as it can be.
    site = replace(site, current=np.random.default_rng(0).permutation(len(site.zone_of))[: len(site.items)])
    search, started, cpu = SiteSearch(effort=effort), time.perf_counter(), [time.process_time()]

    def timed(found):
        cpu.append(time.process_time())
        return found

    layout = timed(slotted(site, search, timed(share_out(site, search, lambda _: None))))
    layout = settle(site, search, layout)
    plan = timed(describe_site_plan(site, search, layout))
    seconds, steps = time.perf_counter() - started, " + ".join(f"{step:.0f}" for step in np.diff(cpu))
    visits = [
        measure_work(site, later, each).visits.sum() / len(later)
        for each in (layout, as_layout(site, np.array([planted[item.sku] for item in site.items])))
    ]
    print(
        "| Zones | SKUs | Lines | Time | CPU: sharing + slotting + moves | Peak memory | Lifts "
        "| Zones an order | In the planted answer |"
    )
    print("|--:" * 9 + "|")
    print(
        f"| {zones} | {len(site.items):,} | {len(site.demand.items):,} | {seconds:.0f} s | {steps} s | "
        f"{peak_megabytes():.0f} MB | {plan.lifts:,} | {visits[0]:.3f} | {visits[1]:.3f} |"
    )


def busiest_items(path, count):
    demand = read_history(path, ReadOptions()).demand
    ranked = np.argsort(-np.bincount(demand.items), kind="stable")[:count]
    kept = keep_lines(demand, np.isin(np.arange(len(demand.skus)), ranked))
    return Demand.from_orders(map(kept.order, range(len(kept))))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--orders", type=Path)
    parser.add_argument("--scale", type=float)
    parser.add_argument("--effort", type=float, default=1)
    parser.add_argument("--quick", dest="effort", action="store_const", const=0.05)
    arguments = parser.parse_args()
    # Compiling is no part of any time.
    search_site(site_and_later_orders(generate_families(2, 1, 4, 100)[0], 2)[0], SiteSearch(effort=0.001))
    if arguments.scale:
        scale(arguments.scale, arguments.effort)
    elif arguments.orders:
        compare(busiest_items(arguments.orders, 4 * ZONE.slot_count), 4, arguments.effort)
    else:
        demand, planted = generate_families(4, 4, 11, 12_000)
        compare(demand, 4, arguments.effort, planted)


if __name__ == "__main__":
    main()
