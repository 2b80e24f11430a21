"""Check an order's lines, and bring them into one form whatever their sequence."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from upick.engine.errors import InputError
from upick.engine.routing.limits import MAX_LINES, MAX_QUANTITY, MAX_TOURS
from upick.engine.routing.model import Line
from upick.engine.routing.ring.walk import Ring
from upick.engine.routing.scale import Scale
from upick.engine.zone import BaseArea, Zone, base_move_rate

_WHOLE = (int, np.integer)

# A tour, as the place of each visited line in the order and the units taken from it.
Visits = list[tuple[int, int]]


class Pick(NamedTuple):
    """Units of a line that are picked in one visit, and their load in ticks. Picks sort into ring order."""

    slot: int
    sku: str
    quantity: int
    load: int
    line: Line


def make_pick(zone: Zone, scale: Scale, line: Line) -> Pick:
    quantity = int(line.quantity)
    return Pick(
        zone.slot_number(line.slot), line.sku, quantity, scale.ticks(line.unit_weight, quantity), line
    )


def read_order(zone: Zone, scale: Scale, lines: Iterable[Line]) -> list[Pick]:
    """One pick for each SKU, in ring order. It may still be too heavy for one visit."""
    by_sku: dict[str, Line] = {}
    for line in lines:
        _check_line(line)
        by_sku[line.sku] = _add(by_sku[line.sku], line) if line.sku in by_sku else line
        if len(by_sku) > MAX_LINES:
            raise _too_large(f"An order holds at most {MAX_LINES:,} different SKUs.")
    if not by_sku:
        raise InputError("empty_order", "An order needs at least one line.")
    picks = sorted([make_pick(zone, scale, line) for line in by_sku.values()])
    if heavy := [pick for pick in picks if pick.load > scale.capacity]:
        _check_heavy(zone, scale, heavy)
    return picks


def part(scale: Scale, pick: Pick, quantity: int) -> Pick:
    if quantity == pick.quantity:
        return pick
    return Pick(pick.slot, pick.sku, quantity, scale.ticks(pick.line.unit_weight, quantity), pick.line)


def full_carries(scale: Scale, picks: list[Pick]) -> list[Pick]:
    """Cut each heavy line into as many full carries as it makes, and the rest."""
    parts = []
    for pick in picks:
        if pick.load <= scale.capacity:
            parts.append(pick)
            continue
        per_tour = scale.units_per_tour(pick.line.unit_weight)
        carries, rest = divmod(pick.quantity, per_tour)
        parts += [part(scale, pick, per_tour)] * carries
        if rest:
            parts.append(part(scale, pick, rest))
    return parts


def make_ring(zone: Zone, scale: Scale, picks: list[Pick], area: BaseArea) -> Ring:
    slots = np.array([pick.slot for pick in picks], np.int64)
    loads = np.array([pick.load for pick in picks], np.int64)
    return Ring(zone.floor.x[slots], zone.floor.y[slots], loads, scale.capacity, area, base_move_rate(zone))


def _check_line(line: Line) -> None:
    if not (isinstance(line.quantity, _WHOLE) and line.quantity > 0):
        detail = f"The quantity of SKU {line.sku!r} must be a whole number of at least 1."
        raise InputError("invalid_quantity", detail, [line.sku])
    if line.quantity > MAX_QUANTITY:
        raise _too_large(f"An order holds at most {MAX_QUANTITY:,} units of SKU {line.sku!r}.", [line.sku])
    if not 0 <= line.unit_weight < math.inf:
        detail = f"The unit_weight of SKU {line.sku!r} must be a number of at least 0."
        raise InputError("invalid_item", detail, [line.sku])
    units = line.units_per_stillage
    if units is not None and not (isinstance(units, _WHOLE) and units > 0):
        detail = f"The units_per_stillage of SKU {line.sku!r} must be a whole number of at least 1."
        raise InputError("invalid_item", detail, [line.sku])


def _add(earlier: Line, line: Line) -> Line:
    if replace(earlier, quantity=line.quantity) != line:
        detail = f"The lines of SKU {line.sku!r} differ in slot, unit_weight or units_per_stillage."
        raise InputError("conflicting_lines", detail, [line.sku])
    total = replace(line, quantity=int(earlier.quantity) + int(line.quantity))
    _check_line(total)
    return total


def _check_heavy(zone: Zone, scale: Scale, picks: list[Pick]) -> None:
    per_tour = [scale.units_per_tour(pick.line.unit_weight) for pick in picks]
    if skus := sorted({pick.sku for pick, units in zip(picks, per_tour, strict=True) if not units}):
        raise InputError(
            "unit_too_heavy",
            f"One unit weighs more than the carry_capacity of {zone.carry_capacity:g} kg for: "
            f"{', '.join(map(repr, skus))}. Correct the unit_weight, or pick these by other means.",
            skus,
        )
    tours = sum(pick.quantity // units for pick, units in zip(picks, per_tour, strict=True))
    if tours > MAX_TOURS:
        raise _too_large(
            f"This order needs at least {tours:,} tours, and the limit is {MAX_TOURS:,}. "
            "Check the quantities and unit weights.",
            sorted({pick.sku for pick in picks}),
        )


def _too_large(cause: str, skus: Iterable[str] = ()) -> InputError:
    return InputError("order_too_large", f"{cause} Split it into several orders.", skus)
