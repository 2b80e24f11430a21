"""Take the most frequent requests straight to their endpoints.

FastAPI's routing and dependencies take longer than storing an order does. A request that is at all unusual,
or that has a fault, goes through them all the same, so they alone decide what is refused and how.
"""

import re
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from pydantic_core import from_json
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import compile_path
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_JSON = ("application/json", "application/json; charset=utf-8")


@dataclass(frozen=True)
class Shortcut:
    method: str
    path: str
    # From the request, its JSON and the parts of its path to the endpoint's call. It may raise ValueError.
    read: Callable[..., Callable[[], Awaitable[Response]]]

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return compile_path(self.path)[0]


class Shortcuts:
    def __init__(self, app: ASGIApp, shortcuts: Sequence[Shortcut]) -> None:
        self.app, self.shortcuts = app, shortcuts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        for shortcut in self.shortcuts:
            if scope.get("method") == shortcut.method and (
                found := shortcut.pattern.fullmatch(scope["path"])
            ):
                request = Request(scope, receive)
                if request.headers.get("content-type", "").lower() not in _JSON:
                    break
                scope["route"] = shortcut
                body = await request.body()
                try:
                    call = shortcut.read(request, from_json(body), **found.groupdict())
                except ValueError:
                    receive = _replaying(body, receive)
                    break
                await (await call())(scope, receive, send)
                return
        await self.app(scope, receive, send)


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def receive_again() -> Message:
        return unread.pop() if unread else await receive()

    return receive_again
