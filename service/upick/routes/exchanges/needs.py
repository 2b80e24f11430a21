"""What open orders still ask of a stillage, in the sequence in which they will come to it."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from upick.db.tables.routes import routes
from upick.routes.itineraries.schemas import Itinerary
from upick.routes.queries import QUEUE_ORDER, QUEUED, has_status

# Orders further back are hours away, and are reckoned with as they come nearer.
_LOOK_AHEAD = 1000


class Need(NamedTuple):
    # Orders that are being picked come first, and then the queue.
    place: int
    is_in_hand: bool
    units: int


class Needs(NamedTuple):
    by_sku: defaultdict[str, list[Need]]
    # Of lines that name another slot than their item's.
    by_slot: defaultdict[str, list[Need]]


def open_needs(
    connection: sa.Connection, zone_id: int, skus_by_id: Mapping[int, str], slots: Collection[str] = ()
) -> Needs:
    """Only routes with picks or named lines are parsed. The others' demand says what they need."""
    is_named, in_hand = routes.c.sent.is_not(None), has_status("picking")
    itinerary = sa.case((is_named | routes.c.started_at.is_not(None), routes.c.itinerary))
    has_item = routes.c.item_ids.overlap(sa.cast(list(skus_by_id), routes.c.item_ids.type))
    statement = (
        sa.select(in_hand, routes.c.item_ids, routes.c.quantities, itinerary)
        .where(routes.c.zone_id == zone_id, QUEUED | in_hand, has_item | is_named if slots else has_item)
        .order_by(in_hand.desc(), *QUEUE_ORDER)
        .limit(_LOOK_AHEAD)
    )
    needs = Needs(defaultdict(list), defaultdict(list))
    for place, (is_in_hand, item_ids, quantities, stored) in enumerate(connection.execute(statement)):
        if stored is None:
            for item_id, quantity in zip(item_ids, quantities, strict=True):
                if item_id in skus_by_id:
                    needs.by_sku[skus_by_id[item_id]].append(Need(place, is_in_hand, quantity))
            continue
        for stop in Itinerary.model_validate_json(stored).stops:
            if stop.picked is None:
                found = needs.by_slot[stop.fixed_slot] if stop.fixed_slot else needs.by_sku[stop.sku]
                found.append(Need(place, is_in_hand, stop.quantity))
    return needs


def unmet(needs: Sequence[Need], units_left: int) -> list[Need]:
    """Those for which the stillage will not last."""
    waiting = []
    for need in sorted(needs):
        units_left -= need.units
        if units_left < 0:
            waiting.append(need)
    return waiting
