"""Which waiting orders share a base.

The rule: the queue falls into tiers of equal priority and equal due time, where a due time more than an
hour away counts as none. A batch holds the first order in the queue. Whole tiers follow while they fit, and
only within the tier that does not fit are orders chosen for the walking that they save. So no order is
passed over for a less urgent one, and each batch brings every order at least one place nearer the front.
Where a short queue leaves no choice, an order in no hurry stays behind if it is far out of the way.
"""

from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby, pairwise
from uuid import UUID

import sqlalchemy as sa

from upick.engine.batching import Order, choose_companions, divide_wave, quick_costs
from upick.routes.batches.waiting import Tier, Waiting, waiting_orders
from upick.routes.records import StoredRoute
from upick.zones.records import StoredZone

# A longer look saves hardly any more, and would let the time for a batch grow with the queue.
_LOOK_AHEAD = 200


def companions_for(connection: sa.Connection, zone: StoredZone, first: StoredRoute) -> list[UUID]:
    """An order that waits for a driver would hold the base up, so it joins only if `first` waits likewise."""
    stops, waiting = first.itinerary.stops, waiting_orders(connection, zone, _LOOK_AHEAD)
    others = waiting.free_to_join(first.route_id, {stop.slot for stop in stops if stop.unavailable})
    sure = end = 0
    for end in _tier_ends(map(waiting.tiers.__getitem__, others)):
        if end >= zone.orders_per_base:
            break
        sure = end
    own = [(stop.slot, stop.quantity * stop.unit_weight) for stop in stops if stop.slot]
    chosen = choose_companions(
        waiting.zone,
        waiting.packed_behind(own, others[:end]),
        zone.orders_per_base,
        max_weight=zone.base_weight_limit,
        include=range(1 + sure),
    )
    companions = [others[place - 1] for place in chosen if place]
    if len(others) < zone.orders_per_base:
        companions = _worth_taking(zone, own, waiting, companions)
    return [waiting.route_id(order) for order in companions]


def _worth_taking(zone: StoredZone, own: Order, waiting: Waiting, companions: list[int]) -> list[int]:
    """Leaves out orders that add more to the walk than a base of their own would cost, with fetching it."""

    def lines(without: int | None) -> Order:
        return [*own, *(line for order in companions if order != without for line in waiting.lines(order))]

    while companions:
        priority, due_at = last = waiting.tiers[companions[-1]]
        if priority > 0 or due_at:
            break
        spare = [order for order in companions if waiting.tiers[order] == last]
        costs = quick_costs(zone.engine, [lines(None), *map(lines, spare), *map(waiting.lines, spare)])
        losses = costs[0] - costs[1:].reshape(2, -1).sum(axis=0) - zone.visit_cost
        if losses.max() <= 0:
            break
        companions = [order for order in companions if order != spare[int(losses.argmax())]]
    return companions


def divide(zone: StoredZone, waiting: Waiting) -> Iterator[list[UUID]]:
    """Urgent orders are divided among themselves, in as few batches as they fill."""
    size, count = zone.orders_per_base, len(waiting)
    cuts = sorted({0, count, *(end // size * size for end in _tier_ends(waiting.tiers) if end < count)})
    for start, end in pairwise(cuts):
        lines = [waiting.lines(order) for order in range(start, end)]
        for places in divide_wave(zone.engine, lines, size, max_weight=zone.base_weight_limit):
            yield [waiting.route_id(start + place) for place in places]


def _tier_ends(tiers: Iterable[Tier]) -> Iterator[int]:
    return accumulate(len(list(tier)) for _, tier in groupby(tiers))
