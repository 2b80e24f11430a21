"""Search for the cheapest layout: many rough runs, of which the best are refined on ever more orders."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.demand import Demand
from upick.engine.slotting.board import Terms
from upick.engine.slotting.chain import Chain
from upick.engine.slotting.model import Progress
from upick.engine.slotting.packing import QUICK_EXACT_STOPS
from upick.engine.slotting.sample import Sample, draw_sample
from upick.engine.slotting.site import EITHER, EMPTY, NOWHERE, Site

THREADS = 2
_MAX_STEPS = 400e9
_MAX_LINES = 1_000_000
# Relocating every stillage has to save at least this share of the cost, so equal layouts are left alone.
_LEAST_WORTHWHILE = 1e-4


class _Round(NamedTuple):
    """Temperatures are shares of the mean cost for each slot."""

    chains: int
    share_of_steps: float
    lines_per_slot: int
    hot: float
    cold: float
    exact_stops: int = QUICK_EXACT_STOPS


_ROUNDS = (
    _Round(12, 0.4, 100, 0.2, 0.01),
    _Round(4, 0.3, 500, 0.03, 0.003),
    _Round(2, 0.28, _MAX_LINES, 0.008, 0.0003),
    _Round(2, 0.02, _MAX_LINES, 0, 0),
)


def search_layout(
    site: Site,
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
    whole = draw_sample(site, demand, start, _MAX_LINES, seed)
    if not len(whole.stages.weights):
        return start
    slot_count, random = site.zone.slot_count, np.random.default_rng(seed)
    unchanged = np.arange(slot_count)
    unit = whole.mean_cost(unchanged) / slot_count
    terms = _terms(site, start, whole, max_moves, max(lift_price, _LEAST_WORTHWHILE * unit))
    steps, done = effort * _budget(whole), 0.0
    leaders = [unchanged]
    for number, stage in enumerate(_ROUNDS):
        lines = min(stage.lines_per_slot * slot_count, _MAX_LINES)
        sample = whole if lines == _MAX_LINES else draw_sample(site, demand, start, lines, seed)
        if number == len(_ROUNDS) - 2:
            leaders += [unchanged, *(m for each in leaders if (m := _mirror(terms, each)) is not None)]
        leaders.sort(key=lambda each: Chain(sample, terms, each, 0).cost)
        chains = [
            Chain(sample, terms, leaders[k % len(leaders)], int(random.integers(1 << 62)))
            for k in range(stage.chains)
        ]
        share = stage.share_of_steps
        _cool(
            chains, stage.hot * unit, stage.cold * unit, steps * share, part_of(progress, done, done + share)
        )
        leaders, done = [chain.best for chain in sorted(chains, key=lambda chain: chain.cost)], done + share
    layout, items = start.copy(), whole.items[leaders[0]]
    layout[items[items != EMPTY]] = np.flatnonzero(items != EMPTY)
    return layout


def part_of(progress: Progress | None, first: float, last: float) -> Progress:
    """Progress for a part of the work that runs from the share `first` to `last`."""
    return lambda share: progress(min(first + (last - first) * share, 1.0)) if progress else None


def _budget(sample: Sample) -> float:
    """Steps for the whole search: they grow with the changes to try, and with the work to judge one."""
    slot_count = len(sample.items)
    per_stillage = float(sample.stages.steps[sample.stages.orders].sum()) / slot_count
    return min(_MAX_STEPS, 200 * slot_count**2 * per_stillage + 5e6)


def _terms(site: Site, start: Ints, sample: Sample, max_moves: int | None, lift_price: float) -> Terms:
    full, items = sample.items != EMPTY, sample.items
    entering_or_leaving = int(np.count_nonzero((start >= 0) != (site.current >= 0)))
    return Terms(
        items,
        np.where(full, site.levels[items], EITHER),
        sample.floor_costs,
        np.where(full, site.current[items], NOWHERE),
        site.open_slots,
        site.occupants(site.current),
        lift_price if (site.current >= 0).any() else 0.0,
        2 * len(items) if max_moves is None else min(max_moves - entering_or_leaving, 2 * len(items)),
    )


def _mirror(terms: Terms, arrangement: Ints) -> Ints | None:
    """Left for right walks the same, and may be nearer to how things stand. None if the rules forbid it."""
    mirrored = arrangement.reshape(-1, 2)[::-1].ravel()
    closed, homes = ~terms.open_slots, terms.homes[mirrored]
    relocated = np.count_nonzero((homes >= 0) & (homes != np.arange(len(homes))))
    is_allowed = np.array_equal(terms.items[mirrored[closed]], terms.items[arrangement[closed]])
    return mirrored if is_allowed and relocated <= terms.max_relocated else None


def _cool(chains: Sequence[Chain], hot: float, cold: float, steps: float, progress: Progress) -> None:
    """Run the chains on threads. They share nothing that changes, so timing never alters the result."""
    stopped, done = Event(), [0.0] * len(chains)

    def run(number: int) -> None:
        for slice_steps in chains[number].cool(hot, cold, int(steps / len(chains))):
            done[number] += slice_steps
            if stopped.is_set():
                return

    with ThreadPoolExecutor(THREADS, "upick-search") as pool:
        try:
            runs = [pool.submit(run, number) for number in range(len(chains))]
            while wait(runs, timeout=0.25).not_done:
                progress(sum(done) / steps)
        finally:
            stopped.set()
    for finished in runs:
        finished.result()
    progress(1.0)
