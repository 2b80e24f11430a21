"""How a connection is set up, and how it finds out that its server has gone."""

import select
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NoReturn, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.errors import ReadOnlySqlTransaction

from upick.db.sequences import catch_up_with_clock
from upick.db.signals import NOTIFY, Topic, payloads
from upick.errors import SetupError

Result = TypeVar("Result")

# A host that has vanished sends no reset, so TCP has to find out by itself.
_DEFAULTS = {
    "application_name": "upick",
    "client_encoding": "utf8",
    "connect_timeout": 2,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
# What our statements rely on, whatever the server's defaults are. A commit must have reached the disk.
_ASSUMED = """
    SET default_transaction_isolation = 'read committed'; SET timezone = 'UTC'; SET datestyle = ISO;
    SET intervalstyle = postgres; SET extra_float_digits = 3; SET standard_conforming_strings = on;
    SET jit = off;
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
"""
# The server's own time-out should come first, because it leaves the connection usable.
GRACE_SECONDS = 2


def connection_string(url: str, *, only_reads: bool = False) -> str:
    """The URL, with our defaults for what it does not say. Of several servers, the primary is taken."""
    wanted = {"target_session_attrs": "any" if only_reads else "read-write"}
    try:
        given = conninfo_to_dict(url)
    except psycopg.ProgrammingError:
        raise SetupError("UPICK_DATABASE_URL is not a valid postgresql:// address.") from None
    return make_conninfo(**{**_DEFAULTS, **wanted, **given})  # type: ignore[arg-type]


def session_set_up(timeout_seconds: float) -> str:
    return f"{_ASSUMED}; {set_timeouts('SESSION', timeout_seconds)}; {catch_up_with_clock()}"


def set_timeouts(scope: str, seconds: float) -> str:
    # A process that hangs inside a transaction must not keep its locks for ever.
    idle = max(60, seconds)
    return (
        f"SET {scope} statement_timeout = {round(seconds * 1000)}; "
        f"SET {scope} idle_in_transaction_session_timeout = {round(idle * 1000)}"
    )


class _Impatient(psycopg.BaseConnection[Any]):
    """Gives up on a server that has frozen, and so cannot enforce its own statement time-out."""

    patience: float = 2 * GRACE_SECONDS

    def is_gone(self) -> bool:
        """An idle connection has nothing to read unless the server has closed it. This saves a ping."""
        if self.closed:
            return True
        poller = select.poll()
        poller.register(self.fileno(), select.POLLIN)
        return bool(poller.poll(0))

    def _give_up(self, error: psycopg.Error) -> NoReturn:
        """Leave a server that is silent or takes no more writes. The next connection seeks the primary."""
        is_read_only = isinstance(error, ReadOnlySqlTransaction)
        if is_read_only or error.sqlstate is None:
            self.pgconn.finish()
        if is_read_only:
            raise psycopg.OperationalError(f"the database takes no writes: {error}") from error
        raise error


class Connection(_Impatient, psycopg.Connection[Any]):
    # The topics that this transaction changes.
    signals: frozenset[Topic] = frozenset()

    @cached_property
    def _cursors(self) -> dict[str, psycopg.Cursor[tuple[Any, ...]]]:
        return {}

    def rows(self, statement: str, values: Sequence[object] | Mapping[str, object]) -> list[tuple[Any, ...]]:
        """A cursor keeps its converters while it is given the very same string, so each statement has one."""
        if (cursor := self._cursors.get(statement)) is None:
            cursor = self._cursors[statement] = self.cursor(binary=True)
        cursor.execute(sys.intern(statement), values, prepare=True)
        rows = [] if cursor.rownumber is None else cursor.fetchall()
        if cursor.pgresult is not None:
            # Its memory would be held until the statement runs again.
            cursor.pgresult.clear()
        return rows

    def commit(self) -> None:
        names, self.signals = {topic.name for topic in self.signals}, frozenset()
        super().commit()
        if names:
            # The change is stored, so a failure here must not be reported as its own.
            with suppress(psycopg.Error):
                self.autocommit = True
                try:
                    self.execute(NOTIFY, (payloads("", names),))
                finally:
                    self.autocommit = False

    def rollback(self) -> None:
        self.signals = frozenset()
        super().rollback()

    def wait(self, gen: PQGen[Result], interval: float = 0.1, timeout: float | None = None) -> Result:
        try:
            return super().wait(gen, interval, timeout or self.patience)
        except (psycopg.OperationalError, ReadOnlySqlTransaction) as error:
            self._give_up(error)


class AsyncConnection(_Impatient, psycopg.AsyncConnection[Any]):
    async def wait(self, gen: PQGen[Result], interval: float = 0.1, timeout: float | None = None) -> Result:
        try:
            return await super().wait(gen, interval, timeout or self.patience)
        except (psycopg.OperationalError, ReadOnlySqlTransaction) as error:
            self._give_up(error)
