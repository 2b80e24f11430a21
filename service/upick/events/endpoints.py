from typing import Annotated, get_args

from fastapi import APIRouter, Query, Request, Response

from upick.api.context import Filter
from upick.api.fields import BlankIsNone, ZoneName
from upick.errors import Problem, name_some
from upick.events.feed import Wanted, read_feed
from upick.events.recording import FEED, ZONE_FEED
from upick.events.schemas import EventList, EventType
from upick.events.waiting import NotYet, Wait, hold
from upick.keys.access import Anyone, check_zone

router = APIRouter(tags=["Events"])

# A reader of more zones than this is woken by every event.
_MOST_WATCHED = 50
# A reader that wants few of the types would otherwise look again for each event of the others.
_REST_SECONDS = 0.05


def _known_types(listed: list[str]) -> list[str] | None:
    """A misspelt type would otherwise look like a quiet feed."""
    types = [name for part in listed for name in part.replace(" ", "").split(",") if name]
    if unknown := [name[:80] for name in types if name not in get_args(EventType)]:
        detail = f"types: there is no {name_some(unknown)}. There are {', '.join(get_args(EventType))}."
        raise Problem(422, "invalid_request", detail)
    return types or None


@router.get("/events", response_model=EventList)
async def list_events(
    caller: Anyone,
    request: Request,
    zone: Filter[ZoneName] = None,
    site: Annotated[
        Annotated[ZoneName | None, BlankIsNone], Query(description="Its orders, and its zones while in it.")
    ] = None,
    types: Annotated[list[str] | None, Query(description="Repeated, or separated by commas.")] = None,
    cursor: Annotated[
        str | None,
        Query(
            pattern="^([0-9]{0,18}|latest)$", description="From the answer before. `latest` starts from now."
        ),
    ] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    wait: Wait = 0,
) -> Response:
    """What has happened in the key's zones, oldest first. Reading on by `cursor` misses nothing."""
    if zone:
        check_zone(caller, zone)
    wanted = Wanted([zone] if zone else caller.zones, _known_types(types or []), site)
    zones = wanted.zones
    topics = list(map(ZONE_FEED.of, zones)) if zones and len(zones) <= _MOST_WATCHED else [FEED.of()]

    async def look() -> Response | NotYet:
        nonlocal cursor
        found = await read_feed(request.app.state.async_database, wanted, cursor, limit)
        cursor = found.cursor
        answer = Response(found.model_dump_json(), 200, {"Cache-Control": "no-store"}, "application/json")
        return answer if found.events else NotYet(answer, topics)

    return await hold(request, wait, look, rest=_REST_SECONDS)
