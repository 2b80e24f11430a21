"""Take the most frequent requests straight to their endpoints.

FastAPI's routing and dependencies take longer than storing an order does. A request that is at all unusual,
or that has a fault, goes through them all the same, so they alone decide what is refused and how.
"""

import re
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import parse_qsl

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
    # Given the parts of the path, the query and the `body` by name, it gives the call, or raises ValueError.
    read: Callable[[dict[str, object]], Callable[[Request], Awaitable[Response]]]
    # Entered before the body is read, and left before anything is answered or handed on.
    within: Callable[[Request], AbstractAsyncContextManager[object]] = nullcontext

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
                # Where the check of a key's zones and the measurements look for them.
                scope["route"], scope["path_params"] = shortcut, found.groupdict()
                async with shortcut.within(request):
                    is_json = request.headers.get("content-type", "").lower() in _JSON
                    body = await request.body() if is_json else None
                    response = await _answer(shortcut, request, body)
                if response:
                    await response(scope, receive, send)
                    return
                receive = receive if body is None else _replaying(body, receive)
                break
        await self.app(scope, receive, send)


async def _answer(shortcut: Shortcut, request: Request, body: bytes | None) -> Response | None:
    try:
        call = shortcut.read(_given(request.scope, body))
    except ValueError:
        return None
    return await call(request)


def _given(scope: Scope, body: bytes | None) -> dict[str, object]:
    named: list[tuple[str, object]] = list(scope["path_params"].items())
    if query := scope["query_string"]:
        named += parse_qsl(query.decode("ascii"), keep_blank_values=True)
    if body:
        named.append(("body", from_json(body)))
    if len(given := dict(named)) < len(named):
        raise ValueError("something is given twice")
    return given


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def receive_again() -> Message:
        return unread.pop() if unread else await receive()

    return receive_again
