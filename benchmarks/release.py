"""Run a benchmark's function on the code of release 1.0.0, so that one run can set the two side by side."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

RELEASE = "6003663"
_ROOT = Path(__file__).parent.parent


@contextmanager
def release_folder() -> Iterator[Path]:
    """A folder that holds the released package. It comes from this repository's history."""
    git = subprocess.run(
        ["git", "archive", RELEASE, "service", "migrations"], cwd=_ROOT, capture_output=True, check=False
    )
    if git.returncode:
        raise SystemExit(f"This needs a clone that holds commit {RELEASE}: {git.stderr.decode().strip()}")
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(git.stdout)) as archive:
        archive.extractall(folder, filter="data")
        yield Path(folder, "service")


@contextmanager
def released() -> Iterator[Callable]:
    """Gives `call(function, *arguments)`, which runs in a process whose `upick` is the release.

    The function's module must import under the release, and it should time itself. Arguments and results
    are plain data. Take turns with the same call here, so that a busy machine slows both alike.
    """
    with release_folder() as folder:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (folder, _ROOT)))}
        command = [sys.executable, "-m", "benchmarks.release", str(folder)]
        with subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        ) as worker:

            def call(function: Callable, *arguments: object) -> object:
                module = sys.modules[function.__module__].__spec__.name
                pickle.dump((module, function.__name__, arguments), worker.stdin)
                worker.stdin.flush()
                return pickle.load(worker.stdout)

            yield call


def _serve(folder: str) -> None:
    if not Path(import_module("upick").__file__).is_relative_to(folder):
        raise SystemExit("The installed upick hides the released one.")
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while sys.stdin.buffer.peek():
        module, name, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(getattr(import_module(module), name)(*arguments), answers)
        answers.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
