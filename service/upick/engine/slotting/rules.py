"""Which items may stand in which slots."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from upick.engine.arrays import Flags, Ints
from upick.engine.errors import InputError
from upick.engine.slotting.model import Item
from upick.engine.zone import Zone


def fits(zone: Zone, items: Sequence[Item], upper_weight_limit: float | None) -> tuple[Ints, Flags]:
    """Each item's kind, and `allowed[kind, slot]`. The rules treat items of one kind alike."""
    kinds, by_rule = fits_by_rule(zone, items, upper_weight_limit)
    return kinds, np.logical_and.reduce(list(by_rule.values()))


def fits_by_rule(
    zone: Zone, items: Sequence[Item], upper_weight_limit: float | None
) -> tuple[Ints, dict[str, Flags]]:
    """Each item's kind, and what each rule by itself allows the kinds."""
    if upper_weight_limit is not None and not upper_weight_limit >= 0:
        raise InputError("invalid_rules", "upper_weight_limit must be a number of at least 0.")
    slots, levels = zone.floor.slots, zone.floor.levels
    upper_limit, slot_limits = _exact(upper_weight_limit), [_exact(slot.max_weight) for slot in slots]
    limits = sorted({upper_limit, *slot_limits, _exact(None)})
    sizes = {size: number for number, size in enumerate(dict.fromkeys((None, *(s.size for s in slots))))}

    def needs(item: Item) -> tuple[int, int, int]:
        """Its level and size, or 0 for any, and the lowest of the limits that it keeps to."""
        full = _exact(item.unit_weight) * int(item.units_per_stillage or zone.units_per_stillage)
        return item.level or 0, sizes.get(item.size, -1), bisect_left(limits, full)

    numbers: dict[tuple[int, int, int], int] = {}
    kinds = np.array([numbers.setdefault(needs(item), len(numbers)) for item in items], np.int64)
    level, size, weight = np.array(list(numbers), np.int64).reshape(-1, 3).T[:, :, None]
    return kinds, {
        "level rule": (level == 0) | (level == levels),
        "size": (size == 0) | (size == np.array([sizes[slot.size] for slot in slots])),
        "upper_weight_limit": (levels == 1) | (weight <= bisect_left(limits, upper_limit)),
        "max_weight": weight <= np.array([bisect_left(limits, limit) for limit in slot_limits]),
    }


def _exact(kilograms: float | None) -> Decimal:
    """In decimals, so that 3 × 0.1 kg is within 0.3 kg."""
    return Decimal(str(math.inf if kilograms is None else kilograms))
