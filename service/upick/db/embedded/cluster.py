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

from upick.db.embedded import launcher
from upick.errors import SetupError

# Recovery after a crash replays the log first, which takes a while on slow disks.
_START_SECONDS = 300
_STOP_SECONDS = 60


class Cluster:
    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "postgres"
        self._log = data_dir / "postgres.log"
        self._pid_file = self.folder / "postmaster.pid"
        self._runtime_note = data_dir / "runtime"

    def runtime(self) -> Path | None:
        """The folder of the socket. After a reboot, anyone could have made one of the noted name."""
        with suppress(FileNotFoundError):
            runtime = Path(self._runtime_note.read_text())
            trusted = runtime.lstat().st_uid in (0, launcher.server_uid(self.folder))
            if runtime.is_absolute() and trusted and (runtime / "socket").is_dir():
                return runtime
        return None

    def start(self) -> str:
        """Start the server unless it runs, and return its URL once it answers."""
        uid, runtime = launcher.server_uid(self.folder), self.runtime()
        if runtime is None:
            self.stop()
            runtime = launcher.make_runtime(uid)
            self._runtime_note.write_text(str(runtime))
        # Only the server's account and root can enter the socket's folder, and there is no TCP port.
        url = f"postgresql://upick@/postgres?host={quote(str(runtime / 'socket'), safe='')}&port=5432"
        process = None
        if self.postmaster() is None:
            if not self.folder.exists():
                self._create(runtime, uid)
            self._check_major()
            launcher.hand_over(self.folder, uid)
            self._clear_leftovers(runtime)
            options = [
                "-h",
                "",
                "-p",
                "5432",
                "-k",
                f'"{runtime / "socket"}"',
                "--unix_socket_permissions=0700",
            ]
            process = self._launch("postgres", options, self.folder, runtime, uid)
            threading.Thread(target=process.wait, daemon=True).start()
        self._await_answer(url, process)
        return url

    def stop(self) -> None:
        if postmaster := self.postmaster():
            with suppress(psutil.NoSuchProcess):
                postmaster.send_signal(signal.SIGINT)
            self._await_exit()
        if runtime := self.runtime():
            shutil.rmtree(runtime, ignore_errors=True)
        self._runtime_note.unlink(missing_ok=True)

    def postmaster(self) -> psutil.Process | None:
        """The running server. After a hard kill, the noted process id may be anybody's."""
        with suppress(FileNotFoundError, ValueError, psutil.Error):
            process = psutil.Process(int(self._pid_file.read_text().partition("\n")[0]))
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
        deadline = time.monotonic() + _STOP_SECONDS
        while any(map(self._works_here, psutil.process_iter())):
            if time.monotonic() > deadline:
                raise SetupError(
                    f"Postgres processes are still at work in {self.folder}. End them and try again."
                )
            time.sleep(0.05)

    def _clear_leftovers(self, runtime: Path) -> None:
        """A killed server leaves lock files, and its children take a moment to notice that it is gone."""
        if self._pid_file.exists():
            self._await_exit()
            self._pid_file.unlink(missing_ok=True)
        for leftover in (runtime / "socket").iterdir():
            leftover.unlink()

    def _create(self, runtime: Path, uid: int) -> None:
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
        if self._launch("initdb", options, draft, runtime, maker).wait():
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
        self, program: str, options: list[str], cluster: Path, runtime: Path, uid: int
    ) -> "subprocess.Popen[bytes]":
        with open(self._log, "ab", opener=lambda path, flags: os.open(path, flags, 0o600)) as log:
            return launcher.launch(program, options, cluster=cluster, runtime=runtime, uid=uid, log=log)

    def _await_answer(self, url: str, process: "subprocess.Popen[bytes] | None") -> None:
        deadline = time.monotonic() + _START_SECONDS
        while True:
            with suppress(psycopg.OperationalError):
                psycopg.connect(url, connect_timeout=2).close()
                return
            gone = process.returncode is not None if process else self.postmaster() is None
            if gone or time.monotonic() > deadline:
                raise self._failure("did not start")
            time.sleep(0.05)

    def _failure(self, what: str) -> SetupError:
        last_lines = self._log.read_text(errors="replace").splitlines()[-8:]
        return SetupError("\n".join((f"The embedded Postgres {what}. {self._log} ends with:", *last_lines)))
