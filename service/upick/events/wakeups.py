"""Wake this process's waiting requests when their topics change, here or in any other process."""

import asyncio
import json
import logging
import resource
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from uuid import uuid4

import psycopg

from upick.db.async_database import AsyncDatabase
from upick.db.signals import CHANNEL, NOTIFY, Kind, Topic, payloads
from upick.logs import first_line, log

MAX_WAITING = 10_000
# How often marks are compared, which finds what no signal told of. More often while no signals come in.
_CHECK_SECONDS, _DEAF_CHECK_SECONDS = 5, 1
# Under load, the signals of this long go out as one.
_GATHER_SECONDS = 0.03
# When many are woken at once, the others' requests must still get their connections.
_LOOKS_AT_ONCE = 4
_MOST_REMEMBERED = 10_000
_MARKS = """
    SELECT json_strip_nulls(json_object_agg(subject, ({})::text))
    FROM json_array_elements_text(%s::json) AS subject
"""

Sleeper = asyncio.Future[bool]


class Wakeups:
    """It listens, on a connection of its own, from the first time that a request waits."""

    def __init__(self, conninfo: str, async_database: AsyncDatabase) -> None:
        self._conninfo, self._async_database, self._own_name = conninfo, async_database, uuid4().hex
        self._sleepers: dict[str, dict[Sleeper, Topic]] = {}
        self._marks: dict[str, str] = {}
        # Signals are counted, so that a request can tell of one that came while it was looking.
        self.heard = 0
        self._heard_at: dict[str, int] = {}
        self._forgotten_at = 0
        self._unsent: set[str] = set()
        self._sending: asyncio.Task[None] | None = None
        self._watching: list[asyncio.Task[None]] = []
        self._is_listening = self._is_closed = False
        self.looks = asyncio.Semaphore(_LOOKS_AT_ONCE)
        self.waiting = 0
        # Each takes a file descriptor, and a quarter of those are left for everything else.
        files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        self.most_waiting = MAX_WAITING if files < 0 else min(MAX_WAITING, files * 3 // 4)

    def signal(self, *topics: Topic) -> None:
        """For a change that has been committed from the event loop. Nothing waits for the sending."""
        names = [topic.name for topic in topics]
        self._hear(names)
        self._unsent.update(names)
        if self._sending is None or self._sending.done():
            self._sending = asyncio.create_task(self._send())

    async def sleep(
        self, topics: Sequence[Topic], since: int, deadline: float, gone: asyncio.Future[None]
    ) -> bool:
        """Whether a topic has been signalled after `heard` was `since`, before the deadline or `gone`."""
        loop = asyncio.get_running_loop()
        if self._is_closed or loop.time() >= deadline:
            return False
        if since < self._forgotten_at or any(self._heard_at.get(topic.name, 0) > since for topic in topics):
            return True
        if not self._watching:
            self._watching = [asyncio.create_task(watch) for watch in (self._listen(), self._check_marks())]
        sleeper: Sleeper = loop.create_future()

        def give_up(*_: object) -> None:
            if not sleeper.done():
                sleeper.set_result(False)

        for topic in topics:
            self._sleepers.setdefault(topic.name, {})[sleeper] = topic
        timer = loop.call_at(deadline, give_up)
        gone.add_done_callback(give_up)
        try:
            return await sleeper
        finally:
            timer.cancel()
            gone.remove_done_callback(give_up)
            for name in {topic.name for topic in topics}:
                del self._sleepers[name][sleeper]
                if not self._sleepers[name]:
                    del self._sleepers[name]

    def wake_next_in_line(self, topics: Iterable[Topic]) -> None:
        """Whoever leaves a line after being woken calls this, since there may be more for the next."""
        for topic in topics:
            for sleeper, theirs in self._sleepers.get(topic.name, {}).items() if topic.line else ():
                if theirs.line == topic.line and not sleeper.done():
                    sleeper.set_result(True)
                    return

    def send_all_home(self) -> None:
        """The server is stopping, and must not wait for them."""
        self._is_closed = True
        for sleepers in self._sleepers.values():
            for sleeper in sleepers:
                if not sleeper.done():
                    sleeper.set_result(False)

    async def close(self) -> None:
        for task in self._watching:
            task.cancel()
        await asyncio.gather(*self._watching, *filter(None, [self._sending]), return_exceptions=True)

    def _hear(self, names: Iterable[str]) -> None:
        if len(self._heard_at) > _MOST_REMEMBERED:
            self._heard_at.clear()
            self._forgotten_at = self.heard
        self.heard += 1
        for name in names:
            self._heard_at[name] = self.heard
            served: set[str | None] = set()
            for sleeper, topic in self._sleepers.get(name, {}).items():
                if topic.line not in served and not sleeper.done():
                    sleeper.set_result(True)
                    if topic.line:
                        served.add(topic.line)

    async def _send(self) -> None:
        while self._unsent:
            names, self._unsent = self._unsent, set()
            with suppress(psycopg.Error):
                await self._async_database.ask(NOTIFY, (payloads(self._own_name, names),), instant=True)
            await asyncio.sleep(_GATHER_SECONDS)

    async def _listen(self) -> None:
        while True:
            try:
                async with await psycopg.AsyncConnection.connect(self._conninfo, autocommit=True) as listener:
                    await listener.execute(f"LISTEN {CHANNEL}")
                    # For what has changed while nobody listened.
                    await self._compare_marks()
                    self._is_listening = True
                    async for notice in listener.notifies():
                        sender, *names = json.loads(notice.payload)
                        if sender != self._own_name:
                            self._hear(names)
            except (psycopg.Error, ValueError) as error:
                if self._is_listening:
                    log("listening_lost", logging.WARNING, cause=first_line(error))
            self._is_listening = False
            await asyncio.sleep(_DEAF_CHECK_SECONDS)

    async def _check_marks(self) -> None:
        while True:
            for _ in range(_CHECK_SECONDS // _DEAF_CHECK_SECONDS):
                await asyncio.sleep(_DEAF_CHECK_SECONDS)
                if not self._is_listening:
                    break
            await self._compare_marks()

    async def _compare_marks(self) -> None:
        """A statement for each kind, however many wait. A mark that nobody has seen is a change."""
        subjects: dict[Kind, list[str]] = defaultdict(list)
        for sleepers in self._sleepers.values():
            topic = next(iter(sleepers.values()))
            subjects[topic.kind].append(topic.subject)
        marks: dict[str, str] = {}
        with suppress(psycopg.Error):
            for kind, listed in subjects.items():
                if kind.mark:
                    found = await self._async_database.ask(_MARKS.format(kind.mark), (json.dumps(listed),))
                    marks |= {kind.of(subject).name: mark for subject, mark in found.items()}
            changed = [
                name
                for name, mark in marks.items()
                if mark != self._marks.get(name)
                and (name not in self._sleepers or any(t.seen != mark for t in self._sleepers[name].values()))
            ]
            self._marks = marks
            self._hear(changed)
