"""Wait for what a worker computes."""

import time
from collections.abc import Callable
from typing import Protocol, TypeVar

Progress = Callable[[float], None]

_POLL_SECONDS = 0.25


class _Work(Protocol):
    @property
    def status(self) -> str: ...

    @property
    def progress(self) -> float: ...


Work = TypeVar("Work", bound=_Work)


def wait_for(look: Callable[[], Work], progress: Progress | None, timeout: float) -> Work:
    deadline = time.monotonic() + timeout
    while (work := look()).status in ("computing", "queued", "running"):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still {work.status} after {timeout:g} s. Is a worker running?")
        if progress:
            progress(work.progress)
        time.sleep(_POLL_SECONDS)
    return work
