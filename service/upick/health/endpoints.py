import asyncio
from typing import Literal
from uuid import uuid4

import sqlalchemy as sa
from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest

from upick.api.context import Db
from upick.api.fields import Answer
from upick.db.database import Database
from upick.db.migrate import current_revision, revisions
from upick.errors import Problem
from upick.keys.access import Anyone, check_all_zones
from upick.nightly.queries import seconds_since_success

router = APIRouter(tags=["Health"])

_READY_SECONDS = 2


class Health(Answer):
    status: Literal["live", "ready"]


@router.get("/health/live")
async def live() -> Health:
    """The process answers. No key is needed."""
    return Health(status="live")


def _revision_after_a_write(db: Database) -> str | None:
    """The write leaves nothing and waits for no other, but its commit needs all that an order's needs."""
    with db.begin() as connection:
        revision = current_revision(connection)
        if revision == revisions()[-1]:
            mark = {"mark": uuid4().hex}
            connection.execute(sa.text("INSERT INTO alembic_version VALUES (:mark)"), mark)
            connection.execute(sa.text("DELETE FROM alembic_version WHERE version_num = :mark"), mark)
        return revision


@router.get("/health/ready")
async def ready(db: Db, request: Request) -> Health:
    """The database is migrated and takes writes, and the solver is compiled; else 503. No key is needed."""
    if not request.app.state.solver_ready.is_set():
        raise Problem(503, "solver_compiling", "The solver is being compiled. That happens once.")
    try:
        # Not in the requests' thread pool, which a frozen database fills.
        revision = await asyncio.wait_for(asyncio.to_thread(_revision_after_a_write, db), _READY_SECONDS)
    except TimeoutError:
        raise Problem(503, "database_unavailable", "The database does not answer.") from None
    if revision != revisions()[-1]:
        detail = f"The database has schema {revision}, and this release needs {revisions()[-1]}."
        raise Problem(503, "schema_mismatch", detail)
    return Health(status="ready")


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(caller: Anyone, db: Db) -> Response:
    """For Prometheus. Any key will do that is not limited to some zones."""
    check_all_zones(caller)
    # Read from the database, so that every process reports the same.
    stored = CollectorRegistry()
    ages = Gauge(
        "upick_nightly_age_seconds", "Time since the last good nightly run.", ("zone",), registry=stored
    )
    with db.begin() as connection:
        for zone, seconds in seconds_since_success(connection).items():
            ages.labels(zone).set(seconds)
    return Response(generate_latest() + generate_latest(stored), media_type=CONTENT_TYPE_LATEST)
