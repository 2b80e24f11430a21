"""Create, start and stop the Postgres of one data folder. The caller keeps other processes out meanwhile."""

import os
import pwd
import shutil
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import psutil
import psycopg
from psycopg.pq import PGconn, Ping

from upick.db.embedded import launcher, locks
from upick.errors import SetupError

# Recovery after a crash replays the log first, which takes a while on slow disks.
_START_SECONDS = 300
_STOP_SECONDS = 60
# A server that is starting opens its sockets at once, and one that is dying drops its lock as soon.
_SILENT_SECONDS = 5
# Postgres notes its options in the folder. This one tells its servers from those of release 1.0.0.
_HOLDS_THE_LOCK = "--cluster_name=upick"


class Unreachable(SetupError):
    def __init__(self, folder: Path) -> None:
        super().__init__(
            f"A Postgres is running on {folder}, and cannot be reached from here: it may belong to another "
            "container or machine, or to an older upick. A second one would destroy the data. Run this "
            "command where the service runs, or stop the service and its Postgres first."
        )


def _ping(url: str) -> Ping:
    return Ping(PGconn.ping(f"{url}&connect_timeout=2".encode()))


class Cluster:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "postgres"
        self._log = data_dir / "postgres.log"
        self._pid_file = self.folder / "postmaster.pid"
        self._lock = data_dir / "server.lock"
        self._runtime_note = data_dir / "runtime"

    def runtime(self) -> Path | None:
        """The folder of the socket. After a reboot, anyone could have made one of the noted name."""
        with suppress(FileNotFoundError, PermissionError):
            runtime = Path(self._runtime_note.read_text())
            trusted = runtime.lstat().st_uid in (0, launcher.server_uid(self.folder))
            if runtime.is_absolute() and trusted and (runtime / "socket").is_dir():
                return runtime
        return None

    def is_running(self) -> bool:
        """Release 1.0.0 started its servers without the lock."""
        return locks.is_held(self._lock) or self.postmaster() is not None

    def may_run_unseen(self, has_users: bool) -> bool:
        """Whether a server of release 1.0.0 seems to be at work among processes that we cannot see."""
        options = self.folder / "postmaster.opts"
        if self.is_running() or not self._pid_file.exists():
            return False
        if options.exists() and _HOLDS_THE_LOCK.encode() in options.read_bytes():
            return False
        return has_users or locks.is_being_written(self._log)

    def start(self, sockets: list[Path]) -> str:
        """Start the server unless it runs. Return its URL, with `sockets` tried first, once it answers."""
        patience = time.monotonic() + _SILENT_SECONDS
        while self.is_running():
            url = self._url(sockets)
            answer = _ping(url)
            if answer == Ping.OK:
                return url
            if answer == Ping.REJECT and time.monotonic() < patience + _START_SECONDS:
                time.sleep(0.2)
            elif time.monotonic() > patience:
                raise Unreachable(self.folder)
            time.sleep(0.05)
        process = self._start_server()
        threading.Thread(target=process.wait, daemon=True).start()
        url, deadline = self._url(sockets), time.monotonic() + _START_SECONDS
        while _ping(url) != Ping.OK:
            if process.returncode is not None or time.monotonic() > deadline:
                raise self._failure("did not start")
            time.sleep(0.05)
        return url

    def stop(self, url: str | None) -> None:
        if postmaster := self.postmaster():
            with suppress(psutil.NoSuchProcess):
                postmaster.send_signal(signal.SIGINT)
        elif self.is_running() and not (url and self._ask_to_stop(url)):
            return
        self._await_exit()
        if runtime := self.runtime():
            shutil.rmtree(runtime, ignore_errors=True)
        self._runtime_note.unlink(missing_ok=True)

    def _ask_to_stop(self, url: str) -> bool:
        """No signal of ours reaches a server in another container, so it has to send one itself."""
        if _ping(url) != Ping.OK:
            return False
        with suppress(psycopg.OperationalError), psycopg.connect(url, autocommit=True) as connection:
            connection.execute(f"COPY (SELECT WHERE false) TO PROGRAM 'kill -INT {self._noted_pid()}'")
        return True

    def _url(self, sockets: list[Path]) -> str:
        """Only the server's account and root can enter a socket's folder, and there is no TCP port."""
        if runtime := self.runtime():
            sockets = [*sockets, runtime / "socket"]
        # Without any host, libpq would try the machine's own Postgres.
        sockets = sockets or [self.folder]
        return f"postgresql://upick@/postgres?host={quote(','.join(map(str, sockets)), safe='')}&port=5432"

    def _start_server(self) -> "subprocess.Popen[bytes]":
        """Each of its processes inherits the lock, which so lasts until the last of them has ended."""
        self._await_exit()
        with locks.held(self._lock) as lock:
            uid, runtime = launcher.server_uid(self.folder), self.runtime()
            if runtime is None:
                runtime = launcher.make_runtime(uid)
                self._runtime_note.write_text(str(runtime))
            if not self.folder.exists():
                self._create(runtime, uid, lock)
            self._check_major()
            launcher.hand_over(self.folder, uid)
            for leftover in (
                self._pid_file,
                *self.folder.glob(".s.PGSQL.*"),
                *(runtime / "socket").iterdir(),
            ):
                leftover.unlink(missing_ok=True)
            # The second socket lies in the data folder, for commands that have a /tmp of their own.
            options = ["-h", "", "-p", "5432", "-k", f'"{runtime / "socket"}",.', _HOLDS_THE_LOCK]
            options.append("--unix_socket_permissions=0700")
            return self._launch("postgres", options, self.folder, runtime, uid, lock)

    def _noted_pid(self) -> int:
        return int(self._pid_file.read_text().partition("\n")[0])

    def postmaster(self) -> psutil.Process | None:
        """The running server. After a hard kill, the noted process id may be anybody's."""
        with suppress(FileNotFoundError, ValueError, psutil.Error):
            process = psutil.Process(self._noted_pid())
            if self._works_here(process):
                return process
        return None

    def _works_here(self, process: psutil.Process) -> bool:
        try:
            if not process.name().startswith("postgres") or process.status() == psutil.STATUS_ZOMBIE:
                return False
            return Path(process.cwd()) == self.folder
        except psutil.AccessDenied:
            # In a container, root may not look into other users' processes.
            return launcher.is_root() and self._is_noted_server(process)
        except psutil.Error:
            return False

    def _is_noted_server(self, process: psutil.Process) -> bool:
        with suppress(psutil.Error):
            return any(str(self.runtime()) in argument for argument in process.cmdline())
        return False

    def _await_exit(self) -> None:
        """The children of a killed server take a moment to notice that it is gone."""
        deadline = time.monotonic() + _STOP_SECONDS
        while locks.is_held(self._lock) or any(map(self._works_here, psutil.process_iter())):
            if time.monotonic() > deadline:
                raise SetupError(
                    f"Postgres processes are still at work in {self.folder}. End them and try again."
                )
            time.sleep(0.05)

    def _create(self, runtime: Path, uid: int, lock: int) -> None:
        """Work under another name, so that an interrupted first start leaves no half-made database."""
        draft = self.folder.with_suffix(".new")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        # Unlike the server, initdb insists on an account that has a name.
        maker = pwd.getpwnam("nobody").pw_uid if launcher.is_root() else uid
        launcher.hand_over(draft, maker)
        options = [
            "--username=upick",
            "--auth-local=trust",
            "--auth-host=reject",
            "--encoding=UTF8",
            "--locale=C",
        ]
        if self._launch("initdb", options, draft, runtime, maker, lock).wait():
            raise self._failure("could not be created")
        launcher.hand_over(draft, uid)
        draft.rename(self.folder)

    def _check_major(self) -> None:
        version = self.folder / "PG_VERSION"
        if not version.exists():
            raise SetupError(f"{self.folder} is not a Postgres data folder. Choose another UPICK_DATA_DIR.")
        if (major := version.read_text().strip()) != launcher.MAJOR:
            raise SetupError(
                f"{self.folder} belongs to Postgres {major}, and this release embeds {launcher.MAJOR}. "
                "Move the data with `upick backup` and `upick restore`."
            )

    def _launch(
        self, program: str, options: list[str], cluster: Path, runtime: Path, uid: int, lock: int
    ) -> "subprocess.Popen[bytes]":
        with open(self._log, "ab", opener=lambda path, flags: os.open(path, flags, 0o600)) as log:
            return launcher.launch(
                program, options, cluster=cluster, runtime=runtime, uid=uid, log=log, lock=lock
            )

    def _failure(self, what: str) -> SetupError:
        last_lines = self._log.read_text(errors="replace").splitlines()[-8:]
        return SetupError("\n".join((f"The embedded Postgres {what}. {self._log} ends with:", *last_lines)))
