"""Answer with a route or batch and its ETag, and honour conditions on it."""

import hashlib

from fastapi import Response

from upick.api.fields import Answer
from upick.errors import Problem


def _tagged(answer: Answer | bytes) -> tuple[bytes, str]:
    body = answer if isinstance(answer, bytes) else answer.__pydantic_serializer__.to_json(answer)
    return body, f'"{hashlib.blake2b(body, digest_size=12).hexdigest()}"'


def _matches(condition: str, tag: str) -> bool:
    """A proxy that compresses marks a tag as weak, or appends -gzip or the like. It names the same route."""
    return condition.strip() == "*" or tag.strip('"') in condition


def tagged_response(
    answer: Answer | bytes, *, created_as: str | None = None, if_none_match: str | None = None
) -> Response:
    """`answer` may be JSON already. `created_as` is the address of an answer that is new."""
    body, tag = _tagged(answer)
    headers = {"ETag": tag, "Cache-Control": "private, no-cache"}
    if if_none_match and _matches(if_none_match, tag):
        return Response(status_code=304, headers=headers)
    if created_as:
        headers["Location"] = created_as
    return Response(body, 201 if created_as else 200, headers, "application/json")


def check_unchanged(answer: Answer, if_match: str) -> None:
    if not _matches(if_match, _tagged(answer)[1]):
        raise Problem(
            412, "route_changed", "The route has changed since the ETag in If-Match. Read it again."
        )
