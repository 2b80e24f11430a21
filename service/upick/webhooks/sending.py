"""Post one event, signed by the Standard Webhooks scheme."""

import asyncio
import base64
import hmac
import socket
import ssl
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import httpx

from upick import __version__
from upick.events.schemas import Event
from upick.logs import first_line
from upick.webhooks.addresses import AddressRefused, check_address
from upick.webhooks.schemas import MAX_WEBHOOKS

ANSWER_SECONDS = 15
_CONNECT_SECONDS = 5
# An answer's body means nothing to us. A short one is read so that its connection can be used again.
_MOST_READ_BYTES = 2**16

# Threads of their own, so that a name server which hangs holds up nobody else.
_lookups = ThreadPoolExecutor(MAX_WEBHOOKS, "lookup")


class Failure(NamedTuple):
    cause: str
    status: int | None = None


@cache
def _trust() -> ssl.SSLContext:
    """The machine's certificate authorities, among which a site's own is, and the usual public ones."""
    context = httpx.create_ssl_context(trust_env=False)
    context.load_default_certs()
    return context


def open_http() -> httpx.AsyncClient:
    """No proxy, since it would look the name up by itself, and no redirect, which could lead anywhere."""
    timeout = httpx.Timeout(None, connect=_CONNECT_SECONDS)
    return httpx.AsyncClient(verify=_trust(), trust_env=False, follow_redirects=False, timeout=timeout)


def signed_headers(secret: str, event_id: str, body: bytes) -> dict[str, str]:
    timestamp, key = str(int(time.time())), base64.b64decode(secret.removeprefix("whsec_"))
    digest = hmac.digest(key, f"{event_id}.{timestamp}.".encode() + body, "sha256")
    return {
        "webhook-id": event_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": f"v1,{base64.b64encode(digest).decode()}",
    }


def look_up(host: str) -> list[str]:
    return list(
        dict.fromkeys(str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM))
    )


async def send(http: httpx.AsyncClient, url: str, secret: str, event: Event) -> Failure | None:
    try:
        async with asyncio.timeout(ANSWER_SECONDS):
            status = await _post(http, httpx.URL(url), secret, event)
    except AddressRefused as error:
        return Failure(f"Not sent: {error}.")
    except (TimeoutError, httpx.TimeoutException):
        return Failure("The receiver did not answer in time.")
    except (socket.gaierror, UnicodeError):
        return Failure("The receiver's name was not found.")
    except httpx.ProtocolError:
        return Failure("The receiver closed the connection, or did not answer in HTTP.")
    except (httpx.HTTPError, OSError) as error:
        return Failure(
            f"The receiver could not be reached: {first_line(error)[:200] or type(error).__name__}."
        )
    if 200 <= status < 300:
        return None
    remedy = " Redirects are not followed, so give the final address." if 300 <= status < 400 else ""
    return Failure(f"The receiver answered {status}.{remedy}", status)


async def _post(http: httpx.AsyncClient, url: httpx.URL, secret: str, event: Event) -> int:
    """To the very addresses that were checked, since the name may lead elsewhere the next time."""
    name = url.raw_host.decode()
    addresses = await asyncio.get_running_loop().run_in_executor(_lookups, look_up, name)
    for address in addresses:
        check_address(address)
    body = event.model_dump_json().encode()
    headers = signed_headers(secret, str(event.id), body) | {
        "Host": url.netloc.decode(),
        "Content-Type": "application/json",
        "User-Agent": f"upick/{__version__}",
    }

    async def post_to(address: str) -> int:
        target, extensions = url.copy_with(host=address), {"sni_hostname": name}
        async with http.stream(
            "POST", target, content=body, headers=headers, extensions=extensions
        ) as answer:
            if int(answer.headers.get("content-length", _MOST_READ_BYTES)) < _MOST_READ_BYTES:
                async for _ in answer.aiter_raw():
                    pass
            return answer.status_code

    for address in addresses[:-1]:
        with suppress(httpx.ConnectError, httpx.ConnectTimeout):
            return await post_to(address)
    return await post_to(addresses[-1])
