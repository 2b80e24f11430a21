from uuid import UUID

from fastapi import APIRouter

from upick.api.context import Db, Paged, ZoneInPath
from upick.comparisons import queries, service
from upick.comparisons.schemas import ComparisonAnswer, ComparisonList, ComparisonRequest
from upick.keys.access import Planner, check_zone
from upick.zones.queries import get_zone

router = APIRouter(tags=["Comparisons"])


@router.post("/zones/{zone}/comparisons", status_code=202)
def request_comparison(_: Planner, db: Db, zone: ZoneInPath, body: ComparisonRequest) -> ComparisonAnswer:
    """Compare the current layout with every policy, or the zone's shape with others of as many slots."""
    with db.begin() as connection:
        comparison_id = service.request_comparison(connection, get_zone(connection, zone, lock=True), body)
        return queries.get_comparison(connection, comparison_id)


@router.get("/zones/{zone}/comparisons")
def list_comparisons(_: Planner, db: Db, zone: ZoneInPath, paging: Paged) -> ComparisonList:
    """Newest first."""
    with db.begin() as connection:
        return queries.list_comparisons(connection, get_zone(connection, zone).id, paging)


@router.get("/comparisons/{comparison_id}")
def get_comparison(caller: Planner, db: Db, comparison_id: UUID) -> ComparisonAnswer:
    with db.begin() as connection:
        comparison = queries.get_comparison(connection, comparison_id)
    check_zone(caller, comparison.zone)
    return comparison
