"""Scripts and styles. A browser asks each time whether they have changed, so an upgrade shows at once."""

import hashlib
from functools import cache
from importlib.resources import files

from fastapi import APIRouter, Request, Response
from starlette.exceptions import HTTPException

from upick.drawing import stylesheet

router = APIRouter()

_MEDIA_TYPES = {"css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


@cache
def _assets() -> dict[str, bytes]:
    found = {file.name: file.read_bytes() for file in (files("upick.web") / "static").iterdir()}
    return found | {"base.css": stylesheet().encode()}


@router.get("/static/{name}")
async def asset(request: Request, name: str) -> Response:
    if name not in _assets():
        raise HTTPException(404)
    content = _assets()[name]
    headers = {"ETag": f'"{hashlib.sha256(content).hexdigest()[:20]}"', "Cache-Control": "no-cache"}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=_MEDIA_TYPES.get(name.rpartition(".")[2]))
