"""The connection pool, with a bound on every wait."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import psycopg
import sqlalchemy as sa

from upick.db.connections import GRACE_SECONDS, Connection, connection_string, session_set_up, set_timeouts
from upick.db.signals import Topic
from upick.settings import Settings

# What is raised when the database is down, overloaded, failed over or too slow; trying again may work.
UNAVAILABLE = (sa.exc.OperationalError, sa.exc.TimeoutError, sa.exc.InterfaceError, psycopg.OperationalError)

LONG_WORK_SECONDS = 3600

_KEEP_PLANS = """
    SELECT set_config('plan_cache_mode', 'force_generic_plan', true),
           set_config('enable_seqscan', 'off', true)
"""


class Database:
    """Whoever opens a transaction commits it: an endpoint, a job or a command, never a service."""

    def __init__(self, url: str, settings: Settings, *, only_reads: bool = False) -> None:
        self.url = url
        self.conninfo = connection_string(url, only_reads=only_reads)
        self._timeout = settings.statement_timeout_seconds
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

    def _connect(self) -> Connection:
        connection = Connection.connect(self.conninfo, autocommit=True)
        connection.execute(session_set_up(self._timeout))
        connection.autocommit = False
        return connection

    def _check(self, connection: Connection, *_: object) -> None:
        if connection.is_gone():
            raise sa.exc.DisconnectionError
        connection.patience = self._timeout + GRACE_SECONDS

    def begin(self) -> AbstractContextManager[sa.Connection]:
        """A transaction, committed at the end of the block."""
        return self._engine.begin()

    def connect(self) -> sa.Connection:
        """A connection for a caller that begins and ends its own transactions."""
        return self._engine.connect()

    def close(self) -> None:
        self._engine.dispose()


def driver_connection(connection: sa.Connection) -> Connection:
    """The psycopg connection underneath, for COPY and for the job queue."""
    driver = connection.connection.driver_connection
    assert isinstance(driver, Connection)
    return driver


def run(
    connection: sa.Connection, statement: str, values: Sequence[object] | Mapping[str, object]
) -> list[tuple[Any, ...]]:
    """Prepared, and past SQLAlchemy, which takes longer for a small statement than the server does."""
    if not connection.in_transaction():
        connection.begin()
    return driver_connection(connection).rows(statement, values)


def allow_long_work(connection: sa.Connection) -> None:
    """Lift the time-outs for the rest of this transaction, as imports, jobs and backups need."""
    driver_connection(connection).patience = LONG_WORK_SECONDS + GRACE_SECONDS
    connection.exec_driver_sql(set_timeouts("LOCAL", LONG_WORK_SECONDS))


def keep_plans(connection: sa.Connection) -> None:
    """For the rest of this transaction, plan no prepared statement again, as Postgres does for any list.

    A kept plan serves every zone, so it must not rest on a table being small at present.
    """
    run(connection, _KEEP_PLANS, ())


def take_turns(connection: sa.Connection, purpose: str, zone_id: int = 0) -> None:
    """Wait until no other transaction is doing `purpose` in this zone, and keep them out until the end."""
    turn = "SELECT FROM pg_advisory_xact_lock(hashtext(%s), %s::integer)"
    run(connection, turn, (f"upick {purpose}", zone_id))


def signal(connection: sa.Connection, *topics: Topic) -> None:
    """Wake those who wait for `topics`, once this transaction has committed."""
    driver_connection(connection).signals |= frozenset(topics)


def take_signals(connection: sa.Connection) -> frozenset[Topic]:
    """For a caller that sends them itself after the commit, so that its answer need not wait for that."""
    driver = driver_connection(connection)
    topics, driver.signals = driver.signals, frozenset()
    return topics
