from uuid import UUID

import sqlalchemy as sa

from upick.comparisons.schemas import ComparisonAnswer, ComparisonList, ComparisonRequest, Kind
from upick.db.paging import Paging, read_page
from upick.db.tables.plans import comparisons
from upick.db.tables.zones import zones
from upick.errors import Problem

_KIND = comparisons.c.request["kind"].astext
_COMPARISONS = sa.select(
    comparisons.c.id.label("comparison_id"),
    zones.c.name.label("zone"),
    _KIND.label("kind"),
    comparisons.c.result["policies"].label("policies"),
    comparisons.c.result["shapes"].label("shapes"),
    *comparisons.c["status", "progress", "error", "created_at"],
).join_from(comparisons, zones)


def insert_comparison(
    connection: sa.Connection, comparison_id: UUID, zone_id: int, request: ComparisonRequest
) -> None:
    values = {"id": comparison_id, "zone_id": zone_id, "status": "computing", "request": request.model_dump()}
    connection.execute(comparisons.insert().values(values))


def get_request(connection: sa.Connection, comparison_id: UUID) -> ComparisonRequest:
    request = connection.scalar(sa.select(comparisons.c.request).where(comparisons.c.id == comparison_id))
    return ComparisonRequest.model_validate(request)


def get_comparison(connection: sa.Connection, comparison_id: UUID) -> ComparisonAnswer:
    row = connection.execute(_COMPARISONS.where(comparisons.c.id == comparison_id)).first()
    if row is None:
        raise Problem(404, "unknown_comparison", f"There is no comparison {comparison_id}.")
    return ComparisonAnswer.model_validate(row)


def list_comparisons(
    connection: sa.Connection, zone_id: int, paging: Paging, kind: Kind | None = None
) -> ComparisonList:
    statement = _COMPARISONS.where(comparisons.c.zone_id == zone_id)
    if kind:
        statement = statement.where(kind == _KIND)
    page = read_page(connection, statement, comparisons.c.number, paging, newest_first=True)
    return ComparisonList(
        comparisons=list(map(ComparisonAnswer.model_validate, page.rows)), next_cursor=page.next_cursor
    )
