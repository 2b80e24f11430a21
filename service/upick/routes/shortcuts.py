"""The requests that make up a shift: an order, taking it, watching it, and its counts."""

from uuid import UUID

from fastapi import Request, Response
from pydantic import BaseModel, ConfigDict

from upick.api.fields import Text, ZoneName
from upick.api.shortcuts import Shortcut
from upick.events.waiting import Wait
from upick.keys.access import anyone, planner_or_wms, presuming_key, wms_or_terminal
from upick.routes.batches.endpoints import next_batch
from upick.routes.endpoints import AS_ROUTE, next_route, route
from upick.routes.schemas import PickRequest, RouteRequest, TerminalRequest


class _Given(BaseModel):
    """The parts of the path, the query's parameters and the body."""

    model_config = ConfigDict(extra="forbid")


class _Order(_Given):
    body: RouteRequest

    async def __call__(self, request: Request) -> Response:
        return await route(await planner_or_wms(request), request, self.body)


class _NextRoute(_Given):
    zone: ZoneName
    wait: Wait = 0
    body: TerminalRequest

    async def __call__(self, request: Request) -> Response:
        return await next_route(await wms_or_terminal(request), request, self.zone, self.body, self.wait)


class _NextBatch(_NextRoute):
    async def __call__(self, request: Request) -> Response:
        return await next_batch(await wms_or_terminal(request), request, self.zone, self.body, self.wait)


class _Watch(_Given):
    route_id: UUID
    terminal: Text | None = None
    wait: Wait = 0

    async def __call__(self, request: Request) -> Response:
        caller, condition = await anyone(request), request.headers.get("if-none-match")
        return await AS_ROUTE.watch(request, caller, self.route_id, condition, self.terminal, self.wait)


class _Count(_Given):
    route_id: UUID
    stop_id: int
    terminal: Text | None = None
    body: PickRequest

    async def __call__(self, request: Request) -> Response:
        caller, condition = await wms_or_terminal(request), request.headers.get("if-match")
        stop = self.route_id, self.stop_id
        return await AS_ROUTE.confirm(request, caller, *stop, self.body, condition, self.terminal)


SHORTCUTS = (
    Shortcut("POST", "/route", _Order.model_validate, presuming_key),
    Shortcut("PUT", "/routes/{route_id}/stops/{stop_id}", _Count.model_validate),
    Shortcut("GET", "/routes/{route_id}", _Watch.model_validate),
    Shortcut("POST", "/zones/{zone}/routes/next", _NextRoute.model_validate),
    Shortcut("POST", "/zones/{zone}/batches/next", _NextBatch.model_validate),
)
