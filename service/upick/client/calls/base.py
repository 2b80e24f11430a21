"""What each group of the client's calls builds on."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any
from urllib.parse import quote

from upick.client.answers import Model, read
from upick.client.transport import Transport

Lines = Mapping[str, int] | Iterable[tuple[str, int] | Mapping[str, object]]


class Calls:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._send = transport.send

    def _ask(self, model: type[Model], method: str, path: str, body: object = None, **options: Any) -> Model:
        """`options` are those of `Transport.send`."""
        return read(model, self._send(method, path, body, **options).content)

    def _await_change(self, model: type[Model], path: str, known: Model, wait: float) -> Model:
        response = self._send("GET", path)
        if (present := read(model, response.content)) != known:
            return present
        response = self._send("GET", path, wait=wait, if_none_match=response.headers["etag"])
        return read(model, response.content) if response.content else known


def zone_path(zone: str) -> str:
    return f"/zones/{quote(zone, safe='')}"


def site_path(site: str) -> str:
    return f"/sites/{quote(site, safe='')}"


def listed_lines(lines: Lines) -> list[dict[str, object]]:
    return [
        dict(line) if isinstance(line, Mapping) else dict(zip(("sku", "quantity"), line, strict=True))
        for line in (lines.items() if isinstance(lines, Mapping) else lines)
    ]


def with_times_written(fields: Mapping[str, object]) -> dict[str, object]:
    return {
        name: value.isoformat() if isinstance(value, datetime) else value for name, value in fields.items()
    }


def given(**fields: object) -> dict[str, object]:
    """Without those that are None or False, which an earlier release might not know."""
    return {name: value for name, value in fields.items() if value is not None and value is not False}
