"""Search for the cheapest layout: many rough runs, of which the best are refined on ever more orders."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial
from threading import Event
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import keep_lines, without_bulk_outliers
from upick.engine.slotting.model import Progress
from upick.engine.slotting.progress import part_of
from upick.engine.slotting.replay.batches import batched_cost, likely_batches
from upick.engine.slotting.replay.packing import CLOSE_LOOKS, QUICK_EXACT_STOPS, QUICK_LOOKS
from upick.engine.slotting.search.annealing import STEPS_PER_TRIAL
from upick.engine.slotting.search.chain import Chain
from upick.engine.slotting.search.conditions import mirror, search_rules
from upick.engine.slotting.search.draft import SearchRules, standing_cost
from upick.engine.slotting.search.sample import Sample, draw_sample
from upick.engine.slotting.stock import Stock
from upick.engine.slotting.storage import EMPTY

THREADS = 2
_MAX_LINES = 1_000_000
_MAX_STEPS = 240e9
# A rough run has found its overall shape after this many trials for each pair of an ordered item and a slot.
_ROUGH_TRIALS = 25
# Up to here, every order gets its best tours, so that the search finds the true optimum.
_TINY_ZONE = 8
_LIFTS_PER_RELOCATION = 1.75


class _Round(NamedTuple):
    """`chains` is a share of the first round's. Temperatures are shares of the mean cost for each slot."""

    chains: float
    share_of_steps: float
    lines_per_slot: int
    hot: float
    cold: float


_ROUNDS = (
    _Round(1, 0.45, 200, 0.2, 0.015),
    _Round(0.25, 0.3, 1000, 0.04, 0.004),
    _Round(0, 0.22, _MAX_LINES, 0.01, 0.0005),
    _Round(0, 0.03, _MAX_LINES, 0, 0),
)


def search_layout(
    stock: Stock,
    demand: Demand,
    start: Ints,
    *,
    seed: int,
    effort: float,
    progress: Progress,
    max_moves: int | None = None,
    lift_price: float = 0.0,
) -> Ints:
    """Rearrange the items of `start`, for the least cost per order plus `lift_price` for each lift."""
    progress(0.0)
    if not (pickable := keep_lines(demand, stock.pickable(start))):
        return start
    demand, compartments = without_bulk_outliers(pickable), stock.batching.compartments
    search = partial(_search, stock, start, seed, max_moves)
    if compartments == 1:
        return search(demand, effort, lift_price, progress)
    # Batches depend on the layout, so a search for single orders comes first. It overstates every saving.
    singly = search(demand, 0.5 * effort, lift_price * math.sqrt(compartments), part_of(progress, 0, 0.4))
    batches, orders_each = likely_batches(stock, demand, singly, seed)
    together = search(batches, 0.3 * effort, lift_price * orders_each, part_of(progress, 0.4, 1))
    return min(
        (start, singly, together),
        key=lambda layout: (
            batched_cost(stock, demand, layout) + lift_price * _LIFTS_PER_RELOCATION * stock.relocated(layout)
        ),
    )


def _search(
    stock: Stock,
    start: Ints,
    seed: int,
    max_moves: int | None,
    demand: Demand,
    effort: float,
    lift_price: float,
    progress: Progress,
) -> Ints:
    slot_count, random = stock.zone.slot_count, np.random.default_rng(seed)
    care = (_TINY_ZONE, CLOSE_LOOKS) if slot_count <= _TINY_ZONE else (QUICK_EXACT_STOPS, QUICK_LOOKS)
    sample_of = cache(lambda lines: draw_sample(stock, demand, start, lines, seed, *care))
    most_lines = min(len(demand.items), _MAX_LINES)
    whole, unchanged = sample_of(most_lines), np.arange(slot_count)
    unit = whole.mean_cost(unchanged) / slot_count
    rules = search_rules(stock, start, whole, max_moves, lift_price, unit)
    steps, first_chains = _budget(whole, effort)
    leaders, done = [unchanged], 0.0
    for this in _ROUNDS:
        sample = sample_of(min(this.lines_per_slot * slot_count, most_lines))
        leaders = _rank(sample, rules, [*leaders, unchanged]) if done else leaders
        chains = {}
        for number in range(THREADS * max(1, round(this.chains * first_chains / THREADS))):
            chain = Chain(sample, rules, leaders[number % len(leaders)], int(random.integers(1 << 62)))
            # Some first runs stay near the present layout, which is best if moving is dear.
            heat = unit / 8 if not done and number % 4 == 3 and rules.lift_price else unit
            chains[chain] = (this.hot * (heat + 3 * rules.lift_price), this.cold * heat)
        _cool(chains, steps * this.share_of_steps, part_of(progress, done, done + this.share_of_steps))
        leaders, done = [chain.best for chain in chains], done + this.share_of_steps
    layout, items = start.copy(), whole.items[_rank(whole, rules, leaders)[0]]
    layout[items[items != EMPTY]] = np.flatnonzero(items != EMPTY)
    return layout


def _budget(sample: Sample, effort: float) -> tuple[float, int]:
    """The steps for the whole search, and the runs of its first round.

    A small zone settles after few trials, and a large one gets what its users will wait for. A trial replays
    a few dozen orders, or all those of two stillages if that is less.
    """
    slot_count, stages = len(sample.items), sample.stages
    ordered = np.count_nonzero(stages.starts[:, -1] > stages.starts[:, 0])
    swaps = slot_count * min(int(ordered) + 4, slot_count)
    trials = effort * min(8000 + 0.6 * swaps**2, 55_000 * math.sqrt(swaps))
    of_two_stillages = 2 * stages.steps[stages.orders].sum() / slot_count
    steps_per_trial = min(2 * STEPS_PER_TRIAL + of_two_stillages, 1500 + 20 * stages.steps.mean(), 10_000)
    chains = trials * _ROUNDS[0].share_of_steps / (_ROUGH_TRIALS * swaps)
    return min(float(trials * steps_per_trial), effort * _MAX_STEPS), int(np.clip(chains, 4, 64))


def _rank(sample: Sample, rules: SearchRules, arrangements: Sequence[Ints]) -> list[Ints]:
    """Cheapest first. Each faces the way that takes fewer lifts, and those that cost the same count once."""
    by_cost: dict[float, Ints] = {}
    for arrangement in arrangements:
        facing = min(arrangement, mirror(sample.aisle, rules, arrangement), key=partial(standing_cost, rules))
        by_cost.setdefault(sample.walking(facing) + standing_cost(rules, facing), facing)
    return [by_cost[cost] for cost in sorted(by_cost)]


def _cool(chains: Mapping[Chain, tuple[float, float]], steps: float, progress: Progress) -> None:
    """Run the chains on threads. They share nothing that changes, so timing never alters the result."""
    stopped, done = Event(), dict.fromkeys(chains, 0.0)

    def run(chain: Chain) -> None:
        for share in chain.cool(*chains[chain], math.ceil(steps / len(chains))):
            done[chain] = share
            if stopped.is_set():
                return

    with ThreadPoolExecutor(THREADS, "upick-search") as pool:
        try:
            runs = [pool.submit(run, chain) for chain in chains]
            while wait(runs, timeout=0.25).not_done:
                progress(sum(done.values()) / len(chains))
        finally:
            stopped.set()
    for finished in runs:
        finished.result()
    progress(1.0)
