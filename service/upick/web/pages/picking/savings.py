"""The metres that routing has saved, day by day."""

from datetime import date, timedelta
from typing import Annotated

from fastapi import Query, Response

from upick.api.context import Db
from upick.db.days import LocalDays
from upick.routes.savings import savings_by_day
from upick.web.pages.visit import Visit, VisitedZone, page_router
from upick.zones.records import StoredZone

router = page_router()


RECENT_DAYS = 30


def last_days(zone: StoredZone, days: int) -> tuple[date, date]:
    first = LocalDays.until_today(zone.timezone, days).first
    return first, first + timedelta(days - 1)


@router.get("/app/zones/{zone}/savings")
def savings_page(
    visit: Visit, stored: VisitedZone, db: Db, days: Annotated[int, Query(ge=1, le=366)] = RECENT_DAYS
) -> Response:
    with db.begin() as connection:
        found = savings_by_day(connection, stored, days)
    return visit.page(
        "picking/savings",
        stored,
        span=days,
        days=found,
        period=last_days(stored, days),
        saved={day.day: day.picked_saved for day in found},
        walked={day.day: day.cost / day.orders for day in found},
    )
