"""All that slotting needs of a zone, as it stands at one moment."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar
from uuid import UUID

import numpy as np
import sqlalchemy as sa
from pydantic import BaseModel

from upick.db.database import allow_long_work
from upick.db.tables.plans import snapshots
from upick.engine import Demand, Item, Rules, Zone
from upick.history.demand import load_window
from upick.zones.floor_plans import load_zone
from upick.zones.queries import item_rows
from upick.zones.records import StoredZone
from upick.zones.schemas import Geometry, ZoneRequest


class ZoneFacts(BaseModel):
    geometry: Geometry
    items: list[Item]
    blocked_slots: list[str]
    upper_weight_limit: float | None
    lift_cost: float
    orders_per_base: int = 1
    base_weight_limit: float | None = None


class HistoryFacts(BaseModel):
    orders_per_day: float
    demand_skus: tuple[str, ...]


class _Facts(ZoneFacts, HistoryFacts):
    pass


Facts = TypeVar("Facts", bound=HistoryFacts)


@dataclass(frozen=True)
class Snapshot:
    geometry: Geometry
    zone: Zone
    items: list[Item]
    rules: Rules
    lift_cost: float
    orders_per_day: float
    demand: Demand

    @property
    def slots(self) -> dict[str, str]:
        return {item.sku: item.slot for item in self.items if item.slot}


def rules_of(zone: StoredZone | ZoneRequest | ZoneFacts) -> Rules:
    return Rules(
        tuple(zone.blocked_slots), zone.upper_weight_limit, zone.orders_per_base, zone.base_weight_limit
    )


def engine_item(row: sa.Row[*tuple[Any, ...]]) -> Item:
    return Item(row.sku, row.unit_weight, row.units_per_stillage, row.slot, row.pinned, row.level, row.size)


def items_of(connection: sa.Connection, zone: StoredZone) -> list[Item]:
    return list(map(engine_item, item_rows(connection, zone.id)))


def take_snapshot(connection: sa.Connection, zone: StoredZone) -> Snapshot:
    """The zone must be locked, so that its geometry and items belong together."""
    allow_long_work(connection)
    window = load_window(connection, zone)
    items, per_day = items_of(connection, zone), len(window.demand) / window.days
    return Snapshot(zone.geometry, zone.engine, items, rules_of(zone), zone.lift_cost, per_day, window.demand)


def save_snapshot(connection: sa.Connection, row_id: UUID, zone: StoredZone, snapshot: Snapshot) -> None:
    demand = snapshot.demand
    facts = _Facts(
        geometry=snapshot.geometry,
        items=snapshot.items,
        blocked_slots=list(snapshot.rules.blocked_slots),
        upper_weight_limit=snapshot.rules.upper_weight_limit,
        lift_cost=snapshot.lift_cost,
        orders_per_day=snapshot.orders_per_day,
        demand_skus=demand.skus,
        orders_per_base=snapshot.rules.orders_per_base,
        base_weight_limit=snapshot.rules.base_weight_limit,
    )
    store(connection, row_id, zone.as_owner, facts, demand)


def store(
    connection: sa.Connection, row_id: UUID, owner: Mapping[str, int], facts: HistoryFacts, demand: Demand
) -> None:
    text, content = np.frombuffer(facts.model_dump_json().encode(), np.uint8), io.BytesIO()
    lines = np.stack((demand.items, demand.quantities)).astype(np.int32)
    np.savez(content, facts=text, starts=demand.starts, lines=lines)
    connection.execute(snapshots.insert().values(id=row_id, **owner, content=content.getvalue()))


def fetch(connection: sa.Connection, row_id: UUID, model: type[Facts]) -> tuple[Facts, Demand]:
    allow_long_work(connection)
    content = connection.execute(sa.select(snapshots.c.content).where(snapshots.c.id == row_id)).scalar_one()
    with np.load(io.BytesIO(content)) as arrays:
        facts = model.model_validate_json(arrays["facts"].tobytes())
        return facts, Demand(facts.demand_skus, arrays["starts"], *arrays["lines"].astype(np.int64))


def load_snapshot(connection: sa.Connection, row_id: UUID) -> Snapshot:
    facts, demand = fetch(connection, row_id, _Facts)
    rules = rules_of(facts)
    zone = load_zone(connection, facts.geometry)
    return Snapshot(facts.geometry, zone, facts.items, rules, facts.lift_cost, facts.orders_per_day, demand)
