"""The waiting orders' lines as arrays, since a step of Python for each would outlast the choosing."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

import numpy as np
import sqlalchemy as sa
from pydantic import TypeAdapter

from upick.db.database import run
from upick.engine import Zone
from upick.engine.arrays import Floats, Ints
from upick.engine.batching import Order, Orders, pack
from upick.engine.zone import NO_SLOT
from upick.routes.itineraries.zone_state import EMPTY_SLOTS
from upick.zones.records import StoredZone

# The priority, and the due time if that is near.
Tier = tuple[int, datetime | None]

# Only a route with named lines is parsed. The others' demand says what they pick.
# An array is sent as 20 bytes of heading, and then a length and a value for each element.
_WAITING = """
    SELECT uuid_send(id), priority, CASE WHEN due_at < now() + interval '1 hour' THEN due_at END,
           CASE WHEN sent IS NULL THEN substr(array_send(item_ids), 21) ELSE '' END,
           CASE WHEN sent IS NULL THEN substr(array_send(quantities), 21) ELSE '' END,
           CASE WHEN sent IS NOT NULL THEN itinerary END
    FROM routes
    WHERE zone_id = %(zone)s AND status = 'planned' AND NOT tours_only AND batch_id IS NULL
      AND started_at IS NULL AND asked_base_x IS NULL AND asked_base_y IS NULL
      AND (set_aside_until IS NULL OR set_aside_until <= now()) {named}
    ORDER BY priority DESC, routes.due_at, number LIMIT {limit}
"""
_ELEMENT = np.dtype([("length", ">i4"), ("value", ">i4")])
_ITEMS = f"""
    SELECT (SELECT {EMPTY_SLOTS} FROM zones WHERE id = %s), array_agg(id), array_agg(slot),
           array_agg(unit_weight)
    FROM items WHERE id = ANY(%s::text::integer[])
"""


@dataclass(slots=True)
class _Stop:
    slot: str | None
    quantity: int
    unit_weight: float


@dataclass(slots=True)
class _Tour:
    stops: list[_Stop]


@dataclass(slots=True)
class _Itinerary:
    """No more than choosing needs."""

    tours: list[_Tour]


_ITINERARIES = TypeAdapter(list[_Itinerary])


@dataclass(frozen=True)
class Waiting:
    """An order is known by its place in the queue."""

    zone: Zone
    keys: Sequence[bytes]
    tiers: Sequence[Tier]
    # By line, in the sequence of the orders: its order, the number of its slot or NO_SLOT, and its weight.
    owners: Ints
    slots: Ints
    loads: Floats
    # They wait for an exchange.
    empty_slots: Collection[str | None]

    def __len__(self) -> int:
        return len(self.keys)

    def route_id(self, order: int) -> UUID:
        return UUID(bytes=self.keys[order])

    def lines(self, order: int) -> Order:
        own = slice(*self.owners.searchsorted([order, order + 1]))
        lines = zip(self.slots[own].tolist(), self.loads[own].tolist(), strict=True)
        return [(self.zone.labels[slot], load) for slot, load in lines if slot != NO_SLOT]

    def free_to_join(self, route_id: UUID, held_up_by: Collection[str | None]) -> list[int]:
        """The other orders that wait for no driver, except at these slots. None stands for having no slot."""
        is_free = np.ones(len(self), np.bool_)
        for slot in _numbers(self.zone, {None, *self.empty_slots}.difference(held_up_by)):
            is_free[self.owners[self.slots == slot]] = False
        if route_id.bytes in self.keys:
            is_free[self.keys.index(route_id.bytes)] = False
        return is_free.nonzero()[0].tolist()

    def packed_behind(self, first: Order, orders: Sequence[int]) -> Orders:
        """For the engine: `first`, and then these orders."""
        places = np.full(len(self), -1)
        places[orders] = np.arange(1, len(orders) + 1)
        owners = np.concatenate([np.zeros(len(first), np.int64), places[self.owners]])
        slots = np.concatenate([_numbers(self.zone, (code for code, _ in first)), self.slots])
        loads = np.concatenate([[load for _, load in first], self.loads])
        wanted = (owners >= 0) & (slots != NO_SLOT)
        return pack(len(orders) + 1, owners[wanted], slots[wanted], loads[wanted])


def waiting_orders(
    connection: sa.Connection, zone: StoredZone, limit: int, route_ids: Collection[UUID] | None = None
) -> Waiting:
    """In the queue's sequence, those that nobody has begun and that ask for no base of their own."""
    statement = _WAITING.format(limit=limit, named="" if route_ids is None else "AND id = ANY(%(named)s)")
    rows = run(connection, statement, {"zone": zone.id, "named": list(route_ids or ())})
    columns: list[Sequence[Any]] = list(zip(*rows, strict=True)) or [()] * 6
    keys, priorities, due_times, item_ids, quantities, itineraries = columns
    engine, ordered = zone.engine, _values(item_ids)
    empty_slots, slots, weights = _look_up(connection, zone.id, engine, ordered)
    sizes = np.fromiter(map(len, item_ids), np.int64) // _ELEMENT.itemsize
    owners = np.repeat(np.arange(len(rows)), sizes)
    loads = _values(quantities) * weights
    if any(itineraries):
        more_owners, more_slots, more_loads = _named_lines(engine, itineraries)
        at = owners.searchsorted(more_owners)
        owners = np.insert(owners, at, more_owners)
        slots, loads = np.insert(slots, at, more_slots), np.insert(loads, at, more_loads)
    tiers = list(zip(priorities, due_times, strict=True))
    return Waiting(engine, keys, tiers, owners, slots, loads, empty_slots)


def _look_up(
    connection: sa.Connection, zone_id: int, zone: Zone, item_ids: Ints
) -> tuple[list[str | None], Ints, Floats]:
    """The zone's empty slots, and the slot and unit weight of each item. One that is gone has neither."""
    distinct, places = np.unique(item_ids, return_inverse=True)
    listed = f"{{{','.join(map(str, distinct.tolist()))}}}"
    [(empty_slots, found, codes, unit_weights)] = run(connection, _ITEMS, (zone_id, listed))
    slots, weights = np.full(len(distinct), NO_SLOT), np.zeros(len(distinct))
    if found:
        known = distinct.searchsorted(found)
        slots[known], weights[known] = _numbers(zone, codes), unit_weights
    return empty_slots or [], slots[places], weights[places]


def _named_lines(zone: Zone, itineraries: Sequence[str | None]) -> tuple[Ints, Ints, Floats]:
    orders = [order for order, itinerary in enumerate(itineraries) if itinerary]
    parsed = _ITINERARIES.validate_json(f"[{','.join(filter(None, itineraries))}]")
    by_order = [[stop for tour in itinerary.tours for stop in tour.stops] for itinerary in parsed]
    stops = [stop for own in by_order for stop in own]
    return (
        np.repeat(orders, [len(own) for own in by_order]),
        _numbers(zone, (stop.slot for stop in stops)),
        np.array([stop.quantity * stop.unit_weight for stop in stops]),
    )


def _values(arrays: Iterable[bytes]) -> Ints:
    return np.frombuffer(b"".join(arrays), _ELEMENT)["value"].astype(np.int64)


def _numbers(zone: Zone, codes: Iterable[str | None]) -> Ints:
    numbers = zone.slot_numbers
    return np.array([numbers.get(code or "", NO_SLOT) for code in codes], np.int64)
