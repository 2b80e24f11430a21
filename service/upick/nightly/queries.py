from collections.abc import Sequence
from datetime import date
from typing import Any
from uuid import UUID, uuid4

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from upick.db.paging import Paging, read_page
from upick.db.tables.plans import nightly_runs as runs
from upick.db.tables.zones import zones
from upick.errors import Problem
from upick.nightly.schemas import RunAnswer, RunList

_RUNS = sa.select(
    runs.c.id.label("run_id"),
    zones.c.name.label("zone"),
    *runs.c["night", "status", "progress", "attempts", "orders", "outcome", "detail", "plan_id", "error"],
    *runs.c["created_at", "finished_at"],
).join_from(runs, zones)


def insert_run(connection: sa.Connection, zone_id: int, night: date | None) -> UUID | None:
    """None if that night has its run already."""
    statement = insert(runs).values(id=uuid4(), zone_id=zone_id, night=night, status="queued")
    run_id: UUID | None = connection.scalar(statement.on_conflict_do_nothing().returning(runs.c.id))
    return run_id


def get_run(connection: sa.Connection, run_id: UUID) -> RunAnswer:
    row = connection.execute(_RUNS.where(runs.c.id == run_id)).first()
    if row is None:
        raise Problem(404, "unknown_run", f"There is no nightly run {run_id}.")
    return RunAnswer.model_validate(row)


def list_runs(connection: sa.Connection, zone_id: int, paging: Paging) -> RunList:
    page = read_page(
        connection, _RUNS.where(runs.c.zone_id == zone_id), runs.c.number, paging, newest_first=True
    )
    return RunList(runs=list(map(RunAnswer.model_validate, page.rows)), next_cursor=page.next_cursor)


def timetables(connection: sa.Connection) -> Sequence[sa.Row[*tuple[Any, ...]]]:
    last_night = sa.select(sa.func.max(runs.c.night)).where(runs.c.zone_id == zones.c.id).scalar_subquery()
    columns = (*zones.c["id", "timezone", "nightly_at", "created_at"], last_night.label("last_night"))
    return connection.execute(sa.select(*columns).order_by(zones.c.id)).all()


def seconds_since_success(connection: sa.Connection) -> dict[str, float]:
    """By zone. One that has never had a good run counts from its creation, so that an alert still fires."""
    good = sa.select(runs.c.finished_at).where(runs.c.zone_id == zones.c.id, runs.c.status == "succeeded")
    last = sa.func.coalesce(
        good.order_by(runs.c.number.desc()).limit(1).scalar_subquery(), zones.c.created_at
    )
    ages = sa.select(zones.c.name, sa.extract("epoch", sa.func.now() - last))
    return {name: float(age) for name, age in connection.execute(ages)}
