"""Share the embedded Postgres between commands: the first one in starts it, and the last one out stops it."""

import fcntl
import logging
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from upick.db.embedded.cluster import Cluster
from upick.errors import SetupError
from upick.logs import log

_WATCH_SECONDS = 1.0


@contextmanager
def embedded_postgres(data_dir: Path) -> Iterator[str]:
    """Give the URL of the server in `data_dir`, and start it again should it die.

    The kernel drops a killed process's locks, so a hard kill leaves nothing to clean up by hand.
    """
    data_dir = data_dir.expanduser().resolve()
    cluster = Cluster(data_dir)
    with ExitStack() as stack:
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            users = stack.enter_context(_opened(data_dir / "users.lock"))
        except OSError as error:
            raise SetupError(
                f"Cannot keep data in {data_dir}: {error.strerror}. Set UPICK_DATA_DIR."
            ) from None
        stack.callback(_leave, cluster, users)
        with _in_control(cluster):
            fcntl.flock(users, fcntl.LOCK_SH)
            url = cluster.start()
        if runtime := cluster.runtime():
            # systemd-tmpfiles spares a folder that is locked.
            with suppress(PermissionError):
                fcntl.flock(stack.enter_context(_opened(runtime, os.O_RDONLY)), fcntl.LOCK_SH)
        stack.enter_context(_watched(cluster))
        yield url


def _leave(cluster: Cluster, users: int) -> None:
    with _in_control(cluster):
        fcntl.flock(users, fcntl.LOCK_UN)
        with suppress(BlockingIOError):
            fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
            cluster.stop()
            fcntl.flock(users, fcntl.LOCK_UN)


@contextmanager
def _watched(cluster: Cluster) -> Iterator[None]:
    leaving = threading.Event()

    def watch() -> None:
        while not leaving.wait(_WATCH_SECONDS):
            if cluster.postmaster() is None:
                log("embedded_postgres_restarting", logging.WARNING)
                try:
                    with _in_control(cluster):
                        cluster.start()
                except (SetupError, OSError) as error:
                    log("embedded_postgres_failed", logging.ERROR, cause=str(error))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        leaving.set()
        watcher.join()


@contextmanager
def _in_control(cluster: Cluster) -> Iterator[None]:
    with _opened(cluster.folder.with_name("control.lock")) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def _opened(path: Path, flags: int = os.O_RDWR | os.O_CREAT) -> Iterator[int]:
    descriptor = os.open(path, flags, 0o600)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
