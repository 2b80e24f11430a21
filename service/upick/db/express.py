"""Single statements from the event loop, for checking keys and storing new orders.

Handing these to threads and SQLAlchemy would take longer than solving the order. psycopg's own pool is not
used because it waits for a database that is down, and then reconnects at ever longer intervals.
"""

import asyncio
from typing import Any

import psycopg
from psycopg.abc import Params
from psycopg.pq import TransactionStatus

from upick.db.connections import GRACE_SECONDS, AsyncConnection, session_set_up
from upick.settings import Settings


class Express:
    def __init__(self, conninfo: str, settings: Settings) -> None:
        self._conninfo = conninfo
        self._settings = settings
        self._places = asyncio.Semaphore(settings.pool_size)
        self._idle: list[AsyncConnection] = []

    async def ask(self, statement: str, values: Params, *, instant: bool = False) -> Any:
        """Run and commit a statement in one round trip, and give its first value, if any.

        An `instant` statement only reads, so a server that is slow to answer it is given up on early.
        """
        await self._take_place()
        connection = None
        try:
            connection = await self._connection()
            longest = self._settings.statement_timeout_seconds + GRACE_SECONDS
            connection.patience = self._settings.pool_timeout_seconds if instant else longest
            row = await (await connection.execute(statement, values, prepare=True)).fetchone()
            return row and row[0]
        finally:
            if connection and connection.pgconn.transaction_status == TransactionStatus.IDLE:
                self._idle.append(connection)
            elif connection:
                connection.pgconn.finish()
            self._places.release()

    async def close(self) -> None:
        while self._idle:
            await self._idle.pop().close()

    async def _take_place(self) -> None:
        try:
            async with asyncio.timeout(self._settings.pool_timeout_seconds):
                await self._places.acquire()
        except TimeoutError:
            raise psycopg.OperationalError("no connection came free in time") from None

    async def _connection(self) -> AsyncConnection:
        while self._idle:
            connection = self._idle.pop()
            if not connection.is_gone():
                return connection
            await connection.close()
        connection = await AsyncConnection.connect(self._conninfo, autocommit=True)
        try:
            await connection.execute(session_set_up(self._settings.statement_timeout_seconds))
        except BaseException:
            connection.pgconn.finish()
            raise
        return connection
