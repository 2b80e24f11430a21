"""A connection that runs prepared statements through libpq itself, one at a time, from the event loop.

psycopg's cursors take about as long for a small statement as the server does.
"""

import asyncio
import os
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any
from uuid import UUID

import psycopg
from psycopg.adapt import PyFormat, Transformer
from psycopg.errors import ReadOnlySqlTransaction, error_from_result
from psycopg.pq import ExecStatus
from psycopg.pq.abc import PGresult

# As text, so Postgres must be able to tell each one's type from the statement.
Values = Sequence[object] | Mapping[str, object]

_PLACEHOLDER = re.compile(r"%(?:\((\w+)\))?s")
_READ_AS_PRINTED = frozenset((int, float, bool, UUID))


@cache
def _numbered(statement: str) -> tuple[bytes, list[Any]]:
    """With $1 and so on for its placeholders, and the name or place of the value that each stands for."""
    numbers: dict[str | int, int] = {}

    def number(found: re.Match[str]) -> str:
        return f"${numbers.setdefault(found[1] or len(numbers), len(numbers) + 1)}"

    return _PLACEHOLDER.sub(number, statement).encode(), list(numbers)


class PreparedConnection:
    def __init__(self, connection: psycopg.AsyncConnection[Any]) -> None:
        self._connection, self._pgconn = connection, connection.pgconn
        self._converter = Transformer(connection)
        self._names: dict[str, bytes] = {}
        self._loop = asyncio.get_running_loop()
        self._answer: asyncio.Future[PGresult] | None = None
        self._result: PGresult | None = None
        # libpq closes its own descriptor at a failure, while the loop would still be watching it.
        self._socket = os.dup(self._pgconn.socket)
        self._loop.add_reader(self._socket, self._read)
        self.is_open = True

    async def first_row(self, statement: str, values: Values, patience: float) -> tuple[Any, ...] | None:
        text, keys = _numbered(statement)
        dumped = [self._dump(values[key]) for key in keys]
        if statement not in self._names:
            name = f"prepared_{len(self._names)}".encode()
            self._pgconn.send_prepare(name, text)
            await self._await_result(patience)
            self._names[statement] = name
        self._pgconn.send_query_prepared(self._names[statement], dumped)
        result = await self._await_result(patience)
        if not result.ntuples:
            return None
        self._converter.set_pgresult(result)
        return self._converter.load_row(0, tuple)

    def close(self, cause: str = "the connection was closed") -> None:
        if self.is_open:
            self.is_open = False
            self._loop.remove_reader(self._socket)
            self._loop.remove_writer(self._socket)
            os.close(self._socket)
            self._pgconn.finish()
        if self._answer and not self._answer.done():
            self._answer.set_exception(psycopg.OperationalError(cause))

    def _dump(self, value: object) -> Any:
        if type(value) is str and "\0" not in value:
            return value.encode()
        if type(value) in _READ_AS_PRINTED:
            return str(value).encode()
        return None if value is None else self._converter.get_dumper(value, PyFormat.TEXT).dump(value)

    async def _await_result(self, patience: float) -> PGresult:
        self._answer = self._loop.create_future()
        # A server that has frozen cannot enforce its own statement time-out.
        timer = self._loop.call_later(patience, self.close, "the database did not answer in time")
        try:
            if self._pgconn.flush():
                self._loop.add_writer(self._socket, self._write)
            result = await self._answer
        except BaseException:
            self._answer = None
            self.close()
            raise
        finally:
            timer.cancel()
        if result.status != ExecStatus.FATAL_ERROR:
            return result
        error = error_from_result(result)
        if isinstance(error, ReadOnlySqlTransaction):
            # The next connection seeks the primary.
            self.close()
            raise psycopg.OperationalError(f"the database takes no writes: {error}") from error
        raise error

    def _write(self) -> None:
        try:
            if not self._pgconn.flush():
                self._loop.remove_writer(self._socket)
        except psycopg.Error as error:
            self.close(str(error))

    def _read(self) -> None:
        if self._answer is None or self._answer.done():
            # An idle connection has nothing to read unless the server is closing it.
            self.close()
            return
        try:
            self._pgconn.consume_input()
            while not self._pgconn.is_busy():
                if (result := self._pgconn.get_result()) is None:
                    assert self._result is not None
                    self._answer.set_result(self._result)
                    return
                # The last one counts, since a commit may fail after its statement has given rows.
                self._result = result
        except psycopg.Error as error:
            self.close(str(error))
