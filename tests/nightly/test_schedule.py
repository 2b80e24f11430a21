from datetime import UTC, date, datetime, timedelta

import pytest

from tests.support import at_once, make_zone, ok
from upick.nightly.schedule import latest_night, start_due_runs


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def look(database, now):
    with database.begin() as connection:
        start_due_runs(connection, now)


def nights(api):
    return [run["night"] for run in ok(api.get("/zones/A/nightly-runs"))["runs"]][::-1]


@pytest.mark.parametrize(
    ("timezone", "now", "night", "due"),
    [
        ("Europe/Berlin", "2100-01-10 01:29", "2100-01-09", "2100-01-09 01:30"),
        ("Europe/Berlin", "2100-01-10 01:30", "2100-01-10", "2100-01-10 01:30"),
        ("Europe/Berlin", "2026-03-29 01:30", "2026-03-29", "2026-03-29 01:30"),  # 02:30 is skipped
        ("Europe/Berlin", "2026-10-25 01:45", "2026-10-25", "2026-10-25 00:30"),  # 02:30 comes twice
        ("Pacific/Auckland", "2026-07-01 15:00", "2026-07-02", "2026-07-01 14:30"),
    ],
)
def test_a_night_is_due_at_its_local_time(timezone, now, night, due):
    assert latest_night(utc(now), timezone, "02:30") == (date.fromisoformat(night), utc(due))


@pytest.mark.parametrize("change", ["2099-03-29", "2099-10-25"])
def test_every_night_runs_once_across_a_change_of_the_clocks(api, database, change):
    make_zone(api, timezone="Europe/Berlin", nightly_at="02:30")
    start = utc(change) - timedelta(hours=12)
    for half_hours in range(96):
        look(database, start + timedelta(minutes=30 * half_hours))
    assert nights(api) == [str(date.fromisoformat(change) + timedelta(days=days)) for days in (-1, 0, 1)]


def test_workers_that_look_at_once_start_one_run_and_one_job(api, database):
    make_zone(api)
    at_once(lambda _: look(database, utc("2099-05-01 12:00")), range(6))
    assert nights(api) == ["2099-05-01"]
    with database.begin() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM procrastinate_jobs").scalar() == 1


def test_after_downtime_the_latest_night_is_made_up(api, database):
    make_zone(api)
    look(database, utc("2099-05-01 02:00"))
    look(database, utc("2099-05-06 19:00"))
    assert nights(api) == ["2099-05-01", "2099-05-06"]


def test_a_later_time_of_night_does_not_repeat_the_night(api, database):
    make_zone(api)
    look(database, utc("2099-05-01 02:00"))
    make_zone(api, nightly_at="04:00")
    for hour in ("03:00", "04:00"):
        look(database, utc(f"2099-05-01 {hour}"))
    assert nights(api) == ["2099-05-01"]


def test_a_new_zone_has_missed_no_night(api, database):
    before = datetime.now(UTC)
    make_zone(api)
    look(database, before)
    assert nights(api) == []
