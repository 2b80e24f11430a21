"""Read a file in a process of its own.

Reading holds Python's lock for seconds, which would stall every other request. A workbook can also take
any amount of memory in compiled code, and that must not take the service down.
"""

import gc
import io
import os
import pickle
import resource
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO, TypeVar

from upick.errors import Problem
from upick.files.formats.workbook import is_workbook

Result = TypeVar("Result")

# Text up to this size is read sooner than a process starts.
_SMALL_BYTES = 2**20
_LONGEST_SECONDS = 900
_MOST_BYTES = 4 * 2**30


def read_in_own_process(read: Callable[[BinaryIO], Result], file: BinaryIO) -> Result:
    """`read(file)`, where `read` can be pickled and `file` is a real one."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    if size <= _SMALL_BYTES and not is_workbook(os.pread(file.fileno(), 8, 0)):
        return read(file)
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__, str(file.fileno())],
        input=pickle.dumps(read),
        capture_output=True,
        pass_fds=[file.fileno()],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl-C is for the service, which lets its requests finish.
        start_new_session=True,
        check=False,
    )
    if child.returncode in (-signal.SIGKILL, -signal.SIGABRT, -signal.SIGALRM):
        detail = "Reading the file took too much memory or time. Split it, or save it as CSV."
        raise Problem(413, "file_too_large", detail)
    if child.returncode:
        raise RuntimeError(f"The reader failed: {child.stderr.decode(errors='replace')[-2000:]}")
    outcome: Result | Problem = pickle.loads(child.stdout)
    if isinstance(outcome, Problem):
        raise outcome
    return outcome


def _main() -> None:
    # Reading makes no cycles, only many objects for the collector to walk through.
    gc.disable()
    signal.alarm(_LONGEST_SECONDS)
    with suppress(ValueError):  # The system has set a lower limit.
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    read = pickle.load(sys.stdin.buffer)
    with os.fdopen(int(sys.argv[1]), "rb") as file:
        try:
            outcome = read(file)
        except Problem as problem:
            outcome = problem
        except MemoryError:
            signal.raise_signal(signal.SIGKILL)
    pickle.dump(outcome, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
    sys.stdout.flush()
    # Freeing a million objects one by one would keep the caller waiting.
    os._exit(0)


if __name__ == "__main__":
    _main()
