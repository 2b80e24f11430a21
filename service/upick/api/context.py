"""What an endpoint can ask for besides the request's own fields."""

from typing import Annotated, TypeVar

from fastapi import Depends, Path, Query, Request

from upick.api.fields import BlankIsNone, ZoneName
from upick.db.database import Database
from upick.db.paging import Paging
from upick.errors import Problem
from upick.settings import Settings


async def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    return database


async def _settings(request: Request) -> Settings:
    settings: Settings = request.app.state.settings
    return settings


async def _paging(
    cursor: Annotated[str | None, Query(pattern="^[0-9]{0,18}$", description="From the page before.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = Paging.limit,
) -> Paging:
    return Paging(cursor, limit)


Value = TypeVar("Value")
# A parameter that narrows a list. A form sends it blank where nothing is chosen.
Filter = Annotated[Value | None, BlankIsNone, Query()]
Paged = Annotated[Paging, Depends(_paging)]
Db = Annotated[Database, Depends(_database)]
Config = Annotated[Settings, Depends(_settings)]
ZoneInPath = Annotated[ZoneName, Path(examples=["A"])]
SiteInPath = Annotated[ZoneName, Path(examples=["Hall"])]


async def refuse_unknown_parameters(request: Request) -> None:
    """Ignoring a misspelt `?dry_run=` would store what the caller wanted only to try."""
    if not request.scope["query_string"]:
        return
    operation = request.app.openapi()["paths"][request.scope["route"].path][request.method.lower()]
    known = [parameter["name"] for parameter in operation.get("parameters", ()) if parameter["in"] == "query"]
    for name in request.query_params:
        if name not in known:
            remedy = f"It takes {', '.join(known)}." if known else "It takes none."
            raise Problem(422, "invalid_request", f"This address has no parameter {name[:80]!r}. {remedy}")
