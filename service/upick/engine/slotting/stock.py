"""A zone's items, rules and history, checked and numbered alike.

Items are numbered in the order of their SKUs. A layout is an array that gives each item's slot, or NOWHERE.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.demand import Demand
from upick.engine.errors import InputError
from upick.engine.slotting.model import NO_RULES, Item, Rules
from upick.engine.zone import Zone, exchange_cost

NOWHERE = -1
# What a slot holds when it holds no item.
EMPTY = -1
# The levels open to an item. Slot `s` is on level `1 << (s & 1)`.
TOP, FLOOR, EITHER = 1, 2, 3

_SKUS_NAMED = 10


@dataclass(frozen=True, eq=False)
class Stock:
    """`demand` numbers the items as `items` does. SKUs that only the history knows come after them."""

    zone: Zone
    items: tuple[Item, ...]
    demand: Demand
    current: Ints
    pinned: Flags
    levels: Ints
    blocked: Flags

    @cached_property
    def order_counts(self) -> Ints:
        return np.bincount(self.demand.items, minlength=len(self.items))[: len(self.items)]

    @cached_property
    def unit_weights(self) -> Floats:
        return np.array([item.unit_weight for item in self.items], dtype=np.float64)

    @cached_property
    def unit_floor_costs(self) -> Floats:
        return np.array([exchange_cost(self.zone, 1, item.units_per_stillage) for item in self.items])

    @cached_property
    def open_slots(self) -> Flags:
        """The slots that a plan may fill as it likes."""
        free = ~self.blocked
        free[self.current[self.pinned]] = False
        return free

    def occupants(self, layout: Ints) -> Ints:
        """The item in each slot, or EMPTY."""
        occupants = np.full(self.zone.slot_count, EMPTY)
        occupants[layout[layout >= 0]] = np.flatnonzero(layout >= 0)
        return occupants

    def pickable(self, layout: Ints) -> Flags:
        """The SKUs of `demand` that have a slot, and of which the picker can carry a unit."""
        pickable = np.zeros(len(self.demand.skus), dtype=np.bool_)
        pickable[: len(layout)] = (layout >= 0) & (self.unit_weights <= self.zone.carry_capacity)
        return pickable

    def may_stand(self, items: Ints | int, slots: Ints | int) -> Flags:
        """Whether each slot is of a level, size and strength that its item may have."""
        return np.asarray(self.levels[items] >> (slots & 1) & 1 == 1)

    def breaches(self, layout: Ints) -> Flags:
        """The items that a layout puts where the rules forbid."""
        misplaced = (layout >= 0) & (self.blocked[layout] | (self.levels >> (layout & 1) & 1 == 0))
        return np.asarray(misplaced | (self.pinned & (layout != self.current)))

    def relocated(self, layout: Ints) -> int:
        return int(np.count_nonzero(layout != self.current))

    def skus(self, which: Flags) -> tuple[str, ...]:
        return tuple(self.items[item].sku for item in np.flatnonzero(which))

    def assignment(self, layout: Ints) -> dict[str, str]:
        return {self.items[item].sku: self.zone.labels[layout[item]] for item in np.flatnonzero(layout >= 0)}

    def read_layout(self, assignment: Mapping[str, str]) -> Ints:
        if unknown := sorted(assignment.keys() - {item.sku for item in self.items}):
            raise InputError(
                "unknown_sku", f"The zone has no item {name_skus(unknown)}. Add it first.", unknown
            )
        layout = _number_slots(self.zone, self.items, [assignment.get(item.sku) for item in self.items])
        if skus := self.skus(self.breaches(layout)):
            detail = (
                f"This layout breaks a rule for {name_skus(skus, assignment)}: look at pinned, level, "
                "blocked_slots and upper_weight_limit."
            )
            raise InputError("rules_conflict", detail, skus)
        return layout


def check_rules(zone: Zone, items: Iterable[Item], rules: Rules = NO_RULES) -> None:
    """Raise `InputError` with the code `rules_conflict` if no layout can obey all the rules."""
    read_stock(zone, items, Demand.from_orders([]), rules)


def read_stock(zone: Zone, items: Iterable[Item], demand: Demand, rules: Rules) -> Stock:
    ordered = tuple(sorted(items, key=lambda item: item.sku))
    numbers: dict[str, int] = {}
    for item in ordered:
        _check_item(item, is_repeat=item.sku in numbers)
        numbers[item.sku] = len(numbers)
    renumbered = np.array([numbers.setdefault(sku, len(numbers)) for sku in demand.skus], dtype=np.int64)
    blocked = np.zeros(zone.slot_count, dtype=np.bool_)
    blocked[[zone.slot_number(label) for label in rules.blocked_slots]] = True
    heavy = _too_heavy_for_the_top(zone, ordered, rules.upper_weight_limit)
    asked = np.array([{None: EITHER, 1: FLOOR, 2: TOP}[item.level] for item in ordered], dtype=np.int64)
    stock = Stock(
        zone,
        ordered,
        Demand(tuple(numbers), demand.starts, renumbered[demand.items], demand.quantities),
        current=_number_slots(zone, ordered, [item.slot for item in ordered]),
        pinned=np.array([item.pinned for item in ordered], dtype=np.bool_),
        levels=np.where(heavy, asked & FLOOR, asked),
        blocked=blocked,
    )
    _refuse(stock, _item_conflicts(stock, asked, heavy))
    _refuse(stock, _level_conflicts(stock))
    return stock


def _check_item(item: Item, is_repeat: bool) -> None:
    units = item.units_per_stillage
    if is_repeat:
        fault = "is listed twice"
    elif not 0 <= item.unit_weight < math.inf:
        fault = "needs a unit_weight of at least 0"
    elif units is not None and not (isinstance(units, int | np.integer) and units > 0):
        fault = "needs a whole units_per_stillage of at least 1"
    elif item.level not in (None, 1, 2):
        fault = "needs a level of 1, 2 or none"
    else:
        return
    raise InputError("invalid_item", f"SKU {item.sku!r} {fault}.", [item.sku])


def _number_slots(zone: Zone, items: Sequence[Item], labels: Sequence[str | None]) -> Ints:
    holders: dict[str, str] = {}
    for item, label in zip(items, labels, strict=True):
        if label is not None and holders.setdefault(label, item.sku) != item.sku:
            skus = (holders[label], item.sku)
            raise InputError(
                "slot_taken", f"Slot {label} holds one item, but is given to {name_skus(skus)}.", skus
            )
    return np.array([NOWHERE if label is None else zone.slot_number(label) for label in labels], np.int64)


def _too_heavy_for_the_top(zone: Zone, items: Sequence[Item], limit: float | None) -> Flags:
    if limit is None:
        return np.zeros(len(items), dtype=np.bool_)
    if not limit >= 0:
        raise InputError("invalid_rules", "upper_weight_limit must be a number of at least 0.")
    # In decimals, so that 3 × 0.1 kg is within 0.3 kg.
    full = (Decimal(str(i.unit_weight)) * int(i.units_per_stillage or zone.units_per_stillage) for i in items)
    return np.array([weight > Decimal(str(limit)) for weight in full], dtype=np.bool_)


def _item_conflicts(stock: Stock, asked: Ints, heavy: Flags) -> dict[str, Flags]:
    held, level = stock.pinned & (stock.current >= 0), 1 << (stock.current & 1)
    return {
        "pinned, but without a slot": stock.pinned & ~held,
        "pinned in one of the blocked_slots": held & stock.blocked[stock.current],
        "pinned on another level than their level rule asks for": held & (asked & level == 0),
        "pinned on level 2, but over the upper_weight_limit": held & heavy & (level == TOP),
        "kept to level 2, but over the upper_weight_limit": heavy & (asked == TOP),
    }


def _level_conflicts(stock: Stock) -> dict[str, Flags]:
    """With more items than slots some stay unslotted anyway, so a full level is then no conflict."""
    if len(stock.items) > np.count_nonzero(~stock.blocked):
        return {}
    conflicts = {}
    for name, level, rule in ((2, TOP, "level"), (1, FLOOR, "level or upper_weight_limit")):
        kept, room = (stock.levels == level) & ~stock.pinned, int(stock.open_slots[level - 1 :: 2].sum())
        if kept.sum() > room:
            conflicts[f"kept by {rule} to level {name}, which has room for {room} of them"] = kept
    return conflicts


def _refuse(stock: Stock, conflicts: dict[str, Flags]) -> None:
    if found := {cause: which for cause, which in conflicts.items() if which.any()}:
        slots = stock.assignment(stock.current)
        causes = " ".join(
            f"{name_skus(stock.skus(which), slots)}: {cause}." for cause, which in found.items()
        )
        at_fault = stock.skus(np.logical_or.reduce(list(found.values())))
        raise InputError("rules_conflict", f"The rules conflict. {causes} Relax one of them.", at_fault)


def name_skus(skus: Sequence[str], slots: Mapping[str, str] | None = None) -> str:
    names = (
        f"{sku!r} in {slots[sku]}" if slots and sku in slots else repr(sku) for sku in skus[:_SKUS_NAMED]
    )
    more = f" and {len(skus) - _SKUS_NAMED:,} more" if len(skus) > _SKUS_NAMED else ""
    return ", ".join(names) + more
