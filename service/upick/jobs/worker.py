"""The worker process. At any trouble with the database it ends, and its supervisor starts a fresh one."""

import asyncio
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any, LiteralString

from procrastinate import PsycopgConnector
from psycopg import AsyncConnection, OperationalError

from upick.db.async_database import AsyncDatabase
from upick.db.connections import session_set_up
from upick.db.database import Database
from upick.engine import slotting
from upick.engine.jit import when_compiling
from upick.events.feed import prune_events
from upick.jobs.tasks import job_app
from upick.jobs.upkeep import keep_up
from upick.logs import configure_logging, first_line, log
from upick.settings import Settings, load_settings
from upick.webhooks.dispatching import dispatch

# A plan that someone waits for need not queue behind one long nightly run.
_JOBS_AT_ONCE = 2
# Searches take what processor time the API leaves.
_NICENESS = 10
# Enough for a search to reach its next progress report, and hand its job back.
STOP_SECONDS = 5
_PRUNE_SECONDS = 600


class _Connector(PsycopgConnector):
    """If the end of a job cannot be recorded, it stays `doing` for as long as its worker's heart beats."""

    on_failure: Callable[[], None]

    async def execute_query_async(self, query: LiteralString, **arguments: Any) -> None:
        try:
            await super().execute_query_async(query, **arguments)
        except Exception:
            self.on_failure()
            raise


async def _work(database: Database, settings: Settings, stopping: threading.Event) -> None:
    silence = settings.worker_timeout_seconds

    async def set_up(connection: AsyncConnection) -> None:
        await connection.execute(session_set_up(settings.statement_timeout_seconds).encode())
        await connection.commit()

    connector = _Connector(
        conninfo=database.conninfo, configure=set_up, min_size=1, max_size=3, timeout=STOP_SECONDS
    )
    connector.on_failure = stopping.set
    await asyncio.to_thread(keep_up, database, silence)
    async with job_app(connector, database, settings, stopping).open_async() as app:
        worker = asyncio.create_task(
            app.run_worker_async(
                concurrency=_JOBS_AT_ONCE,
                delete_jobs="always",
                install_signal_handlers=False,
                fetch_job_polling_interval=1,
                update_heartbeat_interval=silence / 5,
                stalled_worker_timeout=silence,
            )
        )
        # Waiting for a connection costs nobody anything here, so a few serve all webhooks.
        async_database = AsyncDatabase(database.conninfo, settings.model_copy(update={"pool_size": 2}))
        tasks = [
            worker,
            *map(asyncio.create_task, (dispatch(async_database), _prune(async_database, settings))),
        ]
        log("worker_started", pid=os.getpid())
        while not await asyncio.to_thread(stopping.wait, min(5, silence / 2)):
            if any(task.done() for task in tasks):
                break
            await asyncio.to_thread(keep_up, database, silence)
        stopping.set()
        for task in tasks:
            task.cancel()
        ended, _ = await asyncio.wait(tasks, timeout=STOP_SECONDS)
        for task in ended:
            if not task.cancelled():
                task.result()


async def _prune(async_database: AsyncDatabase, settings: Settings) -> None:
    while True:
        with suppress(OperationalError):
            await prune_events(async_database, timedelta(days=settings.event_retention_days))
        await asyncio.sleep(_PRUNE_SECONDS)


def _stop_with_supervisor(stopping: threading.Event) -> None:
    """Its end of the pipe closes when it wants us to stop, and also when it is killed."""
    os.read(sys.stdin.fileno(), 1)
    stopping.set()


def _end_after_stopping(stopping: threading.Event) -> None:
    """A thread inside the compiler or a kernel cannot be interrupted. Its job is found as a dead worker's."""
    stopping.wait()
    threading.Event().wait(STOP_SECONDS)
    os._exit(1)


def main() -> None:
    settings, stopping = load_settings(), threading.Event()
    configure_logging(settings)
    os.nice(_NICENESS)
    # Ctrl-C reaches the whole process group. The supervisor passes it on once requests have drained.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    for helper in (_stop_with_supervisor, _end_after_stopping):
        threading.Thread(target=helper, args=(stopping,), daemon=True).start()
    waiting = "Compiling the slotting search for this machine, once. Plans wait up to a minute for it."
    when_compiling(lambda: log("compiling", message=waiting))
    threading.Thread(target=slotting.warm_up, daemon=True).start()
    assert settings.database_url is not None

    async def work_then_exit(database: Database) -> None:
        try:
            await _work(database, settings, stopping)
        except Exception as error:
            log("worker_failed", logging.WARNING, cause=first_line(error.__cause__ or error))
            os._exit(1)
        os._exit(0)

    asyncio.run(work_then_exit(Database(settings.database_url.get_secret_value(), settings)))


if __name__ == "__main__":
    main()
