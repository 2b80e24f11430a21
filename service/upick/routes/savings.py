"""What routing has saved, by the figures that each order was routed with."""

import sqlalchemy as sa

from upick.db.days import LocalDays
from upick.db.tables.routes import routes
from upick.routes.queries import LIVE, has_status
from upick.routes.schemas import DaySaving
from upick.zones.records import StoredZone


def savings_by_day(connection: sa.Connection, zone: StoredZone, days: int) -> list[DaySaving]:
    span = LocalDays.until_today(zone.timezone, days)
    day = span.day_of(routes.c.created_at).label("day")
    paper_cost = sa.func.coalesce(routes.c.paper_cost, routes.c.total_cost)
    saved, is_done = sa.func.sum(paper_cost - routes.c.total_cost), has_status("done")
    had_nothing_to_pick = is_done & routes.c.started_at.is_(None)
    statement = sa.select(
        day,
        sa.func.count().label("orders"),
        sa.func.sum(routes.c.total_cost).label("cost"),
        sa.func.sum(routes.c.sweep_cost).label("sweep_cost"),
        sa.func.sum(paper_cost).label("paper_cost"),
        saved.label("saved"),
        sa.func.count().filter(is_done).label("picked_orders"),
        sa.func.coalesce(saved.filter(is_done), 0).label("picked_saved"),
        sa.func.coalesce(sa.func.sum(routes.c.batch_saving).filter(is_done), 0).label("saved_by_batches"),
        sa.func.count().filter(routes.c.paper_cost.is_(None)).label("unmeasured_orders"),
    ).where(routes.c.zone_id == zone.id, routes.c.created_at >= span.start, LIVE, ~had_nothing_to_pick)
    return [
        DaySaving.model_validate(row) for row in connection.execute(statement.group_by(day).order_by(day))
    ]
