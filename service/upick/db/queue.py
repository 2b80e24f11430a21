"""Hand work to the workers, in the transaction that asks for it."""

from typing import Literal
from uuid import UUID

import sqlalchemy as sa
from procrastinate import App, SyncPsycopgConnector

from upick.db.database import driver_connection

# These names are stored in queued jobs, so a later release must still know them.
Task = Literal["compute_plan", "compute_comparison", "run_nightly", "compute_plan_step"]

# Never opened: every job is written through the caller's connection.
_queue = App(connector=SyncPsycopgConnector())


def defer(
    connection: sa.Connection, task: Task, row_id: UUID, *, urgent: bool, lock: str | None = None
) -> None:
    """Queue `task` for the row that describes it. Jobs with the same `lock` run one after another."""
    job = _queue.configure_task(
        task, lock=lock, priority=int(urgent), connection=driver_connection(connection)
    )
    job.defer(row_id=str(row_id))
