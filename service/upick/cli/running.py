"""Start the parts of the service in order, and stop them in reverse: requests, worker, database."""

import gc
import resource
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import quote

import uvicorn

from upick.api.protocol import ImpatientProtocol
from upick.app import create_app
from upick.cli.terminal import out
from upick.db.database import Database
from upick.db.migrate import migrate
from upick.db.startup import open_database
from upick.engine import routing
from upick.errors import SetupError
from upick.events.wakeups import MAX_WAITING
from upick.jobs.supervisor import supervised_worker
from upick.keys.service import ensure_first_key
from upick.logs import configure_logging, log
from upick.routes.batches.compiling import compile_solvers
from upick.settings import Settings

# A database that is started together with us gets this long to come up.
_DATABASE_SECONDS = 30
# Longer than the idle time-outs of usual proxies, so that we never close a connection that they reuse.
_KEEP_ALIVE_SECONDS = 75


class _Stopped(BaseException):
    """Raised in the main thread by a signal to stop."""


# An exception that is raised within a callback of the compiler is lost, so the wish to stop is kept too.
_was_stopped = threading.Event()


@contextmanager
def until_stopped() -> Iterator[None]:
    """End the block quietly on Ctrl-C or SIGTERM. Further signals are ignored, so that clean-up finishes."""
    signals = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        signals.append(signal.SIGHUP)

    def stop(*_: object) -> None:
        for number in signals:
            signal.signal(number, lambda *_: None)
        _was_stopped.set()
        raise _Stopped

    _was_stopped.clear()
    for number in signals:
        signal.signal(number, stop)
    try:
        yield
    except _Stopped:
        log("stopped")


@contextmanager
def migrated_database(settings: Settings) -> Iterator[Database]:
    configure_logging(settings)
    with open_database(settings, _DATABASE_SECONDS) as database:
        migrate(database)
        yield database


@dataclass(frozen=True)
class Service:
    url: str
    database: Database
    _solver_ready: threading.Event
    _server: threading.Thread

    def await_ready(self) -> None:
        routing.warm_up()
        # Otherwise every full collection walks through all that was imported, and requests wait.
        gc.freeze()
        # One request makes more objects than the default allows, and nearly all are freed as it ends.
        gc.set_threshold(20_000)
        self._solver_ready.set()

    def announce(self) -> None:
        out.print(f"upick is ready at {self.url}, and describes its API at {self.url}/docs. Ctrl-C stops it.")

    def await_stop(self) -> None:
        if _was_stopped.is_set():
            raise _Stopped
        threading.Thread(target=_compile_the_rest, daemon=True).start()
        # A signal may be delivered to another thread, and is only handled once this one wakes.
        while self._server.is_alive():
            threading.Event().wait(0.2)
        raise SetupError("The HTTP server has stopped by itself. The log says why.")


def _compile_the_rest() -> None:
    """Plain orders need not wait for this."""
    compile_solvers()
    routing.warm_up_large_orders()


def sign_in_link(url: str, key: str, page: str = "") -> str:
    """The key follows the #, which a browser never sends, so it reaches no log."""
    return f"{url}/app/sign-in#key={quote(key)}" + (f"&next={quote(page)}" if page else "")


@contextmanager
def running_service(settings: Settings, host: str, port: int, *, with_worker: bool) -> Iterator[Service]:
    with until_stopped(), ExitStack() as stack:
        _allow_many_connections()
        listener = stack.enter_context(_listener(host, port))
        shown_host = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
        url = f"http://{shown_host}:{listener.getsockname()[1]}"
        database = stack.enter_context(migrated_database(settings))
        with database.begin() as connection:
            made = ensure_first_key(
                connection, settings.admin_key.get_secret_value() if settings.admin_key else None
            )
        if made:
            out.print(f"The admin key, shown only this once: {made}\nSign in: {sign_in_link(url, made)}")
        if with_worker:
            stack.enter_context(supervised_worker(database, settings))
        solver_ready = threading.Event()
        server = stack.enter_context(serving(settings, database, solver_ready, listener))
        log("started", url=url)
        yield Service(url, database, solver_ready, server)


def _allow_many_connections() -> None:
    """The usual limit of 1,024 open files is too low for a site's waiting terminals."""
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * MAX_WAITING if most == resource.RLIM_INFINITY else min(most, 2 * MAX_WAITING)
    if 0 <= allowed < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.config.app.state.wakeups.send_all_home()  # type: ignore[union-attr]
        await super().shutdown(sockets)


def _listener(host: str, port: int) -> socket.socket:
    """Bound first, so that a port in use is reported before anything has been started."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        raise SetupError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port."
        ) from None
    return listener


@contextmanager
def serving(
    settings: Settings, database: Database, solver_ready: threading.Event, listener: socket.socket
) -> Iterator[threading.Thread]:
    """Answer requests in a thread. On leaving, take no more and finish those under way."""
    config = uvicorn.Config(
        create_app(settings, database, solver_ready),
        log_config=None,
        access_log=False,
        server_header=False,
        http=ImpatientProtocol,
        ws="none",
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=settings.drain_seconds,
    )
    server = _Server(config)
    if hasattr(socket, "TCP_USER_TIMEOUT"):
        # Each connection inherits it, so a caller that stops reading its answer gives its place back.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, 1000 * _KEEP_ALIVE_SECONDS)
    listener.listen(config.backlog)
    # The server closes its socket when it stops, so ours must not keep the port open.
    thread = threading.Thread(
        target=server.run, args=([socket.socket(fileno=listener.detach())],), daemon=True
    )
    thread.start()
    try:
        yield thread
    finally:
        server.should_exit = True
        thread.join(settings.drain_seconds + 5)
