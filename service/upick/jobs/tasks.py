"""Which work each queued job stands for."""

import threading
from collections.abc import Callable
from functools import partial
from uuid import UUID

import sqlalchemy as sa
from procrastinate import App, RetryStrategy
from procrastinate.connector import BaseAsyncConnector

from upick.comparisons.service import compute_comparison
from upick.db.database import Database
from upick.db.queue import Task
from upick.db.tables.plans import comparisons, nightly_runs, plan_steps, plans
from upick.db.work import Attempt, OnFailure, work_on
from upick.nightly.run import run_nightly
from upick.plans.computing import compute_plan, tell_of_failure
from upick.plans.sites.computing import compute_step, fail_plan
from upick.settings import Settings

Work = Callable[[Attempt], None]


def job_app(
    connector: BaseAsyncConnector, database: Database, settings: Settings, stopping: threading.Event
) -> App:
    app = App(connector=connector)

    def register(task: Task, table: sa.Table, work: Work, on_failure: OnFailure | None = None) -> None:
        # Only an outage or a stop gets this far. The row counts the attempts, and ends them.
        @app.task(name=task, retry=RetryStrategy(wait=1))
        def run(row_id: str) -> None:
            work_on(database, table, UUID(row_id), work, stopping, on_failure)

    register("compute_plan", plans, compute_plan, tell_of_failure)
    register("compute_plan_step", plan_steps, compute_step, fail_plan)
    register("compute_comparison", comparisons, compute_comparison)
    register(
        "run_nightly", nightly_runs, partial(run_nightly, retention_days=settings.history_retention_days)
    )
    return app
