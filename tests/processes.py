"""Run the `upick` command as users do, in processes of its own."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

KEY = "the-admin-key-of-a-process"
# Only reached when something is wrong. It allows for a cold kernel cache on a busy machine.
PATIENCE = 240


def eventually(check):
    """Wait until `check` gives something true, and return that."""
    deadline = time.monotonic() + PATIENCE
    while not (found := check()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.05)
    return found


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Process:
    def __init__(self, arguments, environment, log):
        self._log = log
        with log.open("w") as file:
            command = [sys.executable, "-m", "upick", *map(str, arguments)]
            self.popen = subprocess.Popen(command, env=environment, stdout=file, stderr=file)

    @property
    def output(self):
        return self._log.read_text()

    def await_output(self, pattern):
        def search():
            ended = self.popen.poll() is not None
            found = re.search(pattern, self.output)
            assert found or not ended, self.output
            return found

        return eventually(search)

    @property
    def url(self):
        return self.await_output(r"ready at (http://[^,]+)")[1]

    def workers(self):
        found = []
        for child in psutil.Process(self.popen.pid).children():
            with suppress(psutil.Error):
                found += [child] if "upick.jobs.worker" in child.cmdline() else []
        return found

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.popen.wait(PATIENCE)


class Upick:
    """Starts commands on one data folder, and stops what is left of them at the end."""

    def __init__(self, folder, stack):
        self.data_dir = folder / "private" / "up ick's data"
        self._folder, self._stack, self._count = folder, stack, 0
        self.settings = {"data_dir": self.data_dir, "admin_key": KEY, "worker_timeout_seconds": 3}

    def start(self, *arguments, **settings):
        given = {f"UPICK_{name.upper()}": str(value) for name, value in (self.settings | settings).items()}
        self._count += 1
        process = Process(arguments, os.environ | given, self._folder / f"process-{self._count}.log")
        self._stack.callback(process.stop)
        return process

    def serve(self, *arguments, port=0, **settings):
        return self.start("serve", "--port", port, *arguments, **settings)

    def run(self, *arguments, exit_code=0, **settings):
        process = self.start(*arguments, **settings)
        assert process.popen.wait(PATIENCE) == exit_code, process.output
        assert "Traceback" not in process.output
        return process.output

    def api(self, process, key=KEY):
        client = httpx.Client(
            base_url=process.url, headers={"Authorization": f"Bearer {key}"}, timeout=PATIENCE
        )
        return self._stack.enter_context(client)

    def postmaster(self):
        return psutil.Process(int((self.data_dir / "postgres" / "postmaster.pid").read_text().split()[0]))


@pytest.fixture
def upick(tmp_path):
    with ExitStack() as stack:
        yield Upick(tmp_path, stack)
