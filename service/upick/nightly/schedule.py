"""Start each zone's run once per local night.

Nothing waits for a moment to come. Any worker may look at any time for nights that have begun and have
no run, and a row that is unique on zone and date lets only one of them start it.
"""

from datetime import UTC, date, datetime, time, timedelta
from uuid import UUID
from zoneinfo import ZoneInfo

import sqlalchemy as sa

from upick.db.queue import defer
from upick.nightly import queries


def latest_night(now: datetime, timezone: str, nightly_at: str) -> tuple[date, datetime]:
    """The local date of the last night that has come due, and when it did.

    A time that the clocks skip is due an hour later, and one that they repeat is due the first time.
    """
    local = ZoneInfo(timezone)
    night = now.astimezone(local).date()
    while (due := datetime.combine(night, time.fromisoformat(nightly_at), local).astimezone(UTC)) > now:
        night -= timedelta(days=1)
    return night, due


def start_due_runs(connection: sa.Connection, now: datetime) -> None:
    """After downtime only the latest night is made up, since it sees all that the earlier ones would."""
    for zone in queries.timetables(connection):
        night, due = latest_night(now, zone.timezone, zone.nightly_at)
        if due >= zone.created_at and (zone.last_night is None or night > zone.last_night):
            start_run(connection, zone.id, night)


def start_run(connection: sa.Connection, zone_id: int, night: date | None) -> UUID | None:
    if run_id := queries.insert_run(connection, zone_id, night):
        defer(connection, "run_nightly", run_id, urgent=night is None, lock=f"nightly {zone_id}")
    return run_id
