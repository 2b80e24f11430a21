"""Start each zone's and site's run once per local night.

Nothing waits for a moment to come. Any worker may look at any time for nights that have begun and have
no run, and a row that is unique on owner and date lets only one of them start it.
"""

from collections.abc import Mapping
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
    for owner, times in queries.timetables(connection):
        night, due = latest_night(now, times.timezone, times.nightly_at)
        if due >= times.created_at and (times.last_night is None or night > times.last_night):
            start_run(connection, owner, night)


def start_run(connection: sa.Connection, owner: Mapping[str, int], night: date | None) -> UUID | None:
    if run_id := queries.insert_run(connection, owner, night):
        lock = f"nightly {owner['zone_id']}" if "zone_id" in owner else f"nightly site {owner['site_id']}"
        defer(connection, "run_nightly", run_id, urgent=night is None, lock=lock)
    return run_id
