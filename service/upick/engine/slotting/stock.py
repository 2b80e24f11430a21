"""A zone's items, rules and history, checked and numbered alike. Items go by the order of their SKUs."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upick.engine.arrays import Flags, Floats, Ints
from upick.engine.batching import MAX_COMPARTMENTS
from upick.engine.demand import Demand
from upick.engine.errors import InputError
from upick.engine.slotting.matching import NOWHERE, shortages
from upick.engine.slotting.model import NO_RULES, Batching, Item, Rules
from upick.engine.slotting.rules import fits_by_rule
from upick.engine.slotting.storage import Storage
from upick.engine.zone import Zone, exchange_cost
from upick.errors import name_some

_SKUS_NAMED = 10


@dataclass(frozen=True, eq=False)
class Stock(Storage):
    """The items of one zone."""

    zone: Zone

    @property
    def slot_order(self) -> Ints:
        return np.argsort(self.zone.floor.x, kind="stable")

    @cached_property
    def unit_exchange_costs(self) -> Floats:
        """What picking one unit adds, for each stillage on top of the item's."""
        return np.array([exchange_cost(self.zone, 1, item.units_per_stillage) for item in self.items])

    def pickable(self, layout: Ints) -> Flags:
        pickable = np.zeros(len(self.demand.skus), dtype=np.bool_)
        pickable[: len(layout)] = (layout >= 0) & (self.unit_weights <= self.zone.carry_capacity)
        return pickable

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
                "size, blocked_slots, upper_weight_limit and max_weight."
            )
            raise InputError("rules_conflict", detail, skus)
        return layout


def check_rules(zone: Zone, items: Iterable[Item], rules: Rules = NO_RULES) -> None:
    """Raise `InputError` with the code `rules_conflict` if no layout can obey all the rules."""
    read_stock(zone, items, Demand.from_orders([]), rules)


def read_stock(zone: Zone, items: Iterable[Item], demand: Demand, rules: Rules) -> Stock:
    ordered = tuple(sorted(items, key=lambda item: item.sku))
    top_level = int(zone.floor.levels.max())
    for number, item in enumerate(ordered):
        _check_item(item, top_level, is_repeat=number > 0 and item.sku == ordered[number - 1].sku)
    blocked = np.zeros(zone.slot_count, dtype=np.bool_)
    blocked[[zone.slot_number(label) for label in rules.blocked_slots]] = True
    kinds, by_rule = fits_by_rule(zone, ordered, rules.upper_weight_limit)
    stock = Stock(
        ordered,
        demand.renumbered([item.sku for item in ordered]),
        current=_number_slots(zone, ordered, [item.slot for item in ordered]),
        pinned=np.array([item.pinned for item in ordered], dtype=np.bool_),
        blocked=blocked,
        kinds=kinds,
        allowed=np.logical_and.reduce(list(by_rule.values())),
        zone=zone,
        batching=_read_batching(rules),
    )
    _refuse(stock, _item_conflicts(stock, by_rule))
    _refuse(stock, _room_conflicts(stock, by_rule))
    return stock


def _read_batching(rules: Rules) -> Batching:
    if not (
        isinstance(rules.orders_per_base, int | np.integer) and 1 <= rules.orders_per_base <= MAX_COMPARTMENTS
    ):
        raise InputError("invalid_rules", f"orders_per_base must be from 1 to {MAX_COMPARTMENTS}.")
    if rules.base_weight_limit is not None and not rules.base_weight_limit > 0:
        raise InputError("invalid_rules", "base_weight_limit must be a number above 0.")
    return Batching(int(rules.orders_per_base), rules.base_weight_limit)


def _check_item(item: Item, top_level: int, is_repeat: bool) -> None:
    units = item.units_per_stillage
    if is_repeat:
        fault = "is listed twice"
    elif not 0 <= item.unit_weight < math.inf:
        fault = "needs a unit_weight of at least 0"
    elif units is not None and not (isinstance(units, int | np.integer) and units > 0):
        fault = "needs a whole units_per_stillage of at least 1"
    elif item.level is not None and item.level not in range(1, top_level + 1):
        fault = f"needs a level from 1 to {top_level}, the highest in this zone, or none"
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


def _item_conflicts(stock: Stock, by_rule: Mapping[str, Flags]) -> dict[str, Flags]:
    held = stock.pinned & (stock.current >= 0)
    conflicts = {
        "pinned, but without a slot": stock.pinned & ~held,
        "pinned in one of the blocked_slots": held & stock.blocked[stock.current],
    }
    for rule, allowed in by_rule.items():
        conflicts[f"pinned there against the {rule}"] = held & ~allowed[stock.kinds, stock.current]
    for kind in np.flatnonzero(~stock.allowed.any(axis=1)):
        cause = f"kept out of every slot by the {_limiting_rules(by_rule, np.array([kind]))}"
        conflicts[cause] = conflicts.get(cause, np.False_) | ((stock.kinds == kind) & ~stock.pinned)
    return conflicts


def _room_conflicts(stock: Stock, by_rule: Mapping[str, Flags]) -> dict[str, Flags]:
    """With more items than slots some stay unslotted anyway, so a shortage is then no conflict."""
    if len(stock.items) > np.count_nonzero(~stock.blocked):
        return {}
    conflicts, loose = dict[str, Flags](), np.flatnonzero(~stock.pinned)
    for rivals, slots in shortages(stock.kinds[loose], stock.allowed & stock.open_slots):
        codes = sorted(stock.zone.labels[slot] for slot in np.flatnonzero(slots))
        room = f"{name_some(codes, 5)}, with room for {len(codes)} of {rivals.sum()} items"
        cause = (
            f"kept by the {_limiting_rules(by_rule, np.unique(stock.kinds[loose[rivals]]))} "
            f"to {room if codes else 'slots that are all blocked or pinned'}"
        )
        conflicts.setdefault(cause, np.zeros(len(stock.items), np.bool_))[loose[rivals]] = True
    return conflicts


def _limiting_rules(by_rule: Mapping[str, Flags], kinds: Ints) -> str:
    return " and the ".join(rule for rule, allowed in by_rule.items() if not allowed[kinds].all())


def _refuse(stock: Stock, conflicts: dict[str, Flags]) -> None:
    if found := {cause: which for cause, which in conflicts.items() if which.any()}:
        slots = stock.assignment(stock.current)
        causes = " ".join(
            f"{name_skus(stock.skus(which), slots)}: {cause}." for cause, which in found.items()
        )
        at_fault = stock.skus(np.logical_or.reduce(list(found.values())))
        raise InputError("rules_conflict", f"The rules conflict. {causes} Relax one of them.", at_fault)


def name_skus(skus: Sequence[str], slots: Mapping[str, str] | None = None) -> str:
    return name_some(
        skus, _SKUS_NAMED, lambda sku: f"{sku!r} in {slots[sku]}" if slots and sku in slots else repr(sku)
    )
