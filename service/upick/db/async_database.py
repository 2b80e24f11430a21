"""Single statements from the event loop, for keys, new orders, counts and those who wait.

Handing these to threads and SQLAlchemy would take longer than solving the order. psycopg's own pool is not
used because it waits for a database that is down, and then reconnects at ever longer intervals.
"""

import asyncio
from typing import Any

import psycopg

from upick.db.connections import GRACE_SECONDS, AsyncConnection, session_set_up
from upick.db.prepared import PreparedConnection, Values
from upick.settings import Settings


class AsyncDatabase:
    def __init__(self, conninfo: str, settings: Settings) -> None:
        self._conninfo = conninfo
        self._settings = settings
        self._places = asyncio.Semaphore(settings.pool_size)
        self._idle: list[PreparedConnection] = []

    async def ask(self, statement: str, values: Values, *, instant: bool = False) -> Any:
        """As `first_row`, for the first value."""
        row = await self.first_row(statement, values, instant=instant)
        return row and row[0]

    async def first_row(
        self, statement: str, values: Values, *, instant: bool = False
    ) -> tuple[Any, ...] | None:
        """Run and commit a statement in one round trip.

        An `instant` statement only reads, so a server that is slow to answer it is given up on early.
        """
        settings = self._settings
        await (self._wait_for_place() if self._places.locked() else self._places.acquire())
        connection = None
        try:
            connection = self._idle_connection() or await self._connect()
            longest = settings.statement_timeout_seconds + GRACE_SECONDS
            return await connection.first_row(
                statement, values, settings.pool_timeout_seconds if instant else longest
            )
        finally:
            if connection and connection.is_open:
                self._idle.append(connection)
            self._places.release()

    async def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    async def _wait_for_place(self) -> None:
        try:
            async with asyncio.timeout(self._settings.pool_timeout_seconds):
                await self._places.acquire()
        except TimeoutError:
            raise psycopg.OperationalError("no connection came free in time") from None

    def _idle_connection(self) -> PreparedConnection | None:
        while self._idle:
            if (connection := self._idle.pop()).is_open:
                return connection
        return None

    async def _connect(self) -> PreparedConnection:
        connection = await AsyncConnection.connect(self._conninfo, autocommit=True)
        try:
            await connection.execute(session_set_up(self._settings.statement_timeout_seconds))
            # A plan is kept and serves every zone, so it must not rest on a table being small at present.
            await connection.execute("SET enable_seqscan = off")
            return PreparedConnection(connection)
        except BaseException:
            connection.pgconn.finish()
            raise
