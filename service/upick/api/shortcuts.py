"""Take the most frequent requests straight to their endpoints.

FastAPI's routing and dependencies take longer than storing an order does. A request that is at all unusual,
or that has a fault, goes through them all the same, so they alone decide what is refused and how.
"""

import re
from collections.abc import Awaitable, Callable, Sequence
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
                request, body = Request(scope, receive), None
                # Where the check of a key's zones and the measurements look for them.
                scope["route"], scope["path_params"] = shortcut, found.groupdict()
                if request.headers.get("content-type", "").lower() in _JSON:
                    body = await request.body()
                try:
                    call = shortcut.read(_given(scope, body))
                except ValueError:
                    receive = receive if body is None else _replaying(body, receive)
                    break
                await (await call(request))(scope, receive, send)
                return
        await self.app(scope, receive, send)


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
