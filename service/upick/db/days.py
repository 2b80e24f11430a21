"""Group rows by a zone's local days.

Python alone checks and evaluates time zones. Postgres is given only instants, since its list of names
may be shorter, and it reads some, such as CET, as fixed offsets.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY


def start_of(day: date, timezone: str) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(timezone)).astimezone(UTC)


@dataclass(frozen=True)
class LocalDays:
    timezone: str
    first: date
    count: int

    @classmethod
    def until_today(cls, timezone: str, count: int) -> "LocalDays":
        return cls(timezone, datetime.now(ZoneInfo(timezone)).date() - timedelta(count - 1), count)

    @property
    def start(self) -> datetime:
        return start_of(self.first, self.timezone)

    def day_of(self, moment: sa.ColumnElement[datetime]) -> sa.ColumnElement[date]:
        """For moments from `start` on. Label it, and group by the label."""
        starts = [start_of(self.first + timedelta(n), self.timezone) for n in range(self.count)]
        place = sa.func.width_bucket(moment, sa.literal(starts, ARRAY(sa.DateTime(timezone=True))))
        return sa.cast(sa.literal(self.first - timedelta(1), sa.Date).op("+")(place), sa.Date)
