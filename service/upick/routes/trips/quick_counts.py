"""Read a single route, and store one more count in it, without leaving the event loop.

No lock is held in between. The count is written only if the row is still the one that was read. What takes
more than that, such as a batch, a stale route or the last stop, is left to a transaction.
"""

from dataclasses import dataclass
from uuid import UUID

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import psycopg

from upick.db.async_database import AsyncDatabase
from upick.db.tables.routes import routes
from upick.routes.queries import ROUTES
from upick.routes.records import StoredRoute
from upick.routes.terminals import noting_seen
from upick.routes.trips.storing import as_column
from upick.routes.trips.trip import Trip

_SINGLE = ROUTES.add_columns(sa.literal_column("routes.xmin::text").label("row_version")).where(
    routes.c.id == sa.bindparam("route_id"), routes.c.batch_id.is_(None)
)
_NAMES = _SINGLE.selected_columns.keys()
_READ = str(_SINGLE.compile(dialect=psycopg.dialect()))  # type: ignore[no-untyped-call]
_WRITE = f"""
    WITH counted AS (
        UPDATE routes SET itinerary = %(itinerary)s
        WHERE id = (
            SELECT id FROM routes WHERE id = %(id)s AND xmin = %(row_version)s::xid FOR UPDATE SKIP LOCKED
        )
        RETURNING zone_id
    ), seen AS ({noting_seen("SELECT zone_id FROM counted")})
    SELECT true FROM counted
"""


@dataclass(frozen=True)
class Fetched:
    trip: Trip
    row_version: str


async def fetch_route(async_database: AsyncDatabase, route_id: UUID) -> Fetched | None:
    """None unless it is in no batch, and up to date."""
    row = await async_database.first_row(_READ, {"route_id": route_id}, instant=True)
    if row is None:
        return None
    route = StoredRoute.model_validate(dict(zip(_NAMES, row, strict=True)))
    return None if route.is_stale else Fetched(Trip.of(route), row[-1])


async def store_count(
    async_database: AsyncDatabase, fetched: Fetched, counted: Trip, terminal: str | None
) -> bool:
    """Whether it is stored. If not, nothing has changed."""
    before, after = fetched.trip.lead, counted.lead
    if (
        before.has_counts
        or not before.is_open
        or vars(before) != vars(after) | {"itinerary": before.itinerary}
    ):
        return False
    row = {"id": after.route_id, "row_version": fetched.row_version, "itinerary": as_column(after.itinerary)}
    return bool(await async_database.ask(_WRITE, row | {"terminal": terminal}))
