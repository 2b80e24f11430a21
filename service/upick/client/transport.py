"""Send requests, and send them again where that can do no harm."""

import random
from collections.abc import Callable, Iterable, Mapping
from time import sleep
from typing import Any

import httpx

_FIRST_PAUSE_SECONDS = 0.2
_LONGEST_PAUSE_SECONDS = 10.0
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
_GATEWAY_TROUBLE = (502, 503, 504)


class UpickError(Exception):
    """The service refused a request. `problem` is its whole answer."""

    def __init__(self, status: int, problem: Mapping[str, Any]) -> None:
        self.status = status
        self.problem = dict(problem)
        self.code: str = problem["code"]
        self.detail: str = problem["detail"]
        super().__init__(self.detail)


class Unavailable(UpickError):
    """The service could not be reached, or stayed unavailable through every retry. `status` 0: no answer."""


def _error(response: httpx.Response) -> UpickError:
    if response.headers.get("content-type") == "application/problem+json":
        problem = response.json()
    else:
        problem = {"code": "unexpected_answer", "detail": f"{response.url} answered {response.status_code}."}
    return (Unavailable if response.status_code in _GATEWAY_TROUBLE else UpickError)(
        response.status_code, problem
    )


class Transport:
    def __init__(self, url: str, key: str, timeout: float, retries: int) -> None:
        self._http = httpx.Client(base_url=url, headers={"Authorization": f"Bearer {key}"}, timeout=timeout)
        self._retries = retries

    def close(self) -> None:
        self._http.close()

    def send(
        self,
        method: str,
        path: str,
        body: object = None,
        *,
        repeatable: bool = True,
        query: Mapping[str, Any] | None = None,
        upload: Callable[[], Iterable[bytes]] | None = None,
        size: int | None = None,
        slow: bool = False,
        wait: float = 0,
        if_none_match: str | None = None,
    ) -> httpx.Response:
        """A request that is not `repeatable` is sent again only if the service cannot have acted on it."""
        params = {name: value for name, value in (query or {}).items() if value is not None}
        headers = {} if size is None else {"Content-Length": str(size)}
        timeout = httpx.Timeout(3600, connect=10) if slow else self._http.timeout
        if wait:
            params["wait"] = wait
            timeout = httpx.Timeout(timeout.connect, read=timeout.read and timeout.read + wait)
        if if_none_match:
            headers["If-None-Match"] = if_none_match
        attempt = 0
        while True:
            pause = _FIRST_PAUSE_SECONDS * 2**attempt
            try:
                response = self._http.request(
                    method,
                    path,
                    json=body,
                    content=upload() if upload else None,
                    params=params,
                    headers=headers,
                    timeout=timeout,
                )
            except httpx.TransportError as cause:
                detail = f"No answer from {self._http.base_url}: {cause or type(cause).__name__}."
                error: UpickError = Unavailable(0, {"code": "unreachable", "detail": detail})
                untouched = isinstance(cause, _NEVER_SENT)
            else:
                if response.is_success or response.status_code == httpx.codes.NOT_MODIFIED:
                    return response
                error = _error(response)
                untouched = error.code == "overloaded"
                if (asked := response.headers.get("retry-after", "")).isdecimal():
                    pause = max(pause, int(asked))
            if (
                not isinstance(error, Unavailable)
                or not (repeatable or untouched)
                or attempt >= self._retries
            ):
                raise error
            attempt += 1
            # Spread out, so that callers who failed together do not come back together.
            sleep(min(pause, _LONGEST_PAUSE_SECONDS) * random.uniform(1, 1.25))
