"""The guard around each request: an id, a limit on load and on size, a log line and a measurement."""

import logging
import random
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from upick import metrics
from upick.api.addresses import public_location
from upick.api.bodies import KeyCheck, guarded_body
from upick.api.problems import as_problem, respond
from upick.errors import Problem
from upick.logs import log, request_id

_PLAIN_ID = re.compile(r"[\w.:-]{1,64}", re.ASCII)
# Ids need only differ, so they are not worth a call to the operating system.
_chance = random.Random()
_histogram = cache(metrics.REQUEST_SECONDS.labels)
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"}
_OVERLOADED = Problem(503, "overloaded", "Too many requests are under way. Try again in a moment.")


@contextmanager
def stepping_aside(scope: Scope) -> Iterator[None]:
    """While a request waits for news, it has no place among those in flight, and its time is not counted."""
    guard: Guard = scope["guard"]
    guard.free_places += 1
    started = time.perf_counter()
    try:
        yield
    finally:
        guard.free_places -= 1
        scope["waited"] = scope.get("waited", 0) + time.perf_counter() - started


class Guard:
    def __init__(self, app: ASGIApp, max_in_flight: int, check_key: KeyCheck) -> None:
        self.app = app
        self.check_key = check_key
        self.free_places = max_in_flight

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        method = scope["method"]
        if method == "HEAD":
            # Answered as a GET. The server keeps its own scope, and so leaves the body out.
            scope = {**scope, "method": "GET"}
        started, headers, status = time.perf_counter(), Headers(scope=scope), 0
        given_id = headers.get("x-request-id", "")
        own_id = given_id if _PLAIN_ID.fullmatch(given_id) else f"{_chance.getrandbits(128):032x}"
        token = request_id.set(own_id)

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                added = ((b"x-request-id", own_id.encode()), (b"x-content-type-options", b"nosniff"))
                message["headers"] = [*message.get("headers", ()), *added]
                if 200 < status < 400 and "location" in (sent := MutableHeaders(scope=message)):
                    sent["location"] = public_location(scope, sent["location"])
            await send(message)

        scope["guard"] = self
        self.free_places -= 1
        try:
            # Health checks are spared, or an orchestrator would restart a process for being busy.
            if self.free_places < 0 and not scope["path"].startswith("/health/"):
                await respond(_OVERLOADED)(scope, receive, send_with_id)
            else:
                await self.app(scope, guarded_body(scope, headers, receive, self.check_key), send_with_id)
        except ClientDisconnect:
            status = 499
        except Exception as error:
            if status:
                raise
            await respond(as_problem(error))(scope, receive, send_with_id)
        finally:
            self.free_places += 1
            _record(scope, method, status, time.perf_counter() - started - scope.get("waited", 0))
            request_id.reset(token)


def _record(scope: Scope, method: str, status: int, seconds: float) -> None:
    """Labels come from our own lists, never from the request, so their number stays small."""
    template = getattr(scope.get("route"), "path", "other")
    method = method if method in _METHODS else "other"
    _histogram(method, template, status).observe(seconds)
    routine = status < 400 and template.startswith(("/health/", "/metrics", "/static"))
    log(
        "request",
        logging.DEBUG if routine else logging.INFO,
        method=method,
        path=scope["path"][:300],
        status=status,
        ms=round(1000 * seconds, 1),
        key=scope.get("state", {}).get("key_name"),
    )
