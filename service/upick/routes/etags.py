"""Answer with a route and its ETag, and honour conditions on it."""

import hashlib

from fastapi import Response

from upick.errors import Problem
from upick.routes.schemas import RouteAnswer


def _tagged(route: RouteAnswer) -> tuple[bytes, str]:
    body = route.model_dump_json().encode()
    return body, f'"{hashlib.blake2b(body, digest_size=12).hexdigest()}"'


def _matches(condition: str, tag: str) -> bool:
    """A proxy that compresses marks a tag as weak, or appends -gzip or the like. It names the same route."""
    return condition.strip() == "*" or tag.strip('"') in condition


def route_response(route: RouteAnswer, status: int = 200, if_none_match: str | None = None) -> Response:
    body, tag = _tagged(route)
    headers = {"ETag": tag, "Cache-Control": "private, no-cache"}
    if if_none_match and _matches(if_none_match, tag):
        return Response(status_code=304, headers=headers)
    if status == 201:
        headers["Location"] = f"/routes/{route.route_id}"
    return Response(body, status, headers, "application/json")


def check_unchanged(route: RouteAnswer, if_match: str) -> None:
    if not _matches(if_match, _tagged(route)[1]):
        raise Problem(
            412, "route_changed", "The route has changed since the ETag in If-Match. Read it again."
        )
