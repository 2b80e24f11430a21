from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any
from uuid import UUID, uuid4

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import distinct_on, insert

from upick.db.paging import Page, Paging, read_page
from upick.db.tables.plans import nightly_runs as runs
from upick.db.tables.zones import sites, zones
from upick.errors import Problem
from upick.nightly.schemas import RunAnswer, RunList, SiteRunAnswer, SiteRunList

_RUNS = sa.select(
    runs.c.id.label("run_id"),
    zones.c.name.label("zone"),
    sites.c.name.label("site"),
    *runs.c["night", "status", "progress", "attempts", "orders", "outcome", "detail", "plan_id", "error"],
    *runs.c["created_at", "finished_at"],
).select_from(
    runs.outerjoin(zones, zones.c.id == runs.c.zone_id).outerjoin(sites, sites.c.id == runs.c.site_id)
)


def insert_run(connection: sa.Connection, owner: Mapping[str, int], night: date | None) -> UUID | None:
    """None if that night has its run already."""
    statement = insert(runs).values(id=uuid4(), **owner, night=night, status="queued")
    run_id: UUID | None = connection.scalar(statement.on_conflict_do_nothing().returning(runs.c.id))
    return run_id


def get_run(connection: sa.Connection, run_id: UUID) -> RunAnswer | SiteRunAnswer:
    row = connection.execute(_RUNS.where(runs.c.id == run_id)).first()
    if row is None:
        raise Problem(404, "unknown_run", f"There is no nightly run {run_id}.")
    return SiteRunAnswer.model_validate(row) if row.site else RunAnswer.model_validate(row)


def _newest_runs(connection: sa.Connection, is_wanted: sa.ColumnElement[bool], paging: Paging) -> Page:
    return read_page(connection, _RUNS.where(is_wanted), runs.c.number, paging, newest_first=True)


def list_runs(connection: sa.Connection, zone_id: int, paging: Paging) -> RunList:
    page = _newest_runs(connection, runs.c.zone_id == zone_id, paging)
    return RunList(runs=list(map(RunAnswer.model_validate, page.rows)), next_cursor=page.next_cursor)


def list_site_runs(connection: sa.Connection, site_id: int, paging: Paging) -> SiteRunList:
    page = _newest_runs(connection, runs.c.site_id == site_id, paging)
    return SiteRunList(runs=list(map(SiteRunAnswer.model_validate, page.rows)), next_cursor=page.next_cursor)


def timetables(connection: sa.Connection) -> Iterator[tuple[dict[str, int], sa.Row[*tuple[Any, ...]]]]:
    """Each zone's, and then each site's, which is that of its first zone."""
    first_zones = (
        sa.select(sites.c.id)
        .join_from(zones, sites, zones.c.site == sites.c.name)
        .ext(distinct_on(sites.c.id))
    )
    for column, table, owners in (
        ("zone_id", zones, sa.select(zones.c.id).order_by(zones.c.id)),
        ("site_id", sites, first_zones.order_by(sites.c.id, zones.c.name)),
    ):
        last_night = (
            sa.select(sa.func.max(runs.c.night)).where(runs.c[column] == table.c.id).scalar_subquery()
        )
        times = (*zones.c["timezone", "nightly_at", "created_at"], last_night.label("last_night"))
        for row in connection.execute(owners.add_columns(*times)).all():
            yield {column: row.id}, row


def seconds_since_success(connection: sa.Connection) -> dict[str, float]:
    """By zone. One that has never had a good run counts from its creation, so that an alert still fires."""
    good = sa.select(runs.c.finished_at).where(runs.c.zone_id == zones.c.id, runs.c.status == "succeeded")
    last = sa.func.coalesce(
        good.order_by(runs.c.number.desc()).limit(1).scalar_subquery(), zones.c.created_at
    )
    ages = sa.select(zones.c.name, sa.extract("epoch", sa.func.now() - last))
    return {name: float(age) for name, age in connection.execute(ages)}
