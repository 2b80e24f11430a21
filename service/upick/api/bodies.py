"""Read a request's body only once its key is known, and only within limits on its size and its time."""

import asyncio
import time
from collections.abc import Awaitable, Callable

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.types import Message, Receive, Scope

from upick.errors import Problem

KeyCheck = Callable[[Request], Awaitable[object]]

# An endpoint that takes a file raises `request.state.body_limit` before it reads.
MAX_JSON_BYTES = 16 * 2**20
PAUSE_SECONDS = 15
_SLOWEST_BYTES_A_SECOND = 1000


def guarded_body(scope: Scope, headers: Headers, receive: Receive, check_key: KeyCheck) -> Receive:
    """FastAPI reads and parses a body before it runs an endpoint's dependencies, its key check among them."""
    declared = int(headers.get("content-length", 0))
    if not declared and "transfer-encoding" not in headers:
        return receive
    received, waited, is_whole = 0, 0.0, False

    def check_size(size: int) -> None:
        limit = scope.get("state", {}).get("body_limit", MAX_JSON_BYTES)
        if size > limit:
            detail = f"The body is larger than the limit of {limit >> 20} MB. Send it in parts."
            raise Problem(413, "body_too_large", detail)

    async def receive_within_limits() -> Message:
        nonlocal received, waited, is_whole
        if is_whole:
            return await receive()
        if not received:
            check_size(declared)
            await check_key(Request(scope))
        started = time.monotonic()
        try:
            async with asyncio.timeout(PAUSE_SECONDS - max(0, waited - received / _SLOWEST_BYTES_A_SECOND)):
                message = await receive()
        except TimeoutError:
            detail = "The body stopped arriving, or came too slowly. Check the connection, and send it again."
            raise Problem(408, "body_too_slow", detail) from None
        waited += time.monotonic() - started
        received += len(message.get("body", b""))
        is_whole = not message.get("more_body")
        check_size(received)
        return message

    return receive_within_limits
