"""Hold an empty answer back until there is something to say."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Annotated, NamedTuple

from fastapi import Query, Request, Response
from starlette.requests import ClientDisconnect

from upick.api.guard import stepping_aside
from upick.db.signals import KEY, Topic
from upick.errors import Problem
from upick.events.wakeups import Wakeups
from upick.keys.access import identify, identify_again

# Proxies commonly give up on a silent request after a minute.
MAX_WAIT_SECONDS = 60

Wait = Annotated[
    float,
    Query(
        ge=0,
        le=MAX_WAIT_SECONDS,
        description="Hold an empty or unchanged answer back for up to so many seconds, until there is news.",
    ),
]


class NotYet(NamedTuple):
    # What to say if nothing changes.
    answer: Response
    topics: Sequence[Topic]


async def hold(
    request: Request, seconds: float, look: Callable[[], Awaitable[Response | NotYet]], *, rest: float = 0
) -> Response:
    """Look, and again whenever a topic is signalled, but `rest` seconds after a signal in vain."""
    wakeups: Wakeups = request.app.state.wakeups
    now = asyncio.get_running_loop().time
    deadline, since = now() + seconds, wakeups.heard
    found = await look()
    if isinstance(found, Response) or not seconds:
        return found if isinstance(found, Response) else found.answer
    if wakeups.waiting >= wakeups.most_waiting:
        detail = f"{wakeups.most_waiting:,} requests are waiting in this process already. Ask without wait."
        raise Problem(503, "too_many_waiting", detail)
    key = KEY.of((await identify(request)).key_id)
    gone = asyncio.create_task(_until_disconnected(request))
    wakeups.waiting += 1
    pause = 0.0
    try:
        while isinstance(found, NotYet):
            topics = found.topics
            with stepping_aside(request.scope):
                if pause:
                    await asyncio.sleep(pause)
                if not await wakeups.sleep([*topics, key], since, deadline, gone):
                    break
                await wakeups.looks.acquire()
            is_in_vain = False
            try:
                if gone.done():
                    break
                since, pause = wakeups.heard, rest
                await identify_again(request)
                found = await look()
                is_in_vain = isinstance(found, NotYet)
            finally:
                wakeups.looks.release()
                if not is_in_vain:
                    wakeups.wake_next_in_line(topics)
        if isinstance(found, NotYet) and gone.done():
            raise ClientDisconnect
    finally:
        wakeups.waiting -= 1
        gone.cancel()
    return found if isinstance(found, Response) else found.answer


async def _until_disconnected(request: Request) -> None:
    # Reading a body that nobody wanted may fail, and then the request is over too.
    with suppress(Problem):
        while (await request.receive())["type"] != "http.disconnect":
            pass
