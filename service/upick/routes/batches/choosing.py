"""Which waiting orders share a base.

The rule: the queue falls into tiers of equal priority and equal due time, where a due time more than an
hour away counts as none. A batch holds the first order in the queue. Whole tiers follow while they fit, and
only within the tier that does not fit are orders chosen for the walking that they save. So no order is
passed over for a less urgent one, and each batch brings every order at least one place nearer the front.
Where a short queue leaves no choice, an order in no hurry stays behind if it is far out of the way.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, groupby, pairwise, repeat
from operator import mul
from typing import Any, NamedTuple
from uuid import UUID

import sqlalchemy as sa
from pydantic import BaseModel, Json

from upick.engine.batching import Order, choose_companions, divide_wave, quick_costs
from upick.routes.itineraries.schemas import Itinerary
from upick.routes.itineraries.zone_state import EMPTY_SLOTS
from upick.routes.records import StoredRoute
from upick.zones.records import StoredZone

# A longer look saves hardly any more, and would let the time for a batch grow with the queue.
_LOOK_AHEAD = 200

# Only a route with named lines is parsed. The others' demand says what they pick.
_WAITING = f"""
    WITH waiting AS (
        SELECT id, priority, due_at, number, item_ids, quantities,
               CASE WHEN sent IS NOT NULL THEN itinerary END AS itinerary
        FROM routes
        WHERE zone_id = %(zone)s AND status = 'planned' AND NOT tours_only AND batch_id IS NULL
          AND started_at IS NULL AND asked_base_x IS NULL AND asked_base_y IS NULL
          AND (set_aside_until IS NULL OR set_aside_until <= now()) {{named}}
        ORDER BY priority DESC, due_at, number LIMIT %(limit)s
    )
    SELECT json_build_object(
        'routes', (
            SELECT coalesce(json_agg(json_build_array(
                id, priority, CASE WHEN due_at < now() + interval '1 hour' THEN due_at END,
                item_ids, quantities, itinerary
            ) ORDER BY priority DESC, due_at, number), '[]') FROM waiting
        ),
        'items', (
            SELECT coalesce(json_agg(json_build_array(id, slot, unit_weight)), '[]') FROM items
            WHERE id = ANY(ARRAY(SELECT DISTINCT unnest(item_ids) FROM waiting))
        ),
        'empty_slots', {EMPTY_SLOTS}
    )::text FROM zones WHERE id = %(zone)s
"""
_ALL_WAITING = _WAITING.format(named="")
_NAMED_WAITING = _WAITING.format(named="AND id = ANY(%(route_ids)s)")


class _Read(BaseModel):
    routes: list[tuple[str, int, str | None, list[int], list[int], Json[Itinerary] | None]]
    items: list[tuple[int, str | None, float]]
    empty_slots: set[str | None]


class Waiting(NamedTuple):
    route_id: str
    tier: tuple[int, str | None]
    # By line. Lists of plain values, since thousands of pairs would keep the garbage collector busy.
    slots: list[str | None]
    loads: list[float]
    # Slots that wait for an exchange, and None if a line has no slot.
    held_up_by: set[str | None]

    @property
    def lines(self) -> list[tuple[str, float]]:
        return [(slot, load) for slot, load in zip(self.slots, self.loads, strict=True) if slot]


def waiting_orders(
    connection: sa.Connection, zone: StoredZone, limit: int, route_ids: Collection[UUID] | None = None
) -> list[Waiting]:
    """In the queue's sequence, those that nobody has begun and that ask for no base of their own."""
    values: dict[str, Any] = {"zone": zone.id, "limit": limit, "route_ids": list(route_ids or ())}
    statement = _ALL_WAITING if route_ids is None else _NAMED_WAITING
    read = _Read.model_validate_json(connection.exec_driver_sql(statement, values).scalar_one())
    slot_of = {item_id: slot for item_id, slot, _ in read.items if slot}
    weight_of = {item_id: weight for item_id, _, weight in read.items}
    obstacles, waiting = read.empty_slots | {None}, []
    for route_id, priority, due_at, item_ids, quantities, itinerary in read.routes:
        if itinerary:
            codes = zone.engine.slot_numbers
            slots = [stop.slot if stop.slot in codes else None for stop in itinerary.stops]
            loads = [stop.quantity * stop.unit_weight for stop in itinerary.stops]
        else:
            slots = list(map(slot_of.get, item_ids))
            loads = list(map(mul, quantities, map(weight_of.get, item_ids, repeat(0.0))))
        waiting.append(Waiting(route_id, (priority, due_at), slots, loads, obstacles.intersection(slots)))
    return waiting


def companions_for(connection: sa.Connection, zone: StoredZone, first: StoredRoute) -> list[UUID]:
    """An order that waits for a driver would hold the base up, so it joins only if `first` waits likewise."""
    stops, first_id = first.itinerary.stops, str(first.route_id)
    held_up_by = {stop.slot for stop in stops if stop.unavailable}
    others = [
        order
        for order in waiting_orders(connection, zone, _LOOK_AHEAD)
        if order.route_id != first_id and order.held_up_by <= held_up_by
    ]
    sure = end = 0
    for end in _tier_ends(others):
        if end >= zone.orders_per_base:
            break
        sure = end
    own = [(stop.slot, stop.quantity * stop.unit_weight) for stop in stops if stop.slot]
    chosen = choose_companions(
        zone.engine,
        [own, *(order.lines for order in others[:end])],
        zone.orders_per_base,
        max_weight=zone.base_weight_limit,
        include=range(1 + sure),
    )
    companions = [others[place - 1] for place in chosen if place]
    if len(others) < zone.orders_per_base:
        companions = _worth_taking(zone, own, companions)
    return [UUID(order.route_id) for order in companions]


def _worth_taking(zone: StoredZone, own: Order, companions: list[Waiting]) -> list[Waiting]:
    """Leaves out orders that add more to the walk than a base of their own would cost, with fetching it."""

    def lines(without: Waiting | None) -> Order:
        return [*own, *(line for order in companions if order is not without for line in order.lines)]

    while companions:
        priority, due_at = last = companions[-1].tier
        if priority > 0 or due_at:
            break
        spare = [order for order in companions if order.tier == last]
        costs = quick_costs(zone.engine, [lines(None), *map(lines, spare), *(each.lines for each in spare)])
        losses = costs[0] - costs[1:].reshape(2, -1).sum(axis=0) - zone.visit_cost
        if losses.max() <= 0:
            break
        companions = [order for order in companions if order is not spare[int(losses.argmax())]]
    return companions


def divide(zone: StoredZone, orders: Sequence[Waiting]) -> Iterator[list[UUID]]:
    """Urgent orders are divided among themselves, in as few batches as they fill."""
    size = zone.orders_per_base
    cuts = sorted({0, len(orders), *(end // size * size for end in _tier_ends(orders) if end < len(orders))})
    for start, end in pairwise(cuts):
        run = orders[start:end]
        lines = [order.lines for order in run]
        for places in divide_wave(zone.engine, lines, size, max_weight=zone.base_weight_limit):
            yield [UUID(run[place].route_id) for place in places]


def _tier_ends(orders: Sequence[Waiting]) -> Iterator[int]:
    return accumulate(len(list(tier)) for _, tier in groupby(orders, lambda order: order.tier))
