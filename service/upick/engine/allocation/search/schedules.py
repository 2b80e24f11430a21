"""Share items among zones: the schedules of the two searches."""

import math
from dataclasses import dataclass

import numpy as np

from upick.engine.allocation.search.grouping import regroup
from upick.engine.allocation.search.refining import Budget, Ledger, refine
from upick.engine.allocation.search.swaps import Balance, Placing, seed_draws
from upick.engine.allocation.search.tables import Tables
from upick.engine.allocation.work import imbalance
from upick.engine.arrays import Floats, Ints
from upick.engine.slotting.model import Progress
from upick.engine.slotting.progress import part_of

_STAGES = 60
# In metres for each order of an average item.
_REFINING_HEAT = (4, 0.02)
# The searches' budgets at an effort of 1: so much for each line of the sample, within these bounds.
_GROUPING_STEPS = (10_000, 1e6, 2e10)
_REFINING_LOOKS = (1500, 1e5, 3e8)
# The share of the allowed unevenness that is aimed at, since slotting shifts the work a little.
_AIM = 0.98
# What a metre of work costs more in a zone that is over the limit by the mean work, by the share of the
# search that is done. It ends so steep that prices no longer drive a busy item from zone to zone.
_STEEPNESS = {0.0: 2.0, 0.75: 25.0, 1.0: 2000.0}
# The shares of a search between which a limit that held the zones level gives way.
_LOOSENING = (0.5, 0.7)
_NEGLIGIBLE = 0.005
_CLEARLY_MORE_EVEN = 0.05
_LEARNING = 0.5
_HIGHEST_PRICE = 20.0
_EVENING_ROUNDS = 5


@dataclass
class _Limit:
    """Keeps the zones' work within an imbalance, by the method of multipliers.

    A zone that is over the limit has its work priced higher from stage to stage. A wall at the limit would
    keep a busy item from ever changing zone, so the wall starts soft, and hardens as the search cools.
    """

    max_imbalance: float
    prices: Floats | float = 0.0

    def balance(self, work: Floats, done: float) -> Balance:
        mean = max(float(work.mean()), 1e-9)
        limit = (1 + _AIM * (self.max_imbalance - 1)) * mean
        steepness = math.exp(np.interp(done, list(_STEEPNESS), np.log(list(_STEEPNESS.values())))) / mean
        self.prices = np.clip(self.prices + _LEARNING * steepness * (work - limit), 0, _HIGHEST_PRICE)
        return Balance(np.asarray(limit - self.prices / steepness), steepness)


def group_items(
    tables: Tables, layout: Ints, max_imbalance: float, seed: int, effort: float, progress: Progress
) -> Ints:
    """Decide afresh which items share a zone. Their slots are left to chance.

    Once a family of items has settled in a zone, no swap takes it to another. Two busy ones in a zone can
    then keep to the limit only by shedding items. So a second search holds the zones level at first. At the
    same rough cost, a clearly more even result is the better: more of its busy items get good slots.
    """
    (loose, loose_work), (level, level_work) = (
        _group(tables, layout, limits, seed, share * effort, part_of(progress, *span))
        for limits, share, span in (
            ((max_imbalance, max_imbalance), 1, (0, 0.7)),
            ((1, max_imbalance), 0.5, (0.7, 1)),
        )
    )
    dearer, uneven = level_work.sum() / max(loose_work.sum(), 1e-9) - 1, imbalance(level_work)
    if uneven > max(max_imbalance, imbalance(loose_work)) + _NEGLIGIBLE:
        return loose
    is_more_even = uneven < imbalance(loose_work) - _CLEARLY_MORE_EVEN
    return level if dearer < (_NEGLIGIBLE if is_more_even else -_NEGLIGIBLE) else loose


def _group(
    tables: Tables, layout: Ints, limits: tuple[float, float], seed: int, effort: float, progress: Progress
) -> tuple[Ints, Floats]:
    """The layout and its rough work. The limit goes from the first of `limits` to the second."""
    placing, limit = tables.placing(layout), _Limit(limits[0])
    tally, counts = tables.tally(placing), _order_counts(tables)
    visit = tally.steps[:, 0].mean()
    steps = _budget(tables, _GROUPING_STEPS, effort)
    seed_draws(seed % 2**32)
    # The busiest items settle first, and the rarest last.
    for stage, temperature in enumerate(
        np.geomspace(counts.max() / 20, np.quantile(counts, 0.1) / 50, _STAGES)
    ):
        limit.max_imbalance = float(np.interp(stage / _STAGES, _LOOSENING, limits))
        regroup(
            tables.index,
            tables.floors,
            placing,
            tally,
            limit.balance(tally.work, stage / _STAGES),
            visit * temperature,
            steps,
        )
        progress((stage + 1) / _STAGES)
    return placing.slot_of, tally.work


def refine_layout(
    tables: Tables,
    layout: Ints,
    max_imbalance: float,
    moves: Budget,
    seed: int,
    effort: float,
    progress: Progress,
) -> Ints:
    """Improve zones and slots together.

    Under a budget of moves, their price starts high and falls until the budget is spent, so that it goes to
    the swaps that gain most.
    """
    placing, limit, count = tables.placing(layout), _Limit(max_imbalance), _order_counts(tables).mean()
    looks, is_bound = _budget(tables, _REFINING_LOOKS, effort), moves.max_moves < len(placing.movable)
    price = 100 * count if is_bound else moves.price
    ledger = tables.true_ledger(placing)
    best, best_rank = layout, (math.inf, math.inf)
    seed_draws(seed % 2**32)
    for stage, temperature in enumerate(count * np.geomspace(*_REFINING_HEAT, _STAGES)):
        if stage in (_STAGES // 2, _STAGES * 9 // 10):
            before, ledger = ledger, tables.true_ledger(placing)
            best_rank = best_rank[0], best_rank[1] * ledger.work.sum() / before.work.sum()
        is_spent = np.count_nonzero(placing.slot_of != moves.homes) >= moves.max_moves - 1
        price = max(price * (1.1 if is_spent else 0.75), moves.price)
        heat = min(temperature, price / 4) if is_bound else temperature
        balance = limit.balance(ledger.work, stage / _STAGES)
        _refine(tables, placing, ledger, balance, moves._replace(price=price), heat, looks)
        lifting = moves.price * np.count_nonzero(placing.slot_of != moves.homes)
        rank = round(max(imbalance(ledger.work), max_imbalance), 3), float(ledger.work.sum() + lifting)
        if rank < best_rank:
            best, best_rank = placing.slot_of.copy(), rank
        progress((stage + 1) / _STAGES)
    return best


def even_out(
    tables: Tables, layout: Ints, max_imbalance: float, moves: Budget, seed: int, effort: float
) -> Ints:
    """Bring the real work within the limit, or as near as it comes, by few and cheap swaps."""
    placing, limit = tables.placing(layout), _Limit(max_imbalance)
    ledger = tables.true_ledger(placing)
    nearest, best = imbalance(ledger.work), layout
    looks = _budget(tables, _REFINING_LOOKS, effort) // 4
    seed_draws(seed % 2**32)
    for _ in range(_EVENING_ROUNDS):
        if nearest <= max_imbalance:
            break
        for _ in range(10):
            _refine(tables, placing, ledger, limit.balance(ledger.work, 1), moves, 0.0, looks)
            if imbalance(ledger.work) <= 1 + (1 + _AIM) / 2 * (max_imbalance - 1):
                break
        ledger = tables.true_ledger(placing)
        if imbalance(ledger.work) >= nearest:
            break
        nearest, best = imbalance(ledger.work), placing.slot_of.copy()
    return best


def _refine(
    tables: Tables,
    placing: Placing,
    ledger: Ledger,
    balance: Balance,
    moves: Budget,
    temperature: float,
    looks: int,
) -> None:
    refine(
        tables.index, tables.floors, tables.walks, placing, ledger, balance, moves, float(temperature), looks
    )


def _order_counts(tables: Tables) -> Ints:
    counts = np.diff(tables.index.firsts)
    return counts[counts > 0]


def _budget(tables: Tables, bounds: tuple[float, float, float], effort: float) -> int:
    """For one stage. Counting steps, and not seconds, makes the same input give the same plan."""
    per_line, least, most = bounds
    return max(int(effort * min(max(per_line * len(tables.index.items), least), most) / _STAGES), 1000)
