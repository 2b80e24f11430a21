import stat
import zipfile
from contextlib import closing

import httpx
import pytest
import sqlalchemy as sa

from tests.conftest import ADMIN_KEY, served
from tests.support import import_kits, make_plan, make_zone, ok, send_order
from upick.db.backup import back_up, restore
from upick.db.database import Database
from upick.db.migrate import migrate
from upick.db.tables import metadata
from upick.errors import SetupError
from upick.keys.service import ensure_first_key


@pytest.fixture
def backup(api, database, run_jobs, tmp_path):
    make_zone(api, [{"sku": "tab\t\\N\nß", "unit_weight": 0.1 + 0.2}], side_columns=3, end_columns=2)
    import_kits(api, orders=100)
    ok(api.post(f"/plans/{make_plan(api, run_jobs, policy='vertical')['plan_id']}/activate"))
    ok(api.delete(f"/routes/{ok(send_order(api, {'P-001': 1}))['route_id']}"))
    ok(api.post("/zones/A/correlations"))
    ok(api.post("/session"))
    for waiting in ("plans", "comparisons", "nightly-runs"):
        ok(api.post(f"/zones/A/{waiting}", json={}))
    back_up(database, tmp_path / "site.zip")
    return tmp_path / "site.zip"


@pytest.fixture
def target(empty_database_url, settings):
    with closing(Database(empty_database_url, settings)) as database:
        yield database


def contents(database):
    with database.begin() as connection:
        return {
            name: sorted(connection.scalars(sa.text(f"SELECT t::text FROM {name} AS t")))
            for name in (*metadata.tables, "procrastinate_jobs")
        }


def test_a_restore_brings_back_every_row_and_work_goes_on(backup, database, target, settings):
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    restore(target, backup)
    assert contents(target) == contents(database)
    with served(settings, target) as url, httpx.Client(base_url=url) as api:
        api.headers["Authorization"] = f"Bearer {ADMIN_KEY}"
        make_zone(api, [{"sku": "new"}], "B")
        ok(api.delete(f"/routes/{ok(send_order(api, {'P-001': 1}))['route_id']}"))
        first = ok(api.get("/zones/A/routes?status=cancelled&limit=1"))
        assert len(ok(api.get(f"/zones/A/routes?status=cancelled&cursor={first['cursor']}"))["routes"]) == 1


def test_a_restore_keeps_the_key_of_a_service_that_has_started_on_the_new_database(backup, target):
    migrate(target)
    with target.begin() as connection:
        ensure_first_key(connection, None)
    restore(target, backup)
    assert len(contents(target)["keys"]) == 2


def test_a_restore_overwrites_nothing(backup, database):
    before = contents(database)
    with pytest.raises(SetupError, match="has zones already"):
        restore(database, backup)
    assert contents(database) == before


def test_a_damaged_backup_restores_nothing(backup, target, tmp_path):
    (tmp_path / "cut.zip").write_bytes(backup.read_bytes()[:-100])
    with zipfile.ZipFile(backup) as whole, zipfile.ZipFile(tmp_path / "short.zip", "w") as short:
        for name in whole.namelist():
            short.writestr(name, b"" if name == "routes.copy" else whole.read(name))
    for damaged in ("cut.zip", "short.zip"):
        with pytest.raises(SetupError, match="not a whole upick backup"):
            restore(target, tmp_path / damaged)
    assert not any(contents(target).values())


def test_an_empty_database_gives_no_backup_to_rely_on(target, tmp_path):
    with pytest.raises(SetupError, match="no upick data"):
        back_up(target, tmp_path / "site.zip")
    assert list(tmp_path.iterdir()) == []


def test_a_restore_over_what_deleted_zones_have_left_says_why_it_cannot(api, database, tmp_path):
    ok(api.put("/zones/A", json={"site": "Hall", "side_columns": 2, "end_columns": 1}))
    back_up(database, tmp_path / "site.zip")
    assert api.delete("/zones/A").status_code == 204
    before = contents(database)
    with pytest.raises(SetupError, match=r"has (sites|events) already.*a new one"):
        restore(database, tmp_path / "site.zip")
    assert contents(database) == before
