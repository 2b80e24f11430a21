"""The connection pool, with a bound on every wait."""

import select
from contextlib import AbstractContextManager
from typing import Any, TypeVar, cast

import psycopg
import sqlalchemy as sa
from psycopg.abc import Params, PQGen
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from upick.errors import SetupError
from upick.settings import Settings

Result = TypeVar("Result")

# What is raised when the database is down, overloaded, failed over or too slow; trying again may work.
UNAVAILABLE = (sa.exc.OperationalError, sa.exc.TimeoutError, sa.exc.InterfaceError, psycopg.OperationalError)

# A host that has vanished sends no reset, so TCP has to find out by itself.
_CONNECTION_DEFAULTS = {
    "application_name": "upick",
    "connect_timeout": 2,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
# The server's own time-out should come first, because it leaves the connection usable.
_GRACE_SECONDS = 2
LONG_WORK_SECONDS = 3600


def connection_string(url: str) -> str:
    """The URL, with our defaults for what it does not say."""
    try:
        return make_conninfo(**{**_CONNECTION_DEFAULTS, **conninfo_to_dict(url)})  # type: ignore[arg-type]
    except psycopg.ProgrammingError:
        raise SetupError("UPICK_DATABASE_URL is not a valid postgresql:// address.") from None


class _Connection(psycopg.Connection[Any]):
    """Gives up on a server that has frozen, and so cannot enforce its own statement time-out."""

    patience: float = 2 * _GRACE_SECONDS

    def wait(self, gen: PQGen[Result], interval: float = 0.1, timeout: float | None = None) -> Result:
        try:
            return super().wait(gen, interval, timeout or self.patience)
        except psycopg.OperationalError as error:
            if error.sqlstate is None:
                self.pgconn.finish()
            raise

    def hung_up(self) -> bool:
        """An idle connection has nothing to read unless the server has closed it. This saves a ping."""
        poller = select.poll()
        poller.register(self.fileno(), select.POLLIN)
        return bool(poller.poll(0))


class Database:
    """Whoever opens a transaction commits it: an endpoint, a job or a command, never a service."""

    def __init__(self, url: str, settings: Settings) -> None:
        self.url = url
        self.conninfo = connection_string(url)
        self._timeout = settings.statement_timeout_seconds
        self._pool_timeout = settings.pool_timeout_seconds
        self._engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            pool_size=settings.pool_size,
            max_overflow=settings.pool_size,
            pool_timeout=settings.pool_timeout_seconds,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        sa.event.listen(self._engine, "checkout", self._check)

    def _connect(self) -> _Connection:
        connection = _Connection.connect(self.conninfo, autocommit=True, client_encoding="utf8")
        connection.execute(f"SET timezone = 'UTC'; SET jit = off; {_timeouts('SESSION', self._timeout)}")
        connection.autocommit = False
        return connection

    def _check(self, connection: _Connection, *_: object) -> None:
        if connection.closed or connection.hung_up():
            raise sa.exc.DisconnectionError
        connection.patience = self._timeout + _GRACE_SECONDS

    def begin(self) -> AbstractContextManager[sa.Connection]:
        """A transaction, committed at the end of the block."""
        return self._engine.begin()

    def connect(self) -> sa.Connection:
        """A connection for a caller that begins and ends its own transactions."""
        return self._engine.connect()

    def ask(self, statement: str, values: Params, *, instant: bool = False) -> Any:
        """For the hot paths: run and commit a statement in one round trip, and give its first value.

        An `instant` statement only reads, so a server that is slow to answer it is given up on early.
        """
        pooled = self._engine.raw_connection()
        driver = cast(_Connection, pooled.driver_connection)
        try:
            driver.autocommit = True
            if instant:
                driver.patience = self._pool_timeout
            row = driver.execute(statement, values, prepare=True).fetchone()
            return row and row[0]
        finally:
            if driver.closed:
                pooled.invalidate()
            else:
                driver.autocommit = False
                pooled.close()

    def close(self) -> None:
        self._engine.dispose()


def driver_connection(connection: sa.Connection) -> _Connection:
    """The psycopg connection underneath, for COPY and for the job queue."""
    driver = connection.connection.driver_connection
    assert isinstance(driver, _Connection)
    return driver


def allow_long_work(connection: sa.Connection) -> None:
    """Lift the time-outs for the rest of this transaction, as imports, jobs and backups need."""
    driver_connection(connection).patience = LONG_WORK_SECONDS + _GRACE_SECONDS
    connection.exec_driver_sql(_timeouts("LOCAL", LONG_WORK_SECONDS))


def take_turns(connection: sa.Connection, purpose: str, zone_id: int = 0) -> None:
    """Wait until no other transaction is doing `purpose` in this zone, and keep them out until the end."""
    connection.execute(
        sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtext(f"upick {purpose}"), zone_id))
    )


def _timeouts(scope: str, seconds: float) -> str:
    # A process that hangs inside a transaction must not keep its locks for ever.
    idle = max(60, seconds)
    return (
        f"SET {scope} statement_timeout = {round(seconds * 1000)}; "
        f"SET {scope} idle_in_transaction_session_timeout = {round(idle * 1000)}"
    )
