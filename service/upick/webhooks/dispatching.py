"""Deliver each webhook's events in their order, until they are taken. Many workers may do so at once.

Each webhook has a task of its own, which holds no database connection while its receiver answers.
"""

import asyncio
import logging
from contextlib import suppress
from uuid import UUID

import psycopg
from pydantic import BaseModel, TypeAdapter

from upick.db.async_database import AsyncDatabase
from upick.events.feed import END, Wanted, place_events, read_stretch
from upick.logs import log
from upick.webhooks.sending import ANSWER_SECONDS, Failure, open_http, send

LOOK_SECONDS = 0.5
# The pause after each failure in a row. The last one is kept up for as long as it takes.
RETRY_SECONDS = (1, 2, 5, 10, 30, 60, 120, 300)
# By this, a receiver says that it wants no more.
_GONE = 410
_EVENTS_AT_ONCE = 100

# If its worker dies, another takes the webhook up after this.
_LEASE = f"now() + interval '{2 * ANSWER_SECONDS} seconds'"
_TAKE_DUE = f"""
    WITH taken AS (
        UPDATE webhooks SET turn = turn + 1, taken_until = {_LEASE}
        WHERE id IN (
            SELECT id FROM webhooks
            WHERE NOT paused AND position < {END}
              AND coalesce(greatest(next_attempt_at, taken_until) <= now(), true)
            FOR UPDATE SKIP LOCKED
        )
        RETURNING id, turn, url, secret, types, zones, position, failures
    )
    SELECT coalesce(json_agg(taken), '[]')::text FROM taken
"""
_IS_WELL = "failures = 0, last_error = NULL, next_attempt_at = NULL"
_DELIVERED = f"""
    position = %(position)s, {_IS_WELL},
    last_attempt_at = now(), last_delivered_at = now(), taken_until = {_LEASE}
"""
_FAILED = """
    failures = failures + 1, last_error = %(cause)s, last_attempt_at = now(), paused = %(is_gone)s,
    next_attempt_at = now() + make_interval(secs => %(pause)s)
"""


class _Turn(BaseModel):
    id: UUID
    turn: int
    url: str
    secret: str
    types: list[str] | None
    zones: list[str] | None
    position: int
    failures: int

    async def write(self, async_database: AsyncDatabase, changes: str, **values: object) -> bool:
        """False if the turn has passed to another worker, or the webhook has been changed or deleted."""
        statement = f"UPDATE webhooks SET {changes} WHERE id = %(id)s AND turn = %(turn)s RETURNING true"
        return bool(await async_database.ask(statement, values | {"id": self.id, "turn": self.turn}))


_TURNS = TypeAdapter(list[_Turn])


async def dispatch(async_database: AsyncDatabase) -> None:
    """Until it is cancelled."""
    async with asyncio.TaskGroup() as tasks:
        while True:
            with suppress(psycopg.OperationalError):
                await place_events(async_database)
                for turn in _TURNS.validate_json(await async_database.ask(_TAKE_DUE, ())):
                    tasks.create_task(_take_turn(async_database, turn))
            await asyncio.sleep(LOOK_SECONDS)


async def _take_turn(async_database: AsyncDatabase, turn: _Turn) -> None:
    with suppress(psycopg.OperationalError):
        try:
            await _deliver(async_database, turn)
        except psycopg.OperationalError:
            raise
        except Exception as error:
            log("webhook_broke", logging.ERROR, error, webhook_id=turn.id)
            await _fail(
                async_database, turn, Failure("Something went wrong on our side. The worker's log has it.")
            )
        finally:
            await turn.write(async_database, "taken_until = NULL")


async def _deliver(async_database: AsyncDatabase, turn: _Turn) -> None:
    async with open_http() as http:
        while True:
            stretch = await read_stretch(
                async_database, Wanted(turn.zones, turn.types), turn.position, _EVENTS_AT_ONCE
            )
            if stretch.pruned:
                log("webhook_missed_events", logging.WARNING, webhook_id=turn.id)
                await turn.write(
                    async_database, "missed_events_at = now(), position = %(to)s", to=stretch.pruned
                )
            for event in stretch.events:
                if failure := await send(http, turn.url, turn.secret, event):
                    await _fail(async_database, turn, failure)
                    return
                turn.position, turn.failures = int(event.cursor), 0
                if not await turn.write(async_database, _DELIVERED, position=turn.position):
                    return
            if len(stretch.events) < _EVENTS_AT_ONCE:
                await turn.write(
                    async_database, f"position = %(end)s, {_IS_WELL}", end=max(turn.position, stretch.end)
                )
                return


async def _fail(async_database: AsyncDatabase, turn: _Turn, failure: Failure) -> None:
    log("webhook_failed", logging.WARNING, webhook_id=turn.id, cause=failure.cause)
    pause = RETRY_SECONDS[min(turn.failures, len(RETRY_SECONDS) - 1)]
    await turn.write(
        async_database, _FAILED, cause=failure.cause, is_gone=failure.status == _GONE, pause=pause
    )
