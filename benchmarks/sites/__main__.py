"""How well items are shared among zones, and how long that takes.

    python -m benchmarks.sites                  kits in 4 zones, beside the planted answer and Mt-KaHyPar
    python -m benchmarks.sites --baskets        generated shop baskets, beside Mt-KaHyPar
    python -m benchmarks.sites --orders FILE    the same with the 176 busiest items of an export
    python -m benchmarks.sites --scale 1        50 zones, 2,000 SKUs and a million lines; 0.1 for a tenth
    python -m benchmarks.sites --quick

Every sharing has its zones slotted by the same search, and is judged on later orders that nothing has seen.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from benchmarks.orders import add_source_options, busiest_items, chosen_source
from benchmarks.sites.families import generate_families
from benchmarks.slotting.savings import peak_megabytes
from benchmarks.tables import add_runs_option, median_of, print_table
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
from upick.engine.demand.cutting import hold_out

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


def planted_layout(site, planted):
    return as_layout(site, np.array([planted[item.sku] for item in site.items]))


def slotted(site, search, layout):
    places = site.assignment(layout)
    for number in zones_to_slot(site, search, layout):
        places |= slot_zone(site, search, layout, number, lambda _: None)
    return site.read_layout(places)


def shared_in_time(runs, share, *arguments):
    """What `share` finds, which is the same in every run, and its median time."""
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        found = share(*arguments)
        times.append(time.perf_counter() - started)
    return found, f"{median_of(times):.1f} s"


def compare(demand, zones, effort, runs, planted=None):
    from benchmarks.sites.peer import partition

    (site, later), search = site_and_later_orders(demand, zones), SiteSearch(effort=effort)
    earlier, rows = hold_out(site.demand).earlier, []
    print(
        f"{zones} zones, {len(site.items)} items, {len(site.demand):,} orders and {len(later):,} later ones\n"
    )

    def judge(name, layout, took=""):
        """Add a row, and return the imbalance on the history."""
        past, work = (measure_work(site, orders, layout) for orders in (earlier, later))
        rows.append(
            {
                "Shared out by": name,
                "An order costs": f"{work.orders.mean():.2f} m",
                "Zones an order": f"{work.visits.sum() / len(later):.2f}",
                "Imbalance": f"{past.imbalance:.2f}",
                "Time": took,
            }
        )
        return past.imbalance

    def judge_ours(search):
        layout, took = shared_in_time(runs, share_out, site, search, lambda _: None)
        layout = settle(site, search, slotted(site, search, layout))
        judge(f"upick, within {search.max_imbalance:.2f}", layout, took)

    judge_ours(search)
    if planted:
        judge("The planted answer", slotted(site, search, planted_layout(site, planted)))
    for name, limit in (("even lines", search.max_imbalance), ("even slots", None)):
        found, took = shared_in_time(runs, partition, earlier, zones, ZONE.slot_count, limit)
        uneven = judge(f"Mt-KaHyPar, {name}", slotted(site, search, as_layout(site, found)), took)
        if uneven > search.max_imbalance:
            judge_ours(SiteSearch(uneven, effort=effort))
    print_table(rows, labels=1)


def whole_plan(site, search):
    """The seconds, the processor's seconds for each step, the lifts and the layout."""
    started, cpu = time.perf_counter(), [time.process_time()]

    def timed(found):
        cpu.append(time.process_time())
        return found

    layout = timed(slotted(site, search, timed(share_out(site, search, lambda _: None))))
    layout = settle(site, search, layout)
    plan = timed(describe_site_plan(site, search, layout))
    return time.perf_counter() - started, np.diff(cpu).tolist(), plan.lifts, layout.tolist()


def scale(share, effort, runs):
    zones = round(50 * share)
    demand, planted = generate_families(zones, 2, 20, round(3400 * zones / 0.95))
    site, later = site_and_later_orders(demand, zones, 0.95)
    # Every item stands somewhere by chance, so that the move list is as long as it can be.
    site = replace(site, current=np.random.default_rng(0).permutation(len(site.zone_of))[: len(site.items)])
    seconds, steps, lifts, layout = median_of(
        whole_plan(site, SiteSearch(effort=effort)) for _ in range(runs)
    )
    ours, planted_visits = (
        measure_work(site, later, each).visits.sum() / len(later)
        for each in (np.array(layout), planted_layout(site, planted))
    )
    row = {
        "Zones": zones,
        "SKUs": f"{len(site.items):,}",
        "Lines": f"{len(site.demand.items):,}",
        "Time": f"{seconds:.0f} s",
        "CPU: sharing + slotting + moves": " + ".join(f"{step:.0f}" for step in steps) + " s",
        "Peak memory": f"{peak_megabytes():.0f} MB",
        "Lifts": f"{lifts:,}",
        "Zones an order": f"{ours:.3f}",
        "In the planted answer": f"{planted_visits:.3f}",
    }
    print_table([row])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    case = parser.add_mutually_exclusive_group()
    add_source_options(case)
    case.add_argument("--scale", type=float, help="time a whole plan for this share of 50 zones")
    parser.add_argument("--effort", type=float, default=1, help="scales the search")
    parser.add_argument("--quick", dest="effort", action="store_const", const=0.05, help="an effort of 0.05")
    add_runs_option(parser)
    options = parser.parse_args()
    # Compiling is no part of any time.
    search_site(site_and_later_orders(generate_families(2, 1, 4, 100)[0], 2)[0], SiteSearch(effort=0.001))
    if options.scale:
        scale(options.scale, options.effort, options.runs)
    elif source := chosen_source(options):
        kept, _ = busiest_items(source.demand, 4 * ZONE.slot_count)
        compare(Demand.from_orders(map(kept.order, range(len(kept)))), 4, options.effort, options.runs)
    else:
        demand, planted = generate_families(4, 4, 11, 12_000)
        compare(demand, 4, options.effort, options.runs, planted)


if __name__ == "__main__":
    main()
