"""Divide a change of layout into rounds, so that picking can go on between them.

To end a round early, what stands in staging is set down in the gaps, and lifted again later. That wastes
lifts. So several rounds are tried each time, and the one that saves most for its lifts and waste is driven.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from random import Random
from typing import NamedTuple

from upick.engine.slotting.lifts.forklift import STAGING_PLACES, Forklift
from upick.engine.slotting.lifts.model import FIRST_STAGING, NOTHING, Change, Lift

# A round is longer only where high stacks or tight rules leave no safe stop sooner.
MOST_LIFTS = 20
# A round passes the safe stops that come before this, or a first plan would have one for every item.
_FEWEST_LIFTS = 10
# A large change has many rounds, and tries fewer for each.
_MOST_TRIES, _FEWEST_TRIES, _TRIES_BY_SLOTS = 48, 2, 4000
# A round that wastes a tenth more lifts has to save this many tenths more than the average round.
_WEIGHT_OF_WASTE = 0.7

# What a layout is worth, given each slot's stillage. An unused slot has a negative number.
Worth = Callable[[Sequence[int]], float]


class Round(NamedTuple):
    """`held` is each slot's stillage afterwards."""

    lifts: list[Lift]
    held: list[int]


class _Try(NamedTuple):
    """The less, the better. `waste` is the lifts for each stillage that reaches its last place."""

    excess_lifts: int
    excess_staging: int
    waste: float
    lifts: list[Lift]


def plan_rounds(change: Change, worth: Worth) -> list[Round]:
    """The same change always gives the same rounds."""
    held, rounds, chance = change.stillages(change.before), list[Round](), Random(0)
    forklift, final_worth = Forklift(change, held), worth(change.wanted)
    count = max(min(_MOST_TRIES, _TRIES_BY_SLOTS // max(len(forklift.pending), 1)), _FEWEST_TRIES)
    while forklift.pending:
        slots = sorted(forklift.pending, key=lambda slot: -_importance(forklift, slot))
        tries = sorted(
            _try(forklift, _starts(slots, k, chance), chance) for k in range(min(count, 2 * len(slots)))
        )
        distinct = {frozenset(each.lifts): each for each in tries if each[:2] == tries[0][:2]}
        rounds.append(_best(list(distinct.values()), forklift, worth, final_worth))
        forklift = Forklift(change, rounds[-1].held)
    return rounds


def _importance(forklift: Forklift, slot: int) -> float:
    stillages = (forklift.held[slot], forklift.change.wanted[slot])
    return sum(forklift.change.importance[item] for item in stillages if item >= 0)


def _starts(slots: Sequence[int], number: int, chance: Random) -> Iterator[int]:
    """The first try takes the slots by importance. Others begin anywhere, but more often at the important."""
    return chain([slots[int(len(slots) * chance.random() ** 2)]] if number else [], slots)


def _try(start: Forklift, starts: Iterator[int], chance: Random) -> _Try:
    forklift, stops = start.copy(), list[_Try]()
    for _ in forklift.drive(starts, chance):
        if stops and len(forklift.lifts) > MOST_LIFTS:
            break
        if not forklift.settled or (closing := forklift.lifts_to_a_safe_stop()) is None:
            continue
        lifts = forklift.lifts + closing
        places = max(FIRST_STAGING + 1 - lift.target for lift in lifts)
        excess = (max(len(lifts) - MOST_LIFTS, 0), max(places - STAGING_PLACES, 0))
        stops.append(_Try(*excess, len(lifts) / forklift.settled, lifts))
        if not closing and len(lifts) >= _FEWEST_LIFTS:
            break
    else:
        if stops[-1][:2] == (0, 0):
            return stops[-1]
    return min(
        stops, key=lambda stop: (*stop[:2], len(stop.lifts) < _FEWEST_LIFTS, stop.waste, -len(stop.lifts))
    )


def _best(tries: Sequence[_Try], forklift: Forklift, worth: Worth, final_worth: float) -> Round:
    rounds = [Round(each.lifts, _after(forklift.held, each.lifts)) for each in tries]
    if finished := [each for each in rounds if each.held == forklift.change.wanted]:
        return min(finished, key=lambda each: len(each.lifts))
    if len(rounds) == 1:
        return rounds[0]
    now = worth(forklift.held)
    usual = abs(final_worth - now) / len(forklift.pending) or 1.0
    scores = [
        (worth(round_.held) - now) / len(each.lifts) / usual - _WEIGHT_OF_WASTE * each.waste
        for each, round_ in zip(tries, rounds, strict=True)
    ]
    return rounds[scores.index(max(scores))]


def _after(held: Sequence[int], lifts: Sequence[Lift]) -> list[int]:
    held = list(held)
    for stillage, source, target in lifts:
        if source >= 0:
            held[source] = NOTHING
        if target >= 0:
            held[target] = stillage
    return held
