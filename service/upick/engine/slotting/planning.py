"""Make a plan: a layout by some policy, the moves to it, and what it would save."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.errors import InputError
from upick.engine.slotting.estimate import best_fixed_base_x, estimate_layout
from upick.engine.slotting.history import History, hold_out
from upick.engine.slotting.model import (
    DEFAULT_CUTOFF,
    NO_RULES,
    POLICIES,
    Cutoff,
    Fill,
    Item,
    Plan,
    Policy,
    Progress,
    Rules,
)
from upick.engine.slotting.moves import list_moves
from upick.engine.slotting.policies import CorrelationPolicy, approach, fill_in_order, slot_order
from upick.engine.slotting.search import part_of, search_layout
from upick.engine.slotting.selection import affordable_layout, by_popularity, choose_items, nearest_layout
from upick.engine.slotting.site import Site, read_site
from upick.engine.zone import Zone

MAX_EFFORT = 100


def plan_slotting(
    zone: Zone,
    items: Iterable[Item],
    demand: Demand,
    policy: Policy = "optimized",
    *,
    rules: Rules = NO_RULES,
    seed: int = 0,
    cutoff: Cutoff = DEFAULT_CUTOFF,
    fill: Fill = "horizontal",
    max_moves: int | None = None,
    effort: float = 1.0,
    progress: Progress | None = None,
) -> Plan:
    """Slot the most-ordered items by a policy, relocating at most `max_moves` of them.

    `cutoff` and `fill` belong to the correlation policy. `effort` scales the search of "optimized". The same
    input and seed give the same plan. Raises `InputError` for rules that conflict.
    """
    check_search(seed, effort)
    check_policy(policy, cutoff, fill, max_moves)
    site, progress = read_site(zone, items, demand, rules), part_of(progress, 0, 1)
    history, used_cutoff = hold_out(site.demand), None
    if policy == "optimized":
        searching = part_of(progress, 0, 0.95)
        layout = optimized_layout(site, history, seed, effort, searching, max_moves)
    else:
        layout, used_cutoff = paper_layout(site, history, policy, seed, cutoff, fill, max_moves)
    plan = describe_plan(site, history, layout, used_cutoff)
    progress(1.0)
    return plan


def plan_layout(
    zone: Zone,
    items: Iterable[Item],
    demand: Demand,
    assignment: Mapping[str, str],
    *,
    rules: Rules = NO_RULES,
) -> Plan:
    """The moves to a layout of the user's, and its estimate. Items that it omits leave the zone."""
    site = read_site(zone, items, demand, rules)
    return describe_plan(site, hold_out(site.demand), site.read_layout(assignment))


def optimized_layout(
    site: Site, history: History, seed: int, effort: float, progress: Progress, max_moves: int | None = None
) -> Ints:
    start = _start(site, choose_items(site, by_popularity(site, slotted_first=True)), max_moves)
    return search_layout(
        site, history.earlier, start, seed=seed, effort=effort, progress=progress, max_moves=max_moves
    )


def paper_layout(
    site: Site,
    history: History,
    policy: Policy,
    seed: int,
    cutoff: Cutoff,
    fill: Fill,
    max_moves: int | None = None,
) -> tuple[Ints, float | None]:
    """The layout, and the cutoff if the policy has one."""
    ranked, used_cutoff = by_popularity(site), None
    start = _start(site, choose_items(site, ranked), max_moves)
    sequence = ranked[start[ranked] >= 0]
    if policy == "correlation":
        correlation = CorrelationPolicy(site, sequence)
        used_cutoff = correlation.choose_cutoff(cutoff, fill, history)
        sequence, policy = correlation.sequence(used_cutoff), fill
    layout = fill_in_order(site, sequence, slot_order(site.zone, policy, seed))
    if max_moves is not None and site.relocated(layout) > max_moves:
        layout = approach(site, start, layout, sequence, max_moves)
    return layout, used_cutoff


def _start(site: Site, chosen: Ints, max_moves: int | None) -> Ints:
    """The least change that slots the chosen items, unless a budget that binds calls for fewer of them."""
    everything = np.count_nonzero(site.current >= 0) + np.count_nonzero(site.current[chosen] < 0)
    if max_moves is None or max_moves >= everything:
        return nearest_layout(site, chosen)
    return affordable_layout(site, max_moves)


def describe_plan(site: Site, history: History, layout: Ints, cutoff: float | None = None) -> Plan:
    moves, staging_places = list_moves(site, layout)
    return Plan(
        assignment=site.assignment(layout),
        unslotted=site.skus(layout < 0),
        moves=moves,
        relocated=site.relocated(layout),
        staging_places=staging_places,
        best_fixed_base_x=best_fixed_base_x(site, site.demand, layout),
        estimate=estimate_layout(site, history, layout),
        cutoff=cutoff,
    )


def check_search(seed: int, effort: float) -> None:
    require(isinstance(seed, int | np.integer) and seed >= 0, "seed must be a whole number of at least 0.")
    require(0 < effort <= MAX_EFFORT, f"effort must be above 0, and at most {MAX_EFFORT}.")


def check_policy(
    policy: Policy = "correlation",
    cutoff: Cutoff = "auto",
    fill: Fill = "horizontal",
    max_moves: int | None = None,
) -> None:
    require(policy in POLICIES, f"policy must be one of {', '.join(POLICIES)}, not {policy!r}.")
    require(fill in ("horizontal", "vertical"), f"fill must be horizontal or vertical, not {fill!r}.")
    require(
        cutoff == "auto" if isinstance(cutoff, str) else 0 <= cutoff < math.inf,
        "cutoff must be 'auto' or a number of at least 0.",
    )
    require(
        max_moves is None or (isinstance(max_moves, int | np.integer) and max_moves >= 0),
        "max_moves must be a whole number of at least 0.",
    )


def require(holds: bool, detail: str) -> None:
    if not holds:
        raise InputError("invalid_option", detail)
