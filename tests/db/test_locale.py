"""Nothing depends on the locale or the time zones that a Postgres was built with."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import sqlalchemy as sa

from upick.db.days import LocalDays
from upick.db.search import contains


@pytest.mark.parametrize(
    ("stored", "typed", "is_found"),
    [
        ("Ölfilter", "ölfilter", True),
        ("ölfilter", "O\N{COMBINING DIAERESIS}LF", True),
        ("Fußmatte", "FUSSM", True),
        ("FUSSMATTE", "fußm", True),
        ("ФИЛЬТР", "фильтр", True),
        ("İZMİR", "izmir", True),
        ("50% a_b\\", "% A_B\\", True),
        ("50 aXb", "a_b", False),
        ("Olfilter", "öl", False),
    ],
)
def test_a_search_ignores_case_under_the_c_locale(database, stored, typed, is_found):
    with database.begin() as connection:
        assert connection.scalar(sa.select(contains(sa.literal(stored).collate("C"), typed))) is is_found


@pytest.mark.parametrize("timezone", ["CET", "Asia/Calcutta", "America/Santiago", "Pacific/Kiritimati"])
def test_days_are_those_of_python_all_year(database, timezone):
    days = LocalDays(timezone, date(2026, 1, 1), 365)
    moments = sa.func.generate_series(days.start, datetime(2026, 12, 30, tzinfo=UTC), timedelta(minutes=50))
    moment = moments.column_valued()
    with database.begin() as connection:
        found = connection.execute(sa.select(moment, days.day_of(moment))).all()
    assert len(found) > 10_000
    assert [day for _, day in found] == [at.astimezone(ZoneInfo(timezone)).date() for at, _ in found]
