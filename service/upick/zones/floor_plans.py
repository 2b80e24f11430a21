"""Store each floor plan once, under a digest of its content, and keep those in use in memory.

Routes, plans and layouts hold only the digest. It never means anything else, so the cache cannot go stale.
"""

import hashlib
import threading
from functools import lru_cache

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from upick.db.async_database import AsyncDatabase
from upick.db.tables.zones import floor_plans
from upick.engine import FloorPlan, Slot, Zone
from upick.errors import Problem
from upick.zones.schemas import FloorPlanAnswer, FloorPlanRequest, Geometry

# About 60 MB, or fifty zones of the largest size.
_MOST_CACHED_SLOTS = 200_000
_CONTENT = "SELECT content FROM floor_plans WHERE id = %s LIMIT 1"

_cached: dict[str, FloorPlan] = {}
_cache_lock = threading.Lock()


def engine_floor_plan(given: FloorPlanRequest | FloorPlanAnswer) -> FloorPlan:
    return FloorPlan(given.length, given.width, [Slot(**vars(slot)) for slot in given.slots])


def engine_zone(geometry: Geometry, floor_plan: FloorPlan | None = None) -> Zone:
    """`floor_plan` is the one that `geometry` names. If it is not at hand, call `load_zone`."""
    return _cached_zone(geometry, id(floor_plan), floor_plan)


@lru_cache(maxsize=64)
def _cached_zone(geometry: Geometry, _identity: int, floor_plan: FloorPlan | None) -> Zone:
    """With its identity in the key, a floor plan is never compared slot by slot with an equal one."""
    return Zone(**geometry.model_dump(exclude={"floor_plan_id"}), floor_plan=floor_plan)


def load_zone(connection: sa.Connection, geometry: Geometry) -> Zone:
    """The zone that a route, plan or layout was made for."""
    return engine_zone(geometry, load_floor_plan(connection, geometry.floor_plan_id))


async def fetch_zone(async_database: AsyncDatabase, geometry: Geometry) -> Zone:
    """As `load_zone`, from the event loop."""
    if (plan_id := geometry.floor_plan_id) is None:
        return engine_zone(geometry, None)
    floor_plan = _cached.get(plan_id) or _remember(plan_id, await async_database.ask(_CONTENT, (plan_id,)))
    return engine_zone(geometry, floor_plan)


def load_floor_plan(connection: sa.Connection, plan_id: str | None) -> FloorPlan | None:
    if plan_id is None:
        return None
    return _cached.get(plan_id) or _remember(
        plan_id, connection.exec_driver_sql(_CONTENT, (plan_id,)).scalar()
    )


def former_floor_plan(connection: sa.Connection, zone_id: int, plan_id: str) -> FloorPlanAnswer:
    """One that this zone has, or has had."""
    content = connection.scalar(sa.select(floor_plans.c.content).filter_by(id=plan_id, zone_id=zone_id))
    if content is None:
        raise _unknown(plan_id)
    return FloorPlanAnswer.model_validate_json(content)


def floor_plan_id(floor_plan: FloorPlan) -> str:
    return hashlib.sha256(_content(floor_plan).encode()).hexdigest()[:32]


def save_floor_plan(connection: sa.Connection, zone_id: int, floor_plan: FloorPlan) -> None:
    row = {"id": floor_plan_id(floor_plan), "zone_id": zone_id, "content": _content(floor_plan)}
    connection.execute(insert(floor_plans).values(row).on_conflict_do_nothing())


def _content(floor_plan: FloorPlan) -> str:
    return FloorPlanAnswer.model_validate(floor_plan).model_dump_json()


def _remember(plan_id: str, content: str | None) -> FloorPlan:
    if content is None:
        raise _unknown(plan_id)
    floor_plan = engine_floor_plan(FloorPlanAnswer.model_validate_json(content))
    with _cache_lock:
        _cached[plan_id] = floor_plan
        while sum(len(kept.slots) for kept in _cached.values()) > _MOST_CACHED_SLOTS:
            del _cached[next(iter(_cached))]
    return floor_plan


def _unknown(plan_id: str) -> Problem:
    return Problem(404, "unknown_floor_plan", f"This zone has never had a floor plan {plan_id!r}.")
