"""Simulated annealing, which replays only the orders that a change touches, and seldom all of those."""

import math
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import bare, bare_inlined
from upick.engine.slotting.replay.aisle import Aisle
from upick.engine.slotting.replay.costs import Orders, replay
from upick.engine.slotting.replay.tours import Workspace
from upick.engine.slotting.search.changes import propose, send_home
from upick.engine.slotting.search.draft import (
    RELOCATED,
    SWAPS,
    Draft,
    SearchRules,
    column_cost,
    draw,
    settle,
    undo,
)
from upick.engine.slotting.search.stages import Stages

# A change is given up when this many orders or more show it too dear, by this many standard errors.
_FEWEST_WITNESSES = 12
_DOUBT = 2.0
STEPS_PER_TRIAL = 250
_STEPS_PER_SWAP = 50
# Sorting a column of more than two slots is extra work.
_STEPS_PER_PAIR = 3
# Places in `Ledger.tallies` and `Ledger.totals`. Costs are counted from that of the first arrangement.
STEPS, TRIAL, COLUMNS, MOVED, TOUCHED = range(5)
COST, BEST_COST = range(2)


class Ledger(NamedTuple):
    """The accepted arrangement with its `places` and the `costs` of its orders, and the best one so far.

    The change on trial alters `columns`, takes the stillages `moved` to other columns, and so gives the
    orders `touched` their `new_costs`. An order or column is listed if its mark is the number of the trial.
    """

    accepted: Ints
    places: Ints
    costs: Floats
    best: Ints
    columns: Ints
    moved: Ints
    touched: Ints
    new_costs: Floats
    column_marks: Ints
    order_marks: Ints
    tallies: Ints
    totals: Floats


@bare_inlined
def _place_column(rules: SearchRules, stillages: Ints, column: int, places: Ints) -> None:
    first, end = rules.column_starts[column], rules.column_starts[column + 1]
    for slot in range(first, end):
        stillage, place = stillages[np.uint64(slot)], first
        for other in range(first, end):
            place += stillages[np.uint64(other)] < stillage
        places[np.uint64(stillage)] = place


@bare_inlined
def _survey(rules: SearchRules, draft: Draft, ledger: Ledger) -> float:
    """List what the change alters, and return what it adds to the cost apart from walking."""
    columns, moved, added = 0, 0, 0.0
    for entry in range(2 * draft.counts[SWAPS]):
        column = rules.columns[draft.swaps[entry]]
        if ledger.column_marks[column] == ledger.tallies[TRIAL]:
            continue
        ledger.column_marks[column] = ledger.tallies[TRIAL]
        ledger.columns[columns], columns = column, columns + 1
        added += settle(rules, draft, column) - column_cost(rules, ledger.accepted, column)
        first, end = rules.column_starts[column], rules.column_starts[column + 1]
        ledger.tallies[STEPS] += _STEPS_PER_PAIR * max((end - first) ** 2 - 4, 0)
        for slot in range(first, end):
            if not first <= ledger.places[draft.stillages[slot]] < end:
                ledger.moved[moved], moved = draft.stillages[slot], moved + 1
        _place_column(rules, draft.stillages, column, ledger.places)
    ledger.tallies[COLUMNS], ledger.tallies[MOVED] = columns, moved
    return added


@bare_inlined
def _touch(stages: Stages, ledger: Ledger, stage: int) -> int:
    """List this stage's orders that hold a moved stillage, and return how many are listed by now."""
    trial, touched = ledger.tallies[TRIAL], ledger.tallies[TOUCHED]
    for entry in range(ledger.tallies[MOVED]):
        stillage = np.uint64(ledger.moved[entry])
        for place in range(stages.starts[stillage, stage], stages.starts[stillage, stage + 1]):
            order = stages.orders[np.uint64(place)]
            ledger.touched[np.uint64(touched)] = order
            touched += int(ledger.order_marks[np.uint64(order)] != trial)
            ledger.order_marks[np.uint64(order)] = trial
    ledger.tallies[TOUCHED] = touched
    return int(touched)


@bare_inlined
def _added_walking(
    aisle: Aisle, orders: Orders, stages: Stages, space: Workspace, ledger: Ledger, affordable: float
) -> float:
    """What the change adds to the mean order, or infinity once a sample shows that to be unaffordable.

    Each order of a sample stands for those that were not drawn (the Horvitz–Thompson estimator).
    """
    ledger.tallies[TOUCHED] = 0
    replayed, added, steps = ledger.tallies[TOUCHED], 0.0, 0
    for stage in range(len(stages.least_weights)):
        touched, least_weight = _touch(stages, ledger, stage), stages.least_weights[stage]
        if touched < _FEWEST_WITNESSES and stage < len(stages.least_weights) - 1:
            continue
        replay(aisle, orders, ledger.places, space, ledger.touched, replayed, touched, ledger.new_costs)
        replayed, added, variance, steps = touched, 0.0, 0.0, 0
        for entry in range(touched):
            order = np.uint64(ledger.touched[entry])
            change, weight = ledger.new_costs[entry] - ledger.costs[order], stages.weights[order]
            stands_for = max(weight, least_weight)
            added += stands_for * change
            variance += stands_for * (stands_for - weight) * change * change
            steps += stages.steps[order]
        if added - _DOUBT * math.sqrt(variance) > affordable:
            added = np.inf
            break
    ledger.tallies[STEPS] += steps
    return added


@bare_inlined
def _excess(rules: SearchRules, draft: Draft) -> int:
    return int(max(draft.counts[RELOCATED] - rules.max_relocated, 0))


@bare_inlined
def _accept(rules: SearchRules, draft: Draft, ledger: Ledger, added: float) -> None:
    for entry in range(ledger.tallies[TOUCHED]):
        ledger.costs[ledger.touched[entry]] = ledger.new_costs[entry]
    for entry in range(2 * draft.counts[SWAPS]):
        ledger.accepted[draft.swaps[entry]] = draft.stillages[draft.swaps[entry]]
    draft.counts[SWAPS] = 0
    ledger.totals[COST] += added
    if ledger.totals[COST] < ledger.totals[BEST_COST] and not _excess(rules, draft):
        ledger.totals[BEST_COST] = ledger.totals[COST]
        for slot in range(len(ledger.best)):
            ledger.best[slot] = draft.stillages[slot]


@bare
def anneal(
    aisle: Aisle,
    orders: Orders,
    stages: Stages,
    rules: SearchRules,
    space: Workspace,
    draft: Draft,
    ledger: Ledger,
    hot: float,
    cooling: float,
    until_step: int,
) -> None:
    """Try changes as the temperature falls from `hot`, by the share `cooling` with each step.

    A hot run may go over the budget of moves, at a price that rises as it cools: so it can find a better
    shape first, and then which relocations to give up. With no heat at all, every other change takes a
    relocation back, slot by slot.
    """
    while ledger.tallies[STEPS] < until_step:
        temperature = hot * math.exp(-cooling * ledger.tallies[STEPS])
        ledger.tallies[TRIAL] = trial = ledger.tallies[TRIAL] + 1
        excess = _excess(rules, draft)
        if hot == 0 and trial & 1:
            send_home(rules, draft, trial >> 2, trial & 2)
        else:
            propose(rules, orders, stages, draft)
        ledger.tallies[STEPS] += STEPS_PER_TRIAL + _STEPS_PER_SWAP * draft.counts[SWAPS]
        affordable = -temperature * math.log((1 + draw(draft)) / (1 << 31))
        added = _survey(rules, draft, ledger)
        if _excess(rules, draft) != excess:
            affordable -= (_excess(rules, draft) - excess) * rules.strain / temperature**2
        if affordable - added > -rules.hopeless:
            added += _added_walking(aisle, orders, stages, space, ledger, affordable - added)
            if added < affordable:
                _accept(rules, draft, ledger, added)
                continue
        undo(rules, draft)
        for entry in range(ledger.tallies[COLUMNS]):
            _place_column(rules, draft.stillages, ledger.columns[entry], ledger.places)
