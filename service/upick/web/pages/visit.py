"""Who is looking at a page, and what they see when it is refused."""

from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any, NamedTuple, TypeVar, cast
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.routing import APIRoute

from upick.api.context import Db, ZoneInPath
from upick.api.problems import as_problem
from upick.db.paging import Paging
from upick.errors import Problem
from upick.keys.access import Anyone, check_zone, may_use
from upick.keys.schemas import KeyAnswer
from upick.web.pages.rendering import redirect, render, site_path, zone_path
from upick.zones.queries import list_zones
from upick.zones.records import StoredZone
from upick.zones.sites.records import StoredSite

ROWS_A_PAGE = 50


class _IsTerminal(Exception):
    """A terminal's key has no use for the planner's pages."""


@dataclass(frozen=True)
class _Visit:
    request: Request
    key: KeyAnswer
    zones: dict[str, StoredZone]

    def zone(self, name: str) -> StoredZone:
        check_zone(self.key, name)
        if name not in self.zones:
            raise Problem(404, "unknown_zone", f"There is no zone {name!r}.")
        return self.zones[name]

    def page(
        self,
        template: str,
        zone: StoredZone | None = None,
        /,
        **context: object,
    ) -> Response:
        """A site's page gives `site` in place of a zone."""
        site = cast(StoredSite | None, context.pop("site", None))
        api = zone_path(zone.name) if zone else site_path(site.name) if site else ""
        # A key that is limited to zones may see no site.
        site_names = {known.site for known in self.zones.values() if known.site and self.key.zones is None}
        return render(
            self.request,
            template,
            key=self.key,
            may_plan=self.key.role in ("admin", "planner"),
            zone_names=list(self.zones),
            site_names=sorted(site_names),
            zone=zone,
            site=site,
            api=api,
            now=datetime.now(UTC),
            home=f"/app{api}",
            **context,
        )


def _visit(request: Request, key: Anyone, db: Db) -> _Visit:
    if key.role == "terminal":
        raise _IsTerminal
    with db.begin() as connection:
        return _Visit(request, key, {z.name: z for z in list_zones(connection) if may_use(key, z.name)})


Visit = Annotated[_Visit, Depends(_visit)]


async def _zone(visit: Visit, zone: ZoneInPath) -> StoredZone:
    return visit.zone(zone)


async def _paging(cursor: Annotated[str | None, Query(pattern="^[0-9]{0,18}$")] = None) -> Paging:
    return Paging(cursor, ROWS_A_PAGE)


VisitedZone = Annotated[StoredZone, Depends(_zone)]
Rows = Annotated[Paging, Depends(_paging)]
PageNumber = Annotated[int, Query(ge=1, le=1_000_000)]


Row = TypeVar("Row")


class Pages(NamedTuple):
    """What a template's `pager` shows."""

    page: int
    size: int
    total: int


def cut_page(rows: Sequence[Row], page: int, size: int = ROWS_A_PAGE) -> tuple[Sequence[Row], Pages]:
    return rows[(page - 1) * size : page * size], Pages(page, size, len(rows))


def _refusal(request: Request, problem: Problem) -> Response:
    if problem.status == 401:
        query = request.scope["query_string"].decode("latin-1")
        wanted = quote(request.scope["path"]) + (f"?{query}" if query else "")
        return redirect(request, f"/app/sign-in?{urlencode({'next': wanted})}")
    return render(request, "error", problem.status, problem=problem)


class _PageRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_page(request: Request) -> Response:
            try:
                return await handle(request)
            except _IsTerminal:
                return redirect(request, "/handheld")
            except Exception as error:
                return _refusal(request, as_problem(error))

        return handle_as_page


def page_router() -> APIRouter:
    """Its failures are pages too."""
    return APIRouter(route_class=_PageRoute)
