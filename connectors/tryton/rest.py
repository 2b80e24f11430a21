"""Tryton's REST API, as far as the connector needs it."""

import json
from base64 import urlsafe_b64encode
from collections.abc import Sequence
from typing import Any

import httpx

Record = dict[str, Any]


class Refused(Exception):
    """Tryton will not do this to this record. Any other failure is an `httpx.HTTPError`."""


def _packed(value: object) -> str:
    return urlsafe_b64encode(json.dumps(value).encode()).decode()


class Rest:
    def __init__(self, url: str, key: str, company: int) -> None:
        """`url` ends with the name of the database."""
        headers = {"Authorization": f"Bearer {key}", "X-Tryton-Context": _packed({"company": company})}
        self.http = httpx.Client(base_url=f"{url.rstrip('/')}/rest/model/", headers=headers, timeout=120)
        self.company = company

    def search(self, model: str, domain: Sequence[object], fields: Sequence[str] = ("id",)) -> list[Record]:
        found: list[Record] = self._send("GET", model, params={"d": _packed(domain), "f": fields}).json()
        return found

    def create(self, model: str, **values: object) -> int:
        return int(self._send("POST", model, json=values).json()["id"])

    def write(self, model: str, id: int, **values: object) -> None:
        self._send("PUT", f"{model}/{id}", json=values)

    def press(self, model: str, id: int, button: str) -> None:
        self._send("POST", f"{model}/{id}/{button}", json={})

    def _send(self, method: str, path: str, **options: Any) -> httpx.Response:
        response = self.http.request(method, path, **options)
        if method != "GET" and response.status_code in (400, 403, 404, 500):
            raise Refused(f"{method} {path} answered {response.status_code}: {response.text[:500]}")
        return response.raise_for_status()
