from typing import Annotated

from fastapi import APIRouter, Query

from upick.api.context import Db, ZoneInPath
from upick.keys.access import PlannerOrWms
from upick.routes.shift.queries import USUAL_HOURS, read_shift
from upick.routes.shift.schemas import ShiftAnswer
from upick.zones.queries import get_zone

router = APIRouter(tags=["Shift"])

Hours = Annotated[int, Query(ge=1, le=24, description="How many to look back, with the one that is running.")]


@router.get("/zones/{zone}/shift")
def get_shift(_: PlannerOrWms, db: Db, zone: ZoneInPath, hours: Hours = USUAL_HOURS) -> ShiftAnswer:
    """What waits, what is late, what has been picked, and what holds picking up."""
    with db.begin() as connection:
        return read_shift(connection, get_zone(connection, zone), hours)
