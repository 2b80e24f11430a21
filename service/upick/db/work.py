"""Work on a row that a job points to, so that it is finished once however often the job is started."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from uuid import UUID

import sqlalchemy as sa

from upick.db.database import UNAVAILABLE, Database
from upick.db.tables.plans import snapshots
from upick.engine import InputError
from upick.errors import Problem
from upick.logs import first_line, log

# Work that takes its worker down, say for want of memory, must not be taken up for ever.
MAX_ATTEMPTS = 5
MAX_WAITING = 20
_REPORT_SECONDS = 0.5

# Called with the row's id, in the transaction that stores the failure.
OnFailure = Callable[[sa.Connection, UUID], None]


class Interrupted(Exception):
    """The worker is stopping. The job goes back into the queue."""


class _Overtaken(Exception):
    """The row was finished or taken up by someone else meanwhile."""


class Attempt:
    """Only the latest attempt may write, so a worker that was wrongly given up for dead does no harm."""

    def __init__(
        self, database: Database, table: sa.Table, row_id: UUID, number: int, stopping: threading.Event
    ) -> None:
        self.database = database
        self.row_id = row_id
        self._own_row = table.update().where(
            table.c.id == row_id, table.c.attempts == number, table.c.finished_at.is_(None)
        )
        self._stopping = stopping
        self._reported_at = 0.0

    def update(self, connection: sa.Connection, **values: object) -> None:
        if not connection.execute(self._own_row.values(values)).rowcount:
            raise _Overtaken

    def report(self, share: float) -> None:
        """Store the progress now and then, and end the work if it is no longer wanted."""
        if self._stopping.is_set():
            raise Interrupted
        if time.monotonic() - self._reported_at > _REPORT_SECONDS:
            with suppress(*UNAVAILABLE), self.database.begin() as connection:
                self.update(connection, progress=round(share, 3))
            self._reported_at = time.monotonic()

    def finish(self, connection: sa.Connection, **values: object) -> None:
        self.update(connection, finished_at=sa.func.now(), progress=1, **values)
        drop_snapshot(connection, self.row_id)


def drop_snapshot(connection: sa.Connection, row_id: UUID) -> None:
    connection.execute(snapshots.delete().where(snapshots.c.id == row_id))


def check_room(connection: sa.Connection, table: sa.Table, owner: Mapping[str, int]) -> None:
    waiting = sa.select(sa.func.count()).select_from(table).filter_by(**owner, finished_at=None)
    if connection.execute(waiting).scalar_one() >= MAX_WAITING:
        whose = "site" if "site_id" in owner else "zone"
        detail = (
            f"{MAX_WAITING} {table.name} of this {whose} are still waiting. Check that a worker is running."
        )
        raise Problem(429, "too_much_waiting", detail)


def work_on(
    database: Database,
    table: sa.Table,
    row_id: UUID,
    work: Callable[[Attempt], None],
    stopping: threading.Event,
    on_failure: OnFailure | None = None,
) -> None:
    """Run `work`, which ends by calling `finish`. A failure is stored, unless trying again may help."""
    unfinished = table.update().where(table.c.id == row_id, table.c.finished_at.is_(None))
    with database.begin() as connection:
        number = connection.scalar(
            unfinished.values(attempts=table.c.attempts + 1).returning(table.c.attempts)
        )
    if number is None:
        return
    attempt, about = Attempt(database, table, row_id, number, stopping), {"table": table.name, "id": row_id}
    with suppress(_Overtaken):
        try:
            if number > MAX_ATTEMPTS:
                raise Problem(
                    500, "interrupted", f"It was interrupted {MAX_ATTEMPTS} times. See the worker's log."
                )
            log("work_started", **about, attempt=number)
            work(attempt)
            log("work_finished", **about)
        except (Interrupted, _Overtaken, *UNAVAILABLE):
            raise
        except Exception as error:
            explained = isinstance(error, Problem | InputError)
            log("work_failed", logging.ERROR, None if explained else error, **about, cause=first_line(error))
            with database.begin() as connection:
                cause = str(error) if explained else f"{type(error).__name__}: {first_line(error)}"
                attempt.finish(connection, status="failed", error=cause)
                if on_failure:
                    on_failure(connection, row_id)
