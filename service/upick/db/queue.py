"""Hand work to the workers, in the transaction that asks for it."""

from typing import Literal

import sqlalchemy as sa
from procrastinate import App, SyncPsycopgConnector

from upick.db.database import driver_connection

Task = Literal["compute_plan", "compare_policies", "rank_shapes", "run_nightly"]

# Never opened: every job is written through the caller's connection.
_queue = App(connector=SyncPsycopgConnector())


def defer(
    connection: sa.Connection, task: Task, row_id: str, *, lock: str | None = None, urgent: bool
) -> None:
    """Queue `task` for the row that describes it. Jobs with the same `lock` run one after another."""
    _queue.configure_task(
        task, lock=lock, priority=int(urgent), connection=driver_connection(connection)
    ).defer(row_id=row_id)
