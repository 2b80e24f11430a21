"""Ask for a comparison, and compute it in a worker."""

from uuid import UUID, uuid4

import sqlalchemy as sa

from upick.comparisons import queries
from upick.comparisons.results import shape_ranking
from upick.comparisons.schemas import ComparisonRequest, ComparisonResult, PolicyComparison
from upick.db.queue import defer
from upick.db.tables.plans import comparisons
from upick.db.work import Attempt, check_room
from upick.engine.slotting import compare_policies, rank_shapes
from upick.engine.slotting.judging.shapes import check_has_shapes
from upick.errors import Problem
from upick.plans.computing import checked_snapshot
from upick.plans.snapshot import load_snapshot, save_snapshot
from upick.zones.records import StoredZone


def request_comparison(connection: sa.Connection, zone: StoredZone, request: ComparisonRequest) -> UUID:
    check_room(connection, comparisons, zone.as_owner)
    if request.kind == "shapes":
        check_has_shapes(zone.engine)
    snapshot = checked_snapshot(connection, zone)
    if not len(snapshot.demand):
        raise Problem(
            422, "no_history", f"Zone {zone.name!r} has no orders to compare on. Import its history."
        )
    comparison_id = uuid4()
    queries.insert_comparison(connection, comparison_id, zone.id, request)
    save_snapshot(connection, comparison_id, zone, snapshot)
    defer(connection, "compute_comparison", comparison_id, urgent=True)
    return comparison_id


def compute_comparison(attempt: Attempt) -> None:
    with attempt.database.begin() as connection:
        request = queries.get_request(connection, attempt.row_id)
        snapshot = load_snapshot(connection, attempt.row_id)
    given = (snapshot.zone, snapshot.items, snapshot.demand)
    rules, seed, effort, progress = snapshot.rules, request.seed, request.effort, attempt.report
    if request.kind == "policies":
        found = compare_policies(*given, rules=rules, seed=seed, effort=effort, progress=progress)
        result = ComparisonResult(policies=PolicyComparison.model_validate(found))
    else:
        floor = (request.max_length, request.max_width)
        shapes = rank_shapes(*given, *floor, rules=rules, seed=seed, effort=effort, progress=progress)
        result = ComparisonResult(shapes=shape_ranking(shapes))
    with attempt.database.begin() as connection:
        attempt.finish(connection, status="done", result=result.model_dump())
