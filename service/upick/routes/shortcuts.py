"""The two requests that make up most of a shift: an order, and a stop's count."""

from collections.abc import Awaitable, Callable
from urllib.parse import parse_qsl
from uuid import UUID

from fastapi import Request, Response
from pydantic import TypeAdapter

from upick.api.fields import Text
from upick.api.shortcuts import Shortcut
from upick.keys.access import planner_or_wms, wms_or_terminal
from upick.routes.endpoints import AS_ROUTE, route
from upick.routes.schemas import PickRequest, RouteRequest

_ID, _NUMBER, _TEXT = TypeAdapter(UUID), TypeAdapter(int), TypeAdapter[str](Text)


def _order(request: Request, body: object) -> Callable[[], Awaitable[Response]]:
    if request.scope["query_string"]:
        raise ValueError
    order = RouteRequest.model_validate(body)

    async def call() -> Response:
        return await route(await planner_or_wms(request), request, order)

    return call


def _count(request: Request, body: object, route_id: str, stop_id: str) -> Callable[[], Awaitable[Response]]:
    query = dict(parse_qsl(request.scope["query_string"].decode("ascii"), keep_blank_values=True))
    if query.keys() - {"terminal"}:
        raise ValueError
    terminal = _TEXT.validate_python(query["terminal"]) if query else None
    given = _ID.validate_python(route_id), _NUMBER.validate_python(stop_id), PickRequest.model_validate(body)

    async def call() -> Response:
        caller = await wms_or_terminal(request)
        return await AS_ROUTE.confirm(request, caller, *given, request.headers.get("if-match"), terminal)

    return call


SHORTCUTS = (
    Shortcut("POST", "/route", _order),
    Shortcut("PUT", "/routes/{route_id}/stops/{stop_id}", _count),
)
