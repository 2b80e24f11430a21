"""Share the embedded Postgres between commands: the first one in starts it, and the last one out stops it."""

import fcntl
import logging
import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from upick.db.embedded import locks
from upick.db.embedded.cluster import Cluster, Unreachable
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
            users = stack.enter_context(locks.opened(data_dir / "users.lock"))
        except OSError as error:
            raise SetupError(
                f"Cannot keep data in {data_dir}: {error.strerror}. Set UPICK_DATA_DIR."
            ) from None
        sockets = _short_way_to(cluster.folder, stack)
        with _in_control(cluster):
            has_users = locks.is_held(data_dir / "users.lock", fcntl.LOCK_EX)
            if cluster.may_run_unseen(has_users):
                raise Unreachable(cluster.folder)
            if not has_users and cluster.runtime() is None and cluster.postmaster():
                # Left behind by a killed command, and perhaps without a socket.
                cluster.stop(None)
            try:
                url = cluster.start(sockets)
            except BaseException:
                if not has_users:
                    cluster.stop(None)
                raise
            fcntl.flock(users, fcntl.LOCK_SH)
            stack.callback(_leave, cluster, users, url)
        if runtime := cluster.runtime():
            # systemd-tmpfiles spares a folder that is locked.
            with suppress(PermissionError):
                fcntl.flock(stack.enter_context(locks.opened(runtime, os.O_RDONLY)), fcntl.LOCK_SH)
        stack.enter_context(_watched(cluster, sockets))
        yield url


def _short_way_to(folder: Path, stack: ExitStack) -> list[Path]:
    """A socket's path must fit into about a hundred bytes. On Linux, an open folder has a short one."""
    own = Path("/proc/self")
    if not own.exists():
        return []
    parent = stack.enter_context(locks.opened(folder.parent, os.O_RDONLY))
    # By our process id, so that it holds for the worker too.
    return [own.resolve() / "fd" / str(parent) / folder.name]


def _leave(cluster: Cluster, users: int, url: str) -> None:
    with _in_control(cluster):
        fcntl.flock(users, fcntl.LOCK_UN)
        with suppress(BlockingIOError):
            fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
            cluster.stop(url)
            fcntl.flock(users, fcntl.LOCK_UN)


@contextmanager
def _watched(cluster: Cluster, sockets: list[Path]) -> Iterator[None]:
    leaving = threading.Event()

    def watch() -> None:
        while not leaving.wait(_WATCH_SECONDS):
            try:
                if not cluster.is_running():
                    log("embedded_postgres_restarting", logging.WARNING)
                    with _in_control(cluster):
                        if not cluster.may_run_unseen(has_users=False):
                            cluster.start(sockets)
            except (SetupError, OSError) as error:
                log("embedded_postgres_failed", logging.ERROR, cause=str(error))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        leaving.set()
        watcher.join()


def _in_control(cluster: Cluster) -> AbstractContextManager[int]:
    return locks.held(cluster.folder.with_name("control.lock"))
