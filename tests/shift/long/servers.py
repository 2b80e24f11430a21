"""Two API processes, a worker and a Postgres, all our own, to be killed and started again."""

import itertools
import multiprocessing
import os
import socket
import sys
from contextlib import ExitStack, contextmanager, suppress

import psutil

from tests.processes import KEY, eventually
from tests.shift.floor import expect
from upick.db.embedded.cluster import Cluster

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([__name__, "tests.shift.long.forked"])


def _run(*arguments):
    sys.modules["tests.shift.long.forked"].run(*arguments)


class Server:
    """An API process on `port`, or without one a worker. It ends when we do, however that comes about."""

    def __init__(self, log, port=None):
        self.log, self.port, self.url = log, port, f"http://127.0.0.1:{port}"
        self.start()

    def start(self):
        self._has_listened = False
        theirs, self._lifeline = _FORKS.Pipe(duplex=False)
        with theirs:
            self.process = _FORKS.Process(target=_run, args=(self.port, self.log, theirs))
            self.process.start()

    def stop(self):
        self.process.kill()
        self.process.join()
        self.process.close()
        self._lifeline.close()

    def revive(self):
        """A worker leaves when the database goes, and so may an API process that is still starting."""
        if not self.process.is_alive():
            expect(not self._has_listened, "no answer", "an API process has ended by itself", self.log)
            self.stop()
            self.start()

    def listens(self):
        self.revive()
        with socket.socket() as probe:
            self._has_listened = probe.connect_ex(("127.0.0.1", self.port)) == 0
        return self._has_listened


def _children_by_then(process):
    yield from process.children()


class Postgres:
    def __init__(self, folder):
        self._cluster, self.url = Cluster(folder), None
        self.start()

    def start(self):
        self.url = self._cluster.start([])

    def processes(self):
        postmaster = self._cluster.postmaster()
        return [postmaster, *postmaster.children()]

    def kill(self, processes):
        """The postmaster is halted first and killed last, so that no child of the last moment escapes."""
        postmaster, *children = processes
        postmaster.suspend()
        for process in itertools.chain(children, _children_by_then(postmaster), [postmaster]):
            with suppress(psutil.NoSuchProcess):
                process.kill()

    def stop(self):
        self._cluster.stop(self.url)


@contextmanager
def servers(folder):
    with ExitStack() as stack:
        postgres = Postgres(folder)
        stack.callback(postgres.stop)
        for name in [name for name in os.environ if name.startswith("UPICK_")]:
            del os.environ[name]
        os.environ.update(
            UPICK_DATABASE_URL=postgres.url,
            UPICK_ADMIN_KEY=KEY,
            UPICK_LOG_LEVEL="warning",
            UPICK_WORKER_TIMEOUT_SECONDS="2",
        )
        apis = []
        for number in (1, 2):
            # While its process is dead, the port stays ours.
            holder = stack.enter_context(socket.socket())
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind(("127.0.0.1", 0))
            apis.append(api := Server(folder / f"api-{number}.log", holder.getsockname()[1]))
            stack.callback(api.stop)
            eventually(api.listens)
        worker = Server(folder / "worker.log")
        stack.callback(worker.stop)
        yield apis, worker, postgres
