"""Serve the handheld as one document, so that a browser's cache holds all of it or none."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

router = APIRouter(include_in_schema=False)

# Each defines one name. They keep to what Chrome 58 understands, since terminals are seldom updated.
_SCRIPTS = (
    *("store", "api", "outbox", "sync", "view", "signals", "scanner", "map"),
    *("session", "setup", "menu", "order", "picking", "alerts", "short", "plan", "driving", "caching", "app"),
)
# Over plain HTTP only this lets the page open offline. The page renews the copy each time it starts.
_KEPT_SECONDS = 365 * 24 * 3600


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _allow(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


@cache
def _document() -> tuple[str, str]:
    """The page, and a policy that lets nothing run or style it but what it brings."""
    style, script = _read("handheld.css"), "\n".join(_read(f"scripts/{name}.js") for name in _SCRIPTS)
    policy = (
        f"default-src 'none'; script-src {_allow(script)}; style-src {_allow(style)}; connect-src 'self'; "
        "worker-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    return _read("page.html").format(style=style, script=script), policy


@router.get("/handheld")
def handheld_page() -> HTMLResponse:
    page, policy = _document()
    headers = {"Content-Security-Policy": policy, "Cache-Control": f"private, max-age={_KEPT_SECONDS}"}
    return HTMLResponse(page, headers=headers)


@router.get("/handheld/worker.js")
def handheld_worker() -> Response:
    headers = {"Service-Worker-Allowed": "/handheld", "Cache-Control": "no-cache"}
    return Response(_read("worker.js"), headers=headers, media_type="text/javascript")
