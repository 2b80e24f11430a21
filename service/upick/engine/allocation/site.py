"""A site's zones, items and history, checked and numbered alike.

The slots of all zones are numbered in one row, so a layout gives each item its zone and its slot at once.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Flags, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import order_of_lines
from upick.engine.errors import InputError
from upick.engine.slotting.matching import NOWHERE
from upick.engine.slotting.model import NO_RULES, Batching, Item, Rules
from upick.engine.slotting.rules import fits
from upick.engine.slotting.stock import Stock, read_stock
from upick.engine.slotting.storage import Storage
from upick.engine.zone import Zone
from upick.errors import name_some

MAX_ZONES = 200
MAX_SITE_SLOTS = 40_000


@dataclass(frozen=True)
class SiteZone:
    """A zone of a site, with the items that it knows. An order that touches it costs `visit_cost` more."""

    name: str
    zone: Zone
    items: Sequence[Item] = ()
    rules: Rules = NO_RULES
    visit_cost: float = 20.0
    lift_cost: float = 60.0


class Place(NamedTuple):
    zone: str
    slot: str


@dataclass(frozen=True, eq=False)
class Site(Storage):
    """Zone `z` has the slots `starts[z]:starts[z + 1]`.

    A SKU that stands in several zones was put there on purpose, and stays. It is pinned in the first of them,
    and `copies` gives the item in each of its further slots, which count as blocked.
    """

    zones: tuple[SiteZone, ...]
    starts: Ints
    copies: dict[int, int]

    @cached_property
    def zone_of(self) -> Ints:
        return np.repeat(np.arange(len(self.zones)), np.diff(self.starts))

    @property
    def slot_order(self) -> Ints:
        """The zones in turn, so that newcomers spread over all of them."""
        return np.argsort(np.arange(len(self.zone_of)) - self.starts[self.zone_of], kind="stable")

    def pickable(self, layout: Ints) -> Flags:
        capacities = np.array([zone.zone.carry_capacity for zone in self.zones])
        pickable = np.zeros(len(self.demand.skus), dtype=np.bool_)
        pickable[: len(layout)] = (layout >= 0) & (self.unit_weights <= capacities[self.zone_of[layout]])
        return pickable

    @cached_property
    def labels(self) -> list[str]:
        return [label for zone in self.zones for label in zone.zone.labels]

    def place(self, slot: int) -> Place:
        return Place(self.zones[self.zone_of[slot]].name, self.labels[slot])

    def assignment(self, layout: Ints) -> dict[str, Place]:
        return {self.items[item].sku: self.place(layout[item]) for item in np.flatnonzero(layout >= 0)}

    def read_layout(self, assignment: Mapping[str, tuple[str, str]]) -> Ints:
        """The inverse of `assignment`."""
        numbers = {zone.name: number for number, zone in enumerate(self.zones)}
        layout = np.full(len(self.items), NOWHERE)
        for item, record in enumerate(self.items):
            if place := assignment.get(record.sku):
                number = numbers[place[0]]
                layout[item] = self.starts[number] + self.zones[number].zone.slot_number(place[1])
        return layout

    def changes_zone(self, layout: Ints) -> Flags:
        both = (layout >= 0) & (self.current >= 0)
        return np.asarray(both & (self.zone_of[layout] != self.zone_of[self.current]))

    def zones_of_lines(self, demand: Demand, layout: Ints) -> Ints:
        """Where each line is picked. A SKU of several zones is taken in one that the order visits anyway."""
        zones, order = self.zone_of[layout[demand.items]], order_of_lines(demand)
        is_settled = ~np.isin(demand.items, list(self.copies.values()))
        for item in sorted(set(self.copies.values())):
            lines, visits = np.flatnonzero(demand.items == item), order * len(self.zones) + zones
            for zone in self.zone_of[[slot for slot, copy in self.copies.items() if copy == item]]:
                is_visited = np.isin(order[lines] * len(self.zones) + zone, visits[is_settled])
                is_served = np.isin(order[lines] * len(self.zones) + zones[lines], visits[is_settled])
                zones[lines[is_visited & ~is_served]] = zone
            is_settled[lines] = True
        return zones

    def stock_of(self, number: int, layout: Ints, demand: Demand, zones_of_lines: Ints) -> tuple[Stock, Ints]:
        """One zone as `layout` fills it, with its part of `demand`, and the numbers of the orders in that."""
        zone, first = self.zones[number], self.starts[number]
        held = {
            int(layout[item]): int(item)
            for item in np.flatnonzero((layout >= 0) & (self.zone_of[layout] == number))
        }
        held |= {slot: item for slot, item in self.copies.items() if self.zone_of[slot] == number}
        items = [
            replace(self.items[item], slot=zone.zone.labels[slot - first], pinned=bool(self.pinned[item]))
            for slot, item in held.items()
        ]
        lines = zones_of_lines == number
        orders, starts = np.unique(order_of_lines(demand)[lines], return_index=True)
        part = Demand(
            demand.skus, np.append(starts, lines.sum()), demand.items[lines], demand.quantities[lines]
        )
        stock = read_stock(zone.zone, items, part, zone.rules)
        return replace(stock, batching=stock.batching._replace(queue_depth=self.batching.queue_depth)), orders


def read_site(zones: Sequence[SiteZone], demand: Demand, unplaced: Iterable[Item] = ()) -> Site:
    """`unplaced` are items that no zone knows yet. An item's rules and weight are those where it stands."""
    _check_zones(zones)
    starts = np.cumsum([0, *(zone.zone.slot_count for zone in zones)])
    records = {item.sku: replace(item, slot=None) for item in unplaced}
    slots: dict[str, list[int]] = {}
    blocked = []
    for zone, first in zip(zones, starts, strict=False):
        # Each zone's own faults, such as a pin in a blocked slot, are refused as in a plan for that zone.
        stock = read_stock(
            zone.zone, [item for item in zone.items if item.slot], Demand.from_orders([]), zone.rules
        )
        blocked.append(stock.blocked)
        records = {item.sku: item for item in zone.items} | records
        for item, slot in zip(stock.items, stock.current.tolist(), strict=True):
            if item.sku not in slots:
                records[item.sku] = item
            slots.setdefault(item.sku, []).append(int(first) + slot)
    items = tuple(records[sku] for sku in sorted(records))
    copies = {slot: number for number, item in enumerate(items) for slot in slots.get(item.sku, ())[1:]}
    is_blocked = np.concatenate(blocked)
    is_blocked[list(copies)] = True
    kinds, allowed = _allowed_slots(zones, items)
    return Site(
        items=items,
        demand=demand.renumbered([item.sku for item in items]),
        current=np.array([slots.get(item.sku, [NOWHERE])[0] for item in items], np.int64),
        pinned=np.array([len(slots.get(item.sku, ())) > (not item.pinned) for item in items], np.bool_),
        blocked=is_blocked,
        kinds=kinds,
        allowed=allowed,
        batching=Batching(max(zone.rules.orders_per_base for zone in zones)),
        zones=tuple(zones),
        starts=starts,
        copies=copies,
    )


def _allowed_slots(zones: Sequence[SiteZone], items: Sequence[Item]) -> tuple[Ints, Flags]:
    """Each item's kind, and the slots of each kind. An item goes where a unit can be carried, if anywhere."""
    weights = np.array([item.unit_weight for item in items])
    is_lost = weights > max(zone.zone.carry_capacity for zone in zones)
    is_pinned = np.array([item.pinned for item in items], np.bool_)
    rows, tables = np.empty((len(items), len(zones)), np.int64), []
    for number, zone in enumerate(zones):
        kinds, allowed = fits(zone.zone, items, zone.rules.upper_weight_limit)
        rows[:, number] = np.where(
            (weights <= zone.zone.carry_capacity) | is_lost | is_pinned, kinds, len(allowed)
        )
        tables.append(np.vstack((allowed, np.zeros(zone.zone.slot_count, np.bool_))))
    distinct, kinds = np.unique(rows, axis=0, return_inverse=True)
    return kinds, np.hstack([table[distinct[:, number]] for number, table in enumerate(tables)])


def _check_zones(zones: Sequence[SiteZone]) -> None:
    if not 1 <= len(zones) <= MAX_ZONES or sum(zone.zone.slot_count for zone in zones) > MAX_SITE_SLOTS:
        detail = f"A site plan takes 1 to {MAX_ZONES} zones, with at most {MAX_SITE_SLOTS:,} slots in all."
        raise InputError("site_too_large" if zones else "invalid_site", detail)
    if repeated := [name for name, times in Counter(zone.name for zone in zones).items() if times > 1]:
        raise InputError("invalid_site", f"More than one zone is named {name_some(repeated)}.")
    if wrong := [zone.name for zone in zones if not 0 <= zone.visit_cost <= 1e6]:
        raise InputError("invalid_site", f"visit_cost must be between 0 and 1,000,000 in {name_some(wrong)}.")
