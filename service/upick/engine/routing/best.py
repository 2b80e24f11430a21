"""The method "best": a proof where one is cheap, and otherwise a search."""

import math
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.routing.exact.choices import MAX_LOTS
from upick.engine.routing.exact.large_orders import prove_large
from upick.engine.routing.exact.small_orders import prove_small
from upick.engine.routing.order import Pick, Visits, part
from upick.engine.routing.ring.cutting import best_cut
from upick.engine.routing.ring.doors import one_tour, settle
from upick.engine.routing.ring.stop_sets import MAX_STOPS
from upick.engine.routing.ring.walk import Found, Point, Ring, split_walk
from upick.engine.routing.scale import Scale
from upick.engine.routing.search.regrouping import regroup
from upick.engine.routing.search.searching import can_search, search

# Orders with no more lots than twelve whole lines have are proven whatever it takes.
_ALWAYS_PROVEN = 2**12
# In choices. The first holds a proof to about the time of a search; twelve lines never exhaust the second.
_PROOF_BUDGET = 40_000
_FULL_BUDGET = 1_000_000
# Unless a proof is asked for, no more lots are tried than this. If it is, split lines get a larger budget.
_USUAL_LOTS = 2**14
_THOROUGH = 20


class Solution(NamedTuple):
    tours: list[list[Pick]]
    base: Point
    proven: bool


def follow(parts: list[Pick], walk: Ints, base: Point, *, proven: bool) -> Solution:
    return Solution([[parts[stop] for stop in tour] for tour in split_walk(walk)], base, proven)


def solve(
    scale: Scale, picks: list[Pick], lines: Ring, parts: list[Pick], ring: Ring, swept: Found, *, prove: bool
) -> Solution:
    """`picks` and `lines` are whole lines; in `parts` and `ring`, heavy ones are cut into full carries."""
    if sum([pick.load for pick in picks]) <= scale.capacity:
        return follow(picks, *one_tour(ring), proven=True)
    if len(picks) == 1:
        # Every tour is the same walk, and full carries need the fewest.
        return follow(parts, swept[0], swept[1], proven=True)
    walk, base, cost = _head_start(ring, swept)
    split = len(parts) > len(picks)
    proven, better = _try_proof(scale, picks, lines, cost, split, prove)
    if proven:
        return better or follow(parts, walk, base, proven=True)
    if searched := can_search(ring, (walk, base, cost)):
        walk, base, cost = search(ring, (walk, base, cost))
        if not split:
            if prove and len(parts) <= MAX_STOPS:
                proven, (walk, base, cost) = prove_large(ring, (walk, base, cost))
            return follow(parts, walk, base, proven=proven)
    places = {pick.sku: place for place, pick in enumerate(picks)}
    tours = [[(places[parts[stop].sku], parts[stop].quantity) for stop in tour] for tour in split_walk(walk)]
    tours, base = regroup(lines, picks, scale, tours, base, searched=searched)
    return Solution(_picks(scale, picks, tours), base, False)


def _head_start(ring: Ring, swept: Found) -> Found:
    """The better of the sweep and the best cut. All that follows only improves on it."""
    cut = best_cut(ring, 6 if len(ring.x) <= MAX_STOPS else 16)
    walk, base, _cost = cut if cut[2] < swept[2] else swept
    return settle(ring, walk, base)


def _try_proof(
    scale: Scale, picks: list[Pick], lines: Ring, known_cost: float, split: bool, prove: bool
) -> tuple[bool, Solution | None]:
    """Whether the optimum is proven, and the optimum if it beats `known_cost`.

    A split line enters as single units, so that the proof covers every way of sharing it out.
    """
    pieces = [pick.quantity if pick.load > scale.capacity else 1 for pick in picks]
    lots = math.prod([count + 1 for count in pieces[:32]])
    thorough = prove and split
    if lots > (MAX_LOTS if thorough else _USUAL_LOTS):
        return False, None
    if split:
        units = [part(scale, pick, pick.quantity // count) for pick, count in zip(picks, pieces, strict=True)]
        # Units that were rounded up might rule out a tour that fits.
        if any(
            unit.load * count != pick.load for unit, count, pick in zip(units, pieces, picks, strict=True)
        ):
            return False, None
        lines = lines._replace(loads=np.array([unit.load for unit in units], np.int64))
    budget = _FULL_BUDGET if split or lots <= _ALWAYS_PROVEN else _PROOF_BUDGET
    budget *= _THOROUGH if thorough else 1
    proven, walk, picked, base = prove_small(lines, np.array(pieces, np.int64), known_cost, budget)
    if not (proven and len(walk)):
        return proven, None
    counts = iter(picked[picked > 0].tolist())
    tours = [
        [(line, picks[line].quantity // pieces[line] * next(counts)) for line in tour]
        for tour in split_walk(walk)
    ]
    return True, Solution(_picks(scale, picks, tours), base, True)


def _picks(scale: Scale, picks: list[Pick], tours: list[Visits]) -> list[list[Pick]]:
    return [[part(scale, picks[line], quantity) for line, quantity in tour] for tour in tours]
