from typing import Annotated
from uuid import UUID

import sqlalchemy as sa
from fastapi import APIRouter, Query, Response

from upick.api.context import Db, Filter, Paged, ZoneInPath
from upick.api.fields import Text
from upick.keys.access import Anyone, PlannerOrWms, check_zone
from upick.keys.schemas import KeyAnswer
from upick.routes.exchanges import counts, queries, service
from upick.routes.exchanges.schemas import (
    CountList,
    CountsRequest,
    DoneRequest,
    ExchangeAnswer,
    ExchangeList,
    ExchangeRequest,
    ExchangeStatus,
)
from upick.routes.terminals import note_seen
from upick.zones.queries import get_zone
from upick.zones.records import StoredZone

router = APIRouter(tags=["Exchanges"])


@router.post(
    "/zones/{zone}/exchanges", responses={201: {"model": ExchangeAnswer, "description": "A new one."}}
)
def report_empty(
    _: Anyone, db: Db, zone: ZoneInPath, body: ExchangeRequest, response: Response
) -> ExchangeAnswer:
    """Ask for an empty stillage to be exchanged. Until it is, its stops come last. Again gives the same."""
    with db.begin() as connection:
        stored = get_zone(connection, zone, lock=True)
        exchange_id, is_new = service.report_empty(connection, stored, body)
        response.status_code = 201 if is_new else 200
        answer = queries.exchange_answer(connection, stored, exchange_id)
        note_seen(connection, stored.id, body.terminal)
    return answer


@router.get("/zones/{zone}/exchanges")
def list_exchanges(
    _: Anyone,
    db: Db,
    zone: ZoneInPath,
    paging: Paged,
    status: Filter[ExchangeStatus] = None,
    terminal: Annotated[Text | None, Query(description="The terminal that asks.")] = None,
) -> ExchangeList:
    """Newest first. `status=open` gives all open ones, in the order in which they hold up picks."""
    with db.begin() as connection:
        stored = get_zone(connection, zone)
        listed = queries.list_exchanges(connection, stored, status, paging)
        note_seen(connection, stored.id, terminal)
    return listed


def _zone_of(connection: sa.Connection, caller: KeyAnswer, exchange_id: UUID, *, lock: bool) -> StoredZone:
    name = queries.get_exchange(connection, exchange_id).zone
    check_zone(caller, name)
    return get_zone(connection, name, lock=lock)


@router.get("/exchanges/{exchange_id}")
def get_exchange(caller: Anyone, db: Db, exchange_id: UUID) -> ExchangeAnswer:
    with db.begin() as connection:
        zone = _zone_of(connection, caller, exchange_id, lock=False)
        return queries.exchange_answer(connection, zone, exchange_id)


@router.post("/exchanges/{exchange_id}/done")
def finish_exchange(
    caller: Anyone, db: Db, exchange_id: UUID, body: DoneRequest | None = None
) -> ExchangeAnswer:
    """A full stillage stands in the slot, and its stops can be picked again. A replay changes nothing."""
    with db.begin() as connection:
        zone = _zone_of(connection, caller, exchange_id, lock=True)
        service.finish(connection, zone, exchange_id, body.units if body else None)
        return queries.exchange_answer(connection, zone, exchange_id)


@router.delete("/exchanges/{exchange_id}")
def cancel_exchange(caller: Anyone, db: Db, exchange_id: UUID) -> ExchangeAnswer:
    """The stillage needs no exchange after all. Its units are not tracked until it is counted again."""
    with db.begin() as connection:
        zone = _zone_of(connection, caller, exchange_id, lock=True)
        service.cancel(connection, zone, exchange_id)
        return queries.exchange_answer(connection, zone, exchange_id)


@router.put("/zones/{zone}/counts")
def put_counts(_: PlannerOrWms, db: Db, zone: ZoneInPath, body: CountsRequest) -> CountList:
    """Say how many units stillages hold now, so that exchanges are asked for before they run dry."""
    with db.begin() as connection:
        zone_id = get_zone(connection, zone, lock=True).id
        counts.put_counts(connection, zone_id, body.counts)
        return CountList(counts=counts.list_counts(connection, zone_id))


@router.get("/zones/{zone}/counts")
def list_counts(_: Anyone, db: Db, zone: ZoneInPath) -> CountList:
    """The units left of each item that is counted."""
    with db.begin() as connection:
        return CountList(counts=counts.list_counts(connection, get_zone(connection, zone).id))
