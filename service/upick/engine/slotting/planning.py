"""Make a plan: a layout by some policy, the moves to it, and what it would save."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import History, hold_out
from upick.engine.errors import InputError
from upick.engine.slotting.judging.description import describe_plan
from upick.engine.slotting.judging.plan import Plan
from upick.engine.slotting.model import (
    DEFAULT_CUTOFF,
    NO_RULES,
    POLICIES,
    Cutoff,
    Fill,
    Item,
    Policy,
    Progress,
    Rules,
)
from upick.engine.slotting.policies import CorrelationPolicy, approach, radial_layout, slot_order
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.search.rounds import search_layout
from upick.engine.slotting.selection import (
    by_popularity,
    fill_in_order,
    starting_layout,
)
from upick.engine.slotting.stock import Stock, read_stock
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
    stock, progress = read_stock(zone, items, demand, rules), part_of(progress, 0, 1)
    history, used_cutoff = hold_out(stock.demand), None
    if policy == "optimized":
        searching = part_of(progress, 0, 0.95)
        layout = optimized_layout(stock, history, seed, effort, searching, max_moves)
    else:
        layout, used_cutoff = paper_layout(stock, history, policy, seed, cutoff, fill, max_moves)
    plan = describe_plan(stock, history, layout, used_cutoff)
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
    stock = read_stock(zone, items, demand, rules)
    return describe_plan(stock, hold_out(stock.demand), stock.read_layout(assignment))


def optimized_layout(
    stock: Stock, history: History, seed: int, effort: float, progress: Progress, max_moves: int | None = None
) -> Ints:
    start = starting_layout(stock, max_moves)
    return search_layout(
        stock, history.earlier, start, seed=seed, effort=effort, progress=progress, max_moves=max_moves
    )


def paper_layout(
    stock: Stock,
    history: History,
    policy: Policy,
    seed: int,
    cutoff: Cutoff,
    fill: Fill,
    max_moves: int | None = None,
) -> tuple[Ints, float | None]:
    """The layout, and the cutoff if the policy has one."""
    ranked, used_cutoff = by_popularity(stock), None
    start = starting_layout(stock, max_moves, slotted_first=False)
    sequence = ranked[start[ranked] >= 0]
    if policy == "correlation":
        correlation = CorrelationPolicy(stock, sequence)
        used_cutoff = correlation.choose_cutoff(cutoff, fill, history)
        sequence, policy = correlation.sequence(used_cutoff), fill
    if policy == "radial":
        layout = radial_layout(stock, sequence, history)
    else:
        layout = fill_in_order(stock, sequence, slot_order(stock.zone, policy, seed))
    if max_moves is not None and stock.relocated(layout) > max_moves:
        layout = approach(stock, start, layout, sequence, max_moves)
    return layout, used_cutoff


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
