"""One data folder, and commands that share nothing else, as containers on one volume do."""

import fcntl
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest

from tests.processes import eventually
from upick.db.embedded import launcher, locks
from upick.db.embedded.cluster import Cluster
from upick.db.embedded.server import embedded_postgres

OWN_TMP = ["unshare", "-m"]
CONTAINER = [*OWN_TMP, "-p", "-f", "-i", "--mount-proc"]
# The checkout and its environment may lie in /tmp too, so they are brought back once that is covered.
VISIT = """
import os, subprocess, sys, psycopg, upick
from pathlib import Path
from upick.db.embedded.server import embedded_postgres
needed = Path(upick.__file__).parent, Path(sys.prefix)
kept = {path: os.open(path, os.O_RDONLY) for path in needed if path.is_relative_to("/tmp")}
subprocess.run(["mount", "-t", "tmpfs", "none", "/tmp"], check=True)
for path, held in kept.items():
    path.mkdir(parents=True, exist_ok=True)
    subprocess.run(["mount", "-c", "--bind", f"/proc/{os.getpid()}/fd/{held}", path], check=True)
with embedded_postgres(Path(sys.argv[1])) as url:
    with psycopg.connect(url) as connection:
        print(connection.execute("SELECT pg_postmaster_start_time()::text").fetchone()[0], flush=True)
    sys.stdin.read()
"""

pytestmark = pytest.mark.skipif(
    not shutil.which("unshare") or subprocess.run([*CONTAINER, "true"], check=False).returncode,
    reason="it takes root on Linux to make namespaces",
)


@pytest.fixture(scope="module")
def folder():
    with tempfile.TemporaryDirectory(dir="/var/tmp") as parent:
        yield Path(parent) / ("a long name " * 10)


def visit(namespaces, folder):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*namespaces, sys.executable, "-c", VISIT, folder], text=True, **pipes)


def started_at(url):
    with psycopg.connect(url) as connection:
        return connection.execute("SELECT pg_postmaster_start_time()::text").fetchone()[0]


@pytest.mark.parametrize("namespaces", [OWN_TMP, CONTAINER])
def test_a_second_command_uses_the_server_that_runs(folder, namespaces):
    with embedded_postgres(folder) as url:
        first = started_at(url)
        assert visit(namespaces, folder).communicate() == (f"{first}\n", "")
        assert started_at(url) == first


def test_the_last_to_leave_stops_a_server_that_it_cannot_see(folder):
    with embedded_postgres(folder):
        visitor, runtime = visit(CONTAINER, folder), Cluster(folder).runtime()
        assert visitor.stdout.readline()
    assert Cluster(folder).is_running()
    assert visitor.communicate() == ("", "")
    assert not Cluster(folder).is_running()
    shutil.rmtree(runtime)


def test_a_server_that_ends_with_its_container_is_replaced_at_the_same_address(folder):
    visitor = visit(CONTAINER, folder)
    first = visitor.stdout.readline().strip()
    with embedded_postgres(folder) as url:
        assert started_at(url) == first
        visitor.communicate()
        eventually(Cluster(folder).postmaster)
        with embedded_postgres(folder):
            assert started_at(url) > first


@pytest.mark.parametrize("is_orphan", [False, True])
def test_a_server_of_the_first_release_is_joined_where_it_is_seen_and_else_left_alone(folder, is_orphan):
    with embedded_postgres(folder):
        pass
    cluster, uid = Cluster(folder), launcher.server_uid(folder / "postgres")
    runtime = launcher.make_runtime(uid)
    (folder / "runtime").write_text(str(runtime))
    with ExitStack() as stack:
        # As that release did it: with one socket, and no lock on the folder.
        log, users = stack.enter_context((folder / "postgres.log").open("ab")), folder / "users.lock"
        options = ["-h", "", "-k", str(runtime / "socket")]
        server = launcher.launch(
            "postgres", options, cluster=cluster.folder, runtime=runtime, uid=uid, log=log, lock=1
        )
        log.close()
        stack.callback(server.wait)
        stack.callback(cluster.stop, None)
        eventually(cluster.postmaster)
        if not is_orphan:
            fcntl.flock(stack.enter_context(locks.opened(users)), fcntl.LOCK_SH)
        assert "A second one would destroy the data" in visit(CONTAINER, folder).communicate()[1]
        with embedded_postgres(folder) as url:
            assert started_at(url)
            assert cluster.postmaster().pid == server.pid
