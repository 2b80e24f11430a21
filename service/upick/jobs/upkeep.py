"""What every worker looks after between jobs: nights that are due, and jobs whose worker has died."""

import logging

import sqlalchemy as sa

from upick.db.database import Database, take_turns
from upick.db.migrate import check_known, current_revision
from upick.logs import log
from upick.nightly.schedule import start_due_runs

# A killed job stays `doing` and keeps its zone's lock. Procrastinate finds such jobs and retries them in two
# steps, between which a second worker could do the same; one statement under our lock cannot be doubled.
_REQUEUE = sa.text("""
    UPDATE procrastinate_jobs AS job SET status = 'todo', attempts = attempts + 1, worker_id = NULL
    WHERE status = 'doing' AND NOT EXISTS (
        SELECT FROM procrastinate_workers AS worker
        WHERE worker.id = job.worker_id AND last_heartbeat > now() - make_interval(secs => :silence)
    )
    RETURNING task_name
""")


def keep_up(database: Database, worker_timeout_seconds: float) -> None:
    with database.begin() as connection:
        take_turns(connection, "upkeep")
        check_known(current_revision(connection))
        for task in connection.scalars(_REQUEUE, {"silence": worker_timeout_seconds}).all():
            log("job_requeued", logging.WARNING, task=task)
        # The database's clock, so that workers on several machines agree.
        start_due_runs(connection, connection.execute(sa.select(sa.func.now())).scalar_one())
