"""Find every way of covering the stops with listed tours whose excesses add up to less than an allowance.

The stop with the fewest tours left is covered first. Different tours often leave the same stops over, so
what was found for each such rest is remembered.
"""

from typing import Any, NamedTuple

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.jit import bare, bare_inlined, bare_part
from upick.engine.routing.ring.stop_sets import ROW, at, first_stop

# A listed tour. `share` is its excess over the number of its stops.
CANDIDATE = np.dtype([("stops", "i8"), ("load", "i8"), ("excess", "f8"), ("share", "f8"), ("number", "i8")])
# Stops that are left, with the allowance that they were tried with, and the least excess found within it.
MEMORY = np.dtype([("left", "i8"), ("allowance", "f8"), ("least", "f8")])
# One step of the search. Its tours are `candidates[start:end]`, and it has got to `place`.
LEVEL = np.dtype(
    [(name, "i8") for name in ("left", "load", "stop", "start", "end", "place")]
    + [(name, "f8") for name in ("allowance", "least", "added")]
)
Records = np.ndarray[tuple[int], np.dtype[np.void]]
Record = Any

# Over all levels of the search. They take 40 MB.
_MAX_CANDIDATES = 1_000_000


class Cover(NamedTuple):
    """`candidates` starts with the listed tours. `useful` marks those in some cover, and `best` is one."""

    candidates: Records
    levels: Records
    memory: Records
    counts: Ints
    shares: Floats
    useful: Flags
    best: Ints


def make_cover(tours: Ints, loads: Ints, excesses: Floats, memory_size: int) -> Cover:
    """`memory_size` is a power of two."""
    candidates, holds = (
        np.empty(min(20 * len(tours), _MAX_CANDIDATES), CANDIDATE),
        tours[:, None] >> np.arange(len(loads)) & 1,
    )
    listed = candidates[: len(tours)]
    listed["stops"], listed["load"], listed["excess"] = tours, holds @ loads, excesses
    listed["share"], listed["number"] = excesses / holds.sum(axis=1), np.arange(len(tours))
    levels, memory = np.zeros(ROW + 1, LEVEL), np.zeros(memory_size, MEMORY)
    levels[0] = (2 ** len(loads) - 1, loads.sum(), 0, 0, len(tours), 0, 0.0, 0.0, 0.0)
    marks = np.zeros(len(tours), np.bool_), np.zeros(ROW, np.int64)
    return Cover(candidates, levels, memory, np.empty(ROW, np.int64), np.empty(ROW), *marks)


@bare_inlined
def _lightest_useful(load: int, capacity: int) -> int:
    """A tour that carries less than this leaves as many tours to walk as there were."""
    return (load - 1) % capacity + 1 if load else capacity + 1


@bare_part
def _open(cover: Cover, depth: int, start: int, end: int, capacity: int, tour_price: float) -> bool:
    """Keep those of the candidates that still fit, and choose a stop. False if there can be no cover."""
    level, candidates, counts, shares = cover.levels[depth], cover.candidates, cover.counts, cover.shares
    left, allowance, lightest, size = (
        level["left"],
        level["allowance"],
        _lightest_useful(level["load"], capacity),
        end,
    )
    for stop in range(ROW):
        counts[stop], shares[stop] = 0, np.inf
    for place in range(start, end):
        tour = candidates[at(place)]
        stops = tour["stops"]
        if not stops & ~left and tour["excess"] + tour_price * (tour["load"] < lightest) < allowance:
            candidates[at(size)], size = tour, size + 1
            while stops:
                stop, stops = first_stop(stops), stops & (stops - 1)
                counts[at(stop)], shares[at(stop)] = (
                    counts[at(stop)] + 1,
                    min(shares[at(stop)], tour["share"]),
                )
    rarest, least = first_stop(left), 0.0
    while left:
        stop, left = first_stop(left), left & (left - 1)
        rarest, least = stop if counts[stop] < counts[rarest] else rarest, least + shares[stop]
    level["stop"], level["start"], level["end"], level["place"] = rarest, end, size, end - 1
    level["least"] = np.inf
    return bool(least < allowance)


@bare
def find_covers(cover: Cover, allowance: float, capacity: int, tour_price: float, budget: int) -> int:
    """Returns the steps taken, which are over the budget if it had to give up.

    A tour that is too light to lower the number of tours still needed adds the price of a tour.
    """
    levels, candidates, memory = cover.levels, cover.candidates, cover.memory
    levels[0]["allowance"], steps, depth, best = allowance, levels[0]["end"], 0, np.inf
    if not _open(cover, depth, depth, levels[0]["end"], capacity, tour_price):
        return int(steps)
    while steps <= budget:
        level = levels[depth]
        level["place"] += 1
        if level["place"] == level["end"]:
            known = memory[_address(level["left"], len(memory))]
            known["left"], known["allowance"], known["least"] = (
                level["left"],
                level["allowance"],
                level["least"],
            )
            if not depth:
                break
            depth, rest = depth - 1, level["least"]
        else:
            tour, below = candidates[level["place"]], levels[depth + 1]
            if not tour["stops"] >> level["stop"] & 1:
                continue
            level["added"] = tour["excess"] + tour_price * (
                tour["load"] < _lightest_useful(level["load"], capacity)
            )
            below["left"], below["load"] = level["left"] ^ tour["stops"], level["load"] - tour["load"]
            below["allowance"], steps = level["allowance"] - level["added"], steps + 20
            known, rest = memory[_address(below["left"], len(memory))], np.inf
            if not below["left"]:
                rest = 0.0
                if allowance - below["allowance"] < best:
                    best = allowance - below["allowance"]
                    for above in range(ROW):
                        cover.best[above] = (
                            candidates[levels[above]["place"]]["stops"] if above <= depth else 0
                        )
            elif _recalls(known, below, best - allowance):
                rest = known["least"]
            elif 2 * level["end"] - level["start"] > len(candidates):
                return budget + 1
            else:
                opened = _open(cover, depth + 1, level["start"], level["end"], capacity, tour_price)
                steps += 40 + level["end"] - level["start"] + 8 * (below["end"] - below["start"])
                if opened:
                    depth += 1
                    continue
        level = levels[depth]
        if level["added"] + rest < level["allowance"]:
            cover.useful[candidates[level["place"]]["number"]] = True
            level["least"] = min(level["least"], level["added"] + rest)
    return int(steps)


@bare_inlined
def _recalls(known: Record, level: Record, best_margin: float) -> bool:
    """Whether this rest need not be tried again. It must be if it makes the best cover, to get its tours."""
    is_known = known["left"] == level["left"] and known["allowance"] >= level["allowance"]
    return bool(is_known and known["least"] - level["allowance"] > best_margin - 1e-9)


@bare_inlined
def _address(left: int, size: int) -> int:
    return (left * 0x2545F4914F6CDD1D >> 40) & (size - 1)
