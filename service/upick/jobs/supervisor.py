"""Keep a worker process running. It is a process, so that a search never holds the API's interpreter."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from upick.db.database import UNAVAILABLE, Database
from upick.logs import log
from upick.settings import Settings

_RESTART_SECONDS = 1
_KILL_SECONDS = 10


@contextmanager
def supervised_worker(database: Database, settings: Settings) -> Iterator[None]:
    leaving = threading.Event()
    environment = os.environ | {"UPICK_DATABASE_URL": database.url, "UPICK_LOG_LEVEL": settings.log_level}
    thread = threading.Thread(target=_supervise, args=(database, environment, leaving), daemon=True)
    thread.start()
    try:
        yield
    finally:
        leaving.set()
        thread.join()


def _supervise(database: Database, environment: dict[str, str], leaving: threading.Event) -> None:
    while not leaving.is_set():
        with suppress(*UNAVAILABLE):
            database.connect().close()
            _run_worker(environment, leaving)
        leaving.wait(_RESTART_SECONDS)


def _run_worker(environment: dict[str, str], leaving: threading.Event) -> None:
    # -P: a folder named like one of our imports in the working directory must not be imported.
    command = [sys.executable, "-P", "-m", "upick.jobs.worker"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as worker:
        while worker.poll() is None and not leaving.wait(0.1):
            pass
        if not leaving.is_set():
            log("worker_ended", logging.WARNING, exit_code=worker.returncode)
        try:
            worker.communicate(timeout=_KILL_SECONDS)
        except subprocess.TimeoutExpired:
            worker.kill()
