"""Serve the handheld as one document, so that a browser's cache holds all of it or none."""

import base64
import hashlib
import json
from functools import cache
from importlib.resources import files

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

router = APIRouter(include_in_schema=False)

# Each defines one name. They keep to what Chrome 58 understands, since terminals are seldom updated.
_SCRIPTS = {
    "data": ("api", "store", "outbox", "news", "sync", "caching"),
    "device": ("texts", "view", "signals", "codes", "scanner", "keypad"),
    "zone": ("floor", "places", "map"),
    "terminal": ("session", "setup", "menu"),
    "picking": ("work", "order", "asking", "steps", "compartments", "counting", "alerts", "picking"),
    "driving": ("plan", "driving", "exchanging"),
}
# Over plain HTTP only this lets the page open offline. The page renews the copy each time it starts.
_KEPT_SECONDS = 365 * 24 * 3600


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _allow(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _script() -> str:
    names = sorted(file.name for file in files(__package__).joinpath("texts").iterdir())
    texts = {name[:-5]: json.loads(_read(f"texts/{name}")) for name in names if name.endswith(".json")}
    # No text may close the script element.
    table = json.dumps(texts, ensure_ascii=False).replace("<", "\\u003c")
    parts = [_read(f"scripts/{folder}/{name}.js") for folder, names in _SCRIPTS.items() for name in names]
    return "\n".join(['"use strict";', f"const TEXTS = {table};", *parts, _read("scripts/app.js")])


@cache
def _document() -> tuple[str, str]:
    """The page, and a policy that lets nothing run or style it but what it brings."""
    style, script = _read("handheld.css"), _script()
    # Chrome 58 knows a worker's source only as child-src.
    policy = (
        f"default-src 'none'; script-src {_allow(script)}; style-src {_allow(style)}; connect-src 'self'; "
        "worker-src 'self'; child-src 'self'; img-src data:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    return _read("page.html").format(style=style, script=script), policy


@router.get("/handheld")
def handheld_page() -> HTMLResponse:
    page, policy = _document()
    headers = {"Content-Security-Policy": policy, "Cache-Control": f"private, max-age={_KEPT_SECONDS}"}
    return HTMLResponse(page, headers=headers)


@router.get("/handheld/worker.js")
def handheld_worker() -> Response:
    # The scope is relative, so that it holds under any path prefix.
    headers = {"Service-Worker-Allowed": "../handheld", "Cache-Control": "no-cache"}
    return Response(_read("worker.js"), headers=headers, media_type="text/javascript")
