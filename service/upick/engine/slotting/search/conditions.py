"""Put a zone's rules into the form that the search needs."""

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.slotting.matching import NOWHERE
from upick.engine.slotting.replay.aisle import Aisle
from upick.engine.slotting.search.draft import SearchRules, count_relocated
from upick.engine.slotting.search.sample import Sample
from upick.engine.slotting.stock import Stock
from upick.engine.slotting.storage import EMPTY
from upick.engine.zone import NO_SLOT, FloorPlan

# Relocating every stillage has to save about this share of the cost, so equal layouts are left alone.
_LEAST_WORTHWHILE = 1e-4
# Going over a budget comes to cost about what a relocation saves just as the overall shape sets.
_STRAIN = 0.002


def search_rules(
    stock: Stock, start: Ints, sample: Sample, max_moves: int | None, lift_price: float, unit: float
) -> SearchRules:
    full, items = sample.items != EMPTY, sample.items
    homes = np.where(full, stock.current[items], NOWHERE)
    entering_or_leaving = int(np.count_nonzero((start >= 0) != (stock.current >= 0)))
    budget = len(items) if max_moves is None else int(max_moves) - entering_or_leaving
    floor, allowed = stock.zone.floor, np.vstack((stock.allowed, np.ones(len(items), np.bool_)))
    return SearchRules(
        items,
        np.where(full, stock.kinds[items], len(stock.allowed)),
        homes,
        allowed & stock.open_slots,
        stock.occupants(stock.current),
        floor.slot_below != NO_SLOT,
        floor.columns,
        floor.column_starts,
        _across(floor),
        sample.handling,
        max(float(lift_price), _LEAST_WORTHWHILE * unit) if (stock.current >= 0).any() else 0.0,
        # A budget that cannot bind must not narrow the changes that are tried.
        budget if budget < np.count_nonzero(homes >= 0) else 2 * len(items),
        strain=_STRAIN * unit**3,
        hopeless=unit * len(items) / 2,
    )


def _across(floor: FloorPlan) -> Ints:
    """For each column, the one nearest to its mirror image in the centre line."""
    x, y = floor.x[floor.column_starts[:-1]], floor.y[floor.column_starts[:-1]]
    return np.array([np.hypot(x - x[column], y + y[column]).argmin() for column in range(len(x))])


def mirror(aisle: Aisle, rules: SearchRules, arrangement: Ints) -> Ints:
    """In a symmetric zone, left for right walks the same, and may be nearer to how things stand."""
    heights = np.diff(rules.column_starts)
    if not np.allclose((aisle.x, aisle.y, heights), (aisle.x[::-1], -aisle.y[::-1], heights[::-1])):
        return arrangement
    mirrored = arrangement[np.argsort(-rules.columns, kind="stable")]
    changed = np.flatnonzero(rules.items[mirrored] != rules.items[arrangement])
    is_allowed = rules.allowed[rules.kinds[mirrored[changed]], changed].all()
    return mirrored if is_allowed and count_relocated(rules, mirrored) <= rules.max_relocated else arrangement
