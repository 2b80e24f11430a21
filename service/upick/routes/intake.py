"""The two statements of a new order."""

import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa
from pydantic import BaseModel

from upick.db.express import Express
from upick.zones.queries import unknown_zone
from upick.zones.schemas import Geometry


class OrderedItem(NamedTuple):
    id: int
    name: str | None
    barcode: str | None
    unit_weight: float
    units_per_stillage: int | None
    slot: str | None


class Scene(BaseModel):
    """What routing an order needs, all as of one moment."""

    zone_id: int
    version: int
    geometry: Geometry
    items: dict[str, OrderedItem]
    has_route: bool


_SCENE = f"""
    SELECT json_build_object(
        'zone_id', id, 'version', version,
        'geometry', json_build_object({", ".join(f"'{name}', {name}" for name in Geometry.model_fields)}),
        'items', (
            SELECT coalesce(json_object_agg(sku, json_build_array({", ".join(OrderedItem._fields)})), '{{}}')
            FROM items
            WHERE zone_id = zones.id AND sku = ANY(ARRAY(SELECT json_array_elements_text(%s::json)))
        ),
        'has_route', EXISTS (
            SELECT FROM routes WHERE zone_id = zones.id AND order_id = %s AND status <> 'cancelled'
        )
    )::text
    FROM zones WHERE name = %s
"""

_INSERT = """
    INSERT INTO routes (id, zone_id, order_id, status, revision, zone_version, item_ids, quantities, method,
                        asked_base_x, itinerary, total_cost, sweep_cost)
    VALUES (%(id)s, %(zone_id)s, %(order_id)s, 'planned', 1, %(zone_version)s, %(item_ids)s, %(quantities)s,
            %(method)s, %(asked_base_x)s, %(itinerary)s, %(total_cost)s, %(sweep_cost)s)
    ON CONFLICT (zone_id, order_id) WHERE status <> 'cancelled' DO NOTHING
    RETURNING created_at
"""


async def read_scene(express: Express, zone: str, skus: Iterable[str], order_id: str | None) -> Scene:
    found = await express.ask(_SCENE, (json.dumps(list(skus)), order_id, zone))
    if found is None:
        raise unknown_zone(zone)
    return Scene.model_validate_json(found)


def read_scene_within(connection: sa.Connection, zone: str, skus: Iterable[str]) -> Scene:
    """Within a transaction, for a zone that is known to exist."""
    found = connection.exec_driver_sql(_SCENE, (json.dumps(list(skus)), None, zone)).scalar_one()
    return Scene.model_validate_json(found)


async def insert_route(express: Express, values: Mapping[str, object]) -> datetime | None:
    """Commit the route, and return its time of creation, or None if the order has a route already."""
    # psycopg would inspect the lists element by element.
    arrays = {name: "{" + str(values[name])[1:-1] + "}" for name in ("item_ids", "quantities")}
    created_at: datetime | None = await express.ask(_INSERT, {**values, **arrays})
    return created_at
