"""Slot each layout from one set of pick lists, and route another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import cycle
from statistics import fmean
from typing import Any, Literal

import numpy as np

from upick.engine import Item, Line, Route, Zone, plan_slotting, route_order
from upick.engine.demand.cutting import hold_out
from upick.engine.slotting.model import NO_RULES, Fill, Policy
from upick.engine.slotting.planning import paper_layout
from upick.engine.slotting.stock import read_stock
from upick.study.pick_lists import generate_pick_lists

Router = Literal["sweep", "best"]
Assignment = dict[str, str]

LAYOUTS = ((6, 10), (7, 8), (8, 6), (9, 4), (10, 2))
CUTOFFS = (0.5, 0.6, 0.7, 0.8)
# One random layout may be lucky, so the lists are shared out among several.
_RANDOM_LAYOUTS = 30
# For the progress bar: our results in a setting, and how many of the paper's take as long as one of them.
_OUR_ROWS, _OUR_WORK = 3, 25
_PAPERS_BEST = "correlation 0.7"
_POLICIES: dict[str, dict[str, Any]] = {
    **{policy: {"policy": policy} for policy in ("horizontal", "vertical", "upper_lower")},
    **{f"correlation {cutoff}": {"policy": "correlation", "cutoff": cutoff} for cutoff in CUTOFFS},
    "correlation 0.7 vertical": {"policy": "correlation", "cutoff": 0.7, "fill": "vertical"},
}


@dataclass(frozen=True)
class Setting:
    base: Literal["fixed", "movable"]
    lower_row_penalty: float

    def apply(self, zone: Zone) -> Zone:
        fixed_base_x = 0.0 if self.base == "fixed" else None
        return replace(zone, fixed_base_x=fixed_base_x, lower_row_penalty=self.lower_row_penalty)


FIXED, MOVABLE, COSTLY_FLOOR = SETTINGS = (Setting("fixed", 5), Setting("movable", 5), Setting("movable", 15))


@dataclass(frozen=True)
class Result:
    """Means over the pick lists, in metres."""

    side_columns: int
    end_columns: int
    base: str
    lower_row_penalty: float
    slotting: str
    router: Router
    mean_cost: float
    mean_base_x: float


class Study:
    """Every layout, policy and setting meets the same pick lists, which no slotting has seen."""

    def __init__(self, lists: int, seed: int) -> None:
        demand = generate_pick_lists(2 * lists, seed)
        self._history = demand.take(np.arange(lists))
        self._lists = [demand.order(number) for number in range(lists, len(demand))]
        self._items, self._seed = [Item(sku) for sku in demand.skus], seed

    def papers_part(self, zone: Zone) -> Iterator[Result]:
        """The paper's policies under its sweep."""
        seeds = range(self._seed, self._seed + min(_RANDOM_LAYOUTS, len(self._lists)))
        slottings = {"random": [self._slot(zone, policy="random", seed=seed) for seed in seeds]}
        slottings |= {name: [self._slot(zone, **options)] for name, options in _POLICIES.items()}
        for name, assignments in slottings.items():
            routes = self._route(zone, MOVABLE, assignments, "sweep")
            yield _result(zone, FIXED, name, "sweep", fmean(route.sweep_cost for route in routes), 0.0)
            yield from _at_both_penalties(zone, name, "sweep", routes)

    def our_part(self, zone: Zone, effort: float) -> Iterator[Result]:
        """Our router on the paper's best policy, then our slotting for each setting under both routers."""
        papers = [self._slot(zone, **_POLICIES[_PAPERS_BEST])]
        yield _mean(zone, FIXED, _PAPERS_BEST, "best", self._route(zone, FIXED, papers, "best"))
        yield from _at_both_penalties(zone, _PAPERS_BEST, "best", self._route(zone, MOVABLE, papers, "best"))
        routers: tuple[Router, ...] = ("sweep", "best")
        for setting in SETTINGS:
            ours = [self._optimize(setting.apply(zone), effort)]
            for router in routers:
                yield _mean(zone, setting, "optimized", router, self._route(zone, setting, ours, router))

    def _slot(
        self, zone: Zone, policy: Policy, seed: int = 0, cutoff: float = 0.0, fill: Fill = "horizontal"
    ) -> Assignment:
        """The layout alone: a whole plan's estimate would take longer than the study's own routing."""
        stock = read_stock(zone, self._items, self._history, NO_RULES)
        return stock.assignment(paper_layout(stock, hold_out(stock.demand), policy, seed, cutoff, fill)[0])

    def _optimize(self, zone: Zone, effort: float) -> Assignment:
        return plan_slotting(zone, self._items, self._history, seed=self._seed, effort=effort).assignment

    def _route(
        self, zone: Zone, setting: Setting, slottings: list[Assignment], router: Router
    ) -> list[Route]:
        zone = setting.apply(zone)
        return [
            route_order(zone, [Line(sku, slots[sku], units) for sku, units in order.items()], method=router)
            for order, slots in zip(self._lists, cycle(slottings))
        ]


def _result(
    zone: Zone, setting: Setting, slotting: str, router: Router, cost: float, base_x: float
) -> Result:
    columns = zone.side_columns, zone.end_columns
    return Result(*columns, setting.base, setting.lower_row_penalty, slotting, router, cost, base_x)


def _mean(zone: Zone, setting: Setting, slotting: str, router: Router, routes: list[Route]) -> Result:
    cost, base_x = fmean(route.cost.total for route in routes), fmean(route.base_x for route in routes)
    return _result(zone, setting, slotting, router, cost, base_x)


def _at_both_penalties(zone: Zone, slotting: str, router: Router, routes: list[Route]) -> Iterator[Result]:
    """The penalty changes no route, and only scales its replenishment."""
    result = _mean(zone, MOVABLE, slotting, router, routes)
    rise = COSTLY_FLOOR.lower_row_penalty / MOVABLE.lower_row_penalty - 1
    cost = result.mean_cost + rise * fmean(route.cost.replenishment for route in routes)
    yield result
    yield _result(zone, COSTLY_FLOOR, slotting, router, cost, result.mean_base_x)


def run_study(
    lists: int, seed: int, effort: float | None, progress: Callable[[float], None] = lambda _share: None
) -> list[Result]:
    """Run the paper's part, and ours too unless `effort`, that of our slotting, is None."""
    study, zones = Study(lists, seed), [Zone(*layout) for layout in LAYOUTS]
    parts = [(study.papers_part(zone), 1) for zone in zones]
    total = len(SETTINGS) * (1 + len(_POLICIES)) * len(zones)
    if effort is not None:
        parts += [(study.our_part(zone, effort), _OUR_WORK) for zone in zones]
        total += len(SETTINGS) * _OUR_ROWS * _OUR_WORK * len(zones)
    results, done = [], 0
    for part, work in parts:
        for result in part:
            results.append(result)
            done += work
            progress(done / total)
    return results
