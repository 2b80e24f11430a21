"""A real `upick serve` to measure."""

import os
import re
import secrets
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import psutil

from upick.client import Client


@dataclass(frozen=True)
class Service:
    url: str
    key: str
    client: Client
    process: psutil.Process

    def await_worker(self, zone: str) -> None:
        """Wait until it has compiled, which would otherwise take a core from the measurement."""
        self.client.await_plan(self.client.request_plan(zone, effort=0.001).plan_id)
        # The API compiles batching once it is ready.
        while self.process.cpu_percent(0.3) > 20:
            pass


@contextmanager
def service(database_url: str, *options: str) -> Iterator[Service]:
    """It logs as it does by default, since that takes time too."""
    key = secrets.token_urlsafe(24)
    environment = os.environ | {"UPICK_DATABASE_URL": database_url, "UPICK_ADMIN_KEY": key}
    command = [sys.executable, "-m", "upick", "serve", "--port", "0", *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        try:
            url = next(found[1] for line in process.stdout if (found := re.search(r"ready at (\S+),", line)))
            with Client(url, key, retries=0) as client:
                yield Service(url, key, client, psutil.Process(process.pid))
        finally:
            process.terminate()


def seconds(action: Callable[..., object], *arguments: object, **options: object) -> float:
    started = time.perf_counter()
    action(*arguments, **options)
    return time.perf_counter() - started


def processor_seconds(process: psutil.Process) -> float:
    """With that of its children that have ended."""
    return sum(process.cpu_times()[:4])
