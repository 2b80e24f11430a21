"""The shift as it stands. The page's script asks for it again every few seconds."""

from zoneinfo import ZoneInfo

from fastapi import Response

from upick.api.context import Db
from upick.routes.shift.endpoints import Hours
from upick.routes.shift.queries import USUAL_HOURS, read_shift
from upick.web.pages.visit import Visit, VisitedZone, page_router

router = page_router()


@router.get("/app/zones/{zone}/shift")
def shift_page(visit: Visit, stored: VisitedZone, db: Db, hours: Hours = USUAL_HOURS) -> Response:
    with db.begin() as connection:
        shift = read_shift(connection, stored, hours)
    return visit.page("picking/shift", stored, shift=shift, hours=hours, clock=ZoneInfo(stored.timezone))
