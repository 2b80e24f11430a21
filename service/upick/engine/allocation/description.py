"""Turn a site's layout into a plan: the lifts that lead to it, what it would save, and each zone's work."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from upick.engine.allocation.layouts import SiteSearch, searched_work
from upick.engine.allocation.plan import Balance, Loads, SiteMove, SitePlan, ZoneLoad
from upick.engine.allocation.search.tables import Tables
from upick.engine.allocation.site import Site, SiteZone
from upick.engine.allocation.work import Work, measure_work
from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, hold_out
from upick.engine.slotting.judging.description import even_sample, judge_rounds
from upick.engine.slotting.judging.estimate import common_orders, estimate_by, judged_orders
from upick.engine.slotting.lifts.model import IN_RESERVE, Lift
from upick.engine.slotting.lifts.moves import MoveList, lifts_to, named
from upick.engine.slotting.model import Progress
from upick.engine.slotting.progress import part_of
from upick.engine.zone.floor_plan import NO_SLOT

_LINES_TO_RANK_ROUNDS = 20_000


def describe_site_plan(
    site: Site, search: SiteSearch, layout: Ints, progress: Progress | None = None
) -> SitePlan:
    history, works = hold_out(site.demand), dict[bytes, Work]()

    def costs(orders: Demand, each: Ints) -> Floats:
        works[each.tobytes()] = measure_work(site, orders, each)
        return works[each.tobytes()].orders

    def loads(each: Ints) -> Loads | None:
        return loads_of(site, each, works[each.tobytes()]) if each.tobytes() in works else None

    estimate = estimate_by(costs, site, history, layout)
    lifts = _list_moves(site, history, layout, part_of(progress, 0, 1))
    rough = _rough_cost(site, judged_orders(site, history, layout))
    # The rough cost knows no batches.
    scale = estimate.current / (rough(site.current) or 1) if estimate.current else 0.0
    moves = tuple(_named(site, lifts.lifts))
    zones = {zone.name: zone for zone in site.zones}
    efforts = [_effort(zones[move.source_zone], zones[move.target_zone]) for move in moves]
    return SitePlan(
        assignment=site.assignment(layout),
        unslotted=site.skus(layout < 0),
        moves=moves,
        rounds=judge_rounds(lifts, estimate, lambda each: scale * rough(each)),
        relocated=site.relocated(layout),
        changing_zone=int(np.count_nonzero(site.changes_zone(layout))),
        staging_places=lifts.staging_places,
        lift_cost=sum(efforts) / max(len(efforts), 1),
        estimate=estimate,
        current=loads(site.current),
        proposed=loads(layout),
        balance=balance_of(site, search, layout),
    )


def balance_of(site: Site, search: SiteSearch, layout: Ints) -> Balance:
    work = searched_work(site, search, layout)
    return Balance(search.max_imbalance, work.imbalance, site.zones[work.zones.argmax()].name)


def _effort(source: SiteZone, target: SiteZone) -> float:
    """A visit goes to the zone and back, so half of each visit leads from one zone to the other."""
    return target.lift_cost + (0 if source is target else (source.visit_cost + target.visit_cost) / 2)


def loads_of(site: Site, layout: Ints, work: Work) -> Loads:
    slots = np.array([*layout[layout >= 0], *site.copies], np.int64)
    items, orders = np.bincount(site.zone_of[slots], minlength=len(site.zones)), len(work.orders)
    zones = {
        zone.name: ZoneLoad(int(items[k]), float(work.zones[k] / orders), float(work.visits[k] / orders))
        for k, zone in enumerate(site.zones)
    }
    return Loads(zones, work.imbalance, float(work.visits.sum() / orders))


def _rough_cost(site: Site, orders: Demand) -> Callable[[Ints], float]:
    """The sum over the orders as the search reckons it, which is quick enough to ask for every round."""
    tables = Tables(site, orders)
    return lambda layout: (
        float(tables.ledger(tables.placing(layout)).work.sum()) if len(tables.index.items) else 0
    )


def _list_moves(site: Site, history: History, layout: Ints, progress: Progress) -> MoveList:
    """A line that has no slot counts as a visit of its own, with a walk down the zone and back."""
    sample = even_sample(history.earlier, _LINES_TO_RANK_ROUNDS)
    walking = _rough_cost(site, common_orders(site, sample, (site.current, layout)))
    fetch = max(zone.visit_cost + 2 * zone.zone.floor.length for zone in site.zones)
    done = 0.0

    def worth(on_the_way: Ints) -> float:
        nonlocal done
        if wrong := np.count_nonzero(on_the_way != layout):
            progress(done := max(done, 1 - int(wrong) / max(site.relocated(layout), 1)))
        return float(fetch * site.pickable(on_the_way)[sample.items].sum() - walking(on_the_way))

    floors, current = [zone.zone.floor for zone in site.zones], site.current
    x, y = np.concatenate([floor.x for floor in floors]), np.concatenate([floor.y for floor in floors])
    distances = np.hypot(x[layout] - x[current], y[layout] - y[current])
    distances[(layout < 0) | (current < 0) | site.changes_zone(layout)] = fetch
    below = np.concatenate([floor.slot_below for floor in floors])
    below = np.where(below == NO_SLOT, NO_SLOT, below + site.starts[site.zone_of])
    return lifts_to(site, layout, below, distances, worth, site.copies)


def _named(site: Site, lifts: Sequence[Lift]) -> Iterator[SiteMove]:
    staged: dict[int, int] = {}
    for lift in lifts:
        source = lift.target if lift.source == IN_RESERVE else staged.pop(lift.source, lift.source)
        if lift.target < IN_RESERVE:
            staged[lift.target] = source
        move, target = named(site, lift, site.labels), lift.target if lift.target >= 0 else source
        yield SiteMove(move.sku, move.source, move.target, site.place(source).zone, site.place(target).zone)
