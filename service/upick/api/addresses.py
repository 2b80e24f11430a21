"""Addresses that also hold behind a proxy which serves upick under a path prefix, and strips it."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import Scope

_PLAIN_PREFIX = re.compile(r"(/[\w.~%-]+)+", re.ASCII)


def relative(scope: Scope, address: str) -> str:
    """`address`, which starts at the service's root, as seen from the request. No prefix needs knowing."""
    depth: int = scope["raw_path"].count(b"/") - 1
    return ("../" * depth or "./") + address.removeprefix("/")


def public_location(scope: Scope, location: str) -> str:
    """A Location header, as the caller has to see it."""
    if location.startswith("/"):
        # Programs append this one to their base address, so it changes only where the proxy asks for that.
        prefix = Headers(scope=scope).get("x-forwarded-prefix", "").rstrip("/")
        return prefix + location if _PLAIN_PREFIX.fullmatch(prefix) else location
    if location.startswith(("http://", "https://")):
        # The framework takes a trailing slash off in this way, with a host that only the proxy knows.
        return relative(scope, urlsplit(location)._replace(scheme="", netloc="").geturl().lstrip("/"))
    return location
