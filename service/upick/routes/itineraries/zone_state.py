"""A zone and some of its items, all as of one moment, read in one statement."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import sqlalchemy as sa
from pydantic import TypeAdapter
from pydantic_core import to_json

from upick.db.async_database import AsyncDatabase
from upick.db.database import run
from upick.engine import Zone
from upick.routes.itineraries.schemas import BLANK_STOP, Source
from upick.zones.floor_plans import fetch_zone, load_zone
from upick.zones.queries import unknown_zone
from upick.zones.schemas import Geometry


class OrderedItem(NamedTuple):
    id: int
    name: str | None = None
    barcode: str | None = None
    barcodes: tuple[str, ...] = ()
    unit_weight: float = 1.0
    units_per_stillage: int | None = None
    slot: str | None = None
    lifted_to: str | None = None


UNKNOWN_ITEM = OrderedItem(id=0)
_USUAL_FIELDS = {
    name: BLANK_STOP[name] for name in ("barcodes", "fixed_slot", "own_weight", "unavailable", "waiting_for")
}


@dataclass
class _Read:
    zone_id: int
    version: int
    stamp: str
    geometry: Geometry
    items: dict[str, OrderedItem]
    empty_slots: set[str | None]
    # Whether units left are tracked for any item of the zone.
    has_counts: bool
    # Whether the order that was named has a route already.
    has_route: bool


_READ = TypeAdapter(_Read)


@dataclass
class ZoneState(_Read):
    engine: Zone

    def item(self, sku: str) -> OrderedItem:
        return self.items.get(sku, UNKNOWN_ITEM)

    def stop_fields(self, source: Source) -> dict[str, Any]:
        """What an open stop says about its source at present."""
        return _USUAL_FIELDS | self.brief_fields(source)

    def brief_fields(self, source: Source) -> dict[str, Any]:
        """As `stop_fields`, without those that are at their default."""
        sku, fixed_slot, own_weight = source
        item = self.items.get(sku, UNKNOWN_ITEM)
        slot = fixed_slot or item.slot
        weight = item.unit_weight if own_weight is None else own_weight
        fields: dict[str, Any] = {
            "slot": slot,
            "sku": sku,
            "name": item.name,
            "barcode": item.barcode,
            "unit_weight": weight,
        }
        if item.barcodes:
            fields["barcodes"] = item.barcodes
        if fixed_slot is not None:
            fields["fixed_slot"] = fixed_slot
        if own_weight is not None:
            fields["own_weight"] = own_weight
        if slot not in self.engine.slot_numbers:
            fields.update(slot=None, unavailable="no_slot")
            if item.lifted_to and not fixed_slot and weight <= self.geometry.carry_capacity:
                fields["waiting_for"] = "move"
        elif weight > self.geometry.carry_capacity:
            fields["unavailable"] = "too_heavy"
        elif slot in self.empty_slots:
            fields.update(unavailable="empty", waiting_for="exchange")
        return fields


# Of the row of `zones` at hand. An exchange follows its item.
EMPTY_SLOTS = """ARRAY(
    SELECT CASE WHEN item_id IS NULL THEN slot ELSE (SELECT slot FROM items WHERE id = item_id) END
    FROM exchanges WHERE zone_id = zones.id AND status = 'open' AND cause = 'empty'
)"""

# Changes whenever the zone or its items do. The version alone could come round again after a restore.
STAMP = "concat_ws('/', id, version, xmin)"

_STATE = f"""
    SELECT json_build_object(
        'zone_id', id, 'version', version, 'stamp', {STAMP},
        'geometry', json_build_object({", ".join(f"'{name}', {name}" for name in Geometry.model_fields)}),
        'items', (
            SELECT coalesce(json_object_agg(sku, json_build_array({", ".join(OrderedItem._fields)})), '{{}}')
            FROM items
            WHERE zone_id = zones.id AND sku = ANY(ARRAY(SELECT json_array_elements_text(%s::json)))
        ),
        'empty_slots', {EMPTY_SLOTS},
        'has_counts', EXISTS (SELECT FROM stillage_counts WHERE zone_id = zones.id),
        'has_route', EXISTS (
            SELECT FROM routes WHERE zone_id = zones.id AND order_id = %s AND status <> 'cancelled'
        )
    )::text
    FROM zones WHERE name = %s
"""


async def fetch_state(
    async_database: AsyncDatabase, zone: str, skus: Iterable[str], order_id: str | None
) -> ZoneState:
    """From the event loop."""
    read = _parsed(zone, await async_database.ask(_STATE, (to_json(list(skus)).decode(), order_id, zone)))
    return ZoneState(**vars(read), engine=await fetch_zone(async_database, read.geometry))


def load_state(
    connection: sa.Connection, zone: str, skus: Iterable[str], order_id: str | None = None
) -> ZoneState:
    found = run(connection, _STATE, (to_json(list(skus)).decode(), order_id, zone))
    read = _parsed(zone, found[0][0] if found else None)
    return ZoneState(**vars(read), engine=load_zone(connection, read.geometry))


def _parsed(zone: str, found: str | None) -> _Read:
    if found is None:
        raise unknown_zone(zone)
    return _READ.validate_json(found)
