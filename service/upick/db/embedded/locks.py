"""Locks in the data folder. They hold across containers, and end with the process that holds them."""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def opened(path: Path, flags: int = os.O_RDWR | os.O_CREAT) -> Iterator[int]:
    descriptor = os.open(path, flags | os.O_NOFOLLOW, 0o600)
    try:
        if flags & os.O_CREAT and os.geteuid() == 0:
            # A command under sudo must not lock the folder's owner out.
            with suppress(OSError):
                os.fchown(descriptor, path.parent.stat().st_uid, -1)
        yield descriptor
    finally:
        os.close(descriptor)


@contextmanager
def held(path: Path) -> Iterator[int]:
    """A process that inherits the descriptor keeps the lock after the block has ended."""
    with opened(path) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock


def is_held(path: Path, against: int = fcntl.LOCK_SH) -> bool:
    with opened(path) as lock:
        try:
            fcntl.flock(lock, against | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def is_being_written(path: Path) -> bool:
    """Linux refuses a lease on a file that any process has open for writing. Elsewhere we cannot tell."""
    if sys.platform == "linux":
        with suppress(OSError), opened(path, os.O_RDONLY) as file:
            try:
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except BlockingIOError:
                return True
    return False
