"""Whatever the server's defaults are, whichever of several is the primary, and whatever it has forgotten."""

from contextlib import ExitStack, closing, contextmanager

import httpx
import psycopg
import pytest
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from tests.conftest import ADMIN_KEY, scratch_database, served
from tests.processes import eventually
from tests.support import make_zone, ok, refused, send_order
from upick.db.backup import back_up, restore
from upick.db.database import Database
from upick.db.embedded.server import embedded_postgres
from upick.db.migrate import migrate
from upick.keys.service import ensure_first_key

ITEMS = [{"sku": "a", "slot": "L-01-2"}]


@contextmanager
def site(url, settings):
    with closing(Database(url, settings)) as database:
        migrate(database)
        with database.begin() as connection:
            ensure_first_key(connection, ADMIN_KEY)
        with served(settings, database) as address, httpx.Client(base_url=address, timeout=60) as api:
            api.headers["Authorization"] = f"Bearer {ADMIN_KEY}"
            yield api, database


def end_order(api, order_id):
    ok(api.delete(f"/routes/{ok(send_order(api, {'a': 1}, order_id))['route_id']}"))


def poll(api, cursors):
    """What has been added and what has ended since the last poll."""
    seen = []
    for status, cursor in cursors.items():
        page = ok(
            api.get("/zones/A/routes", params={"cursor": cursor} | ({"status": status} if status else {}))
        )
        cursors[status] = page["cursor"]
        seen.append([route["order_id"] for route in page["routes"]])
    return seen


def test_a_cursor_misses_nothing_however_often_a_backup_is_restored(
    api, database, postgres, settings, tmp_path
):
    make_zone(api, ITEMS)
    back_up(database, tmp_path / "site.zip")
    end_order(api, "lost")
    cursors = {None: "", "cancelled": ""}
    assert poll(api, cursors) == [["lost"], ["lost"]]
    for order_id in ("first", "second"):
        with scratch_database(postgres) as url, site(url, settings) as (restored, target):
            ok(restored.get("/zones"))
            restore(target, tmp_path / "site.zip")
            end_order(restored, order_id)
            assert poll(restored, cursors) == [[order_id], [order_id]]


def test_a_cursor_misses_nothing_after_a_restore_by_other_means(empty_database_url, settings):
    cursors = {None: "", "cancelled": ""}
    for order_id in ("lost", "new"):
        with site(empty_database_url, settings) as (api, database):
            make_zone(api, ITEMS)
            end_order(api, order_id)
            assert poll(api, cursors) == [[order_id], [order_id]]
            with database.begin() as connection:
                connection.exec_driver_sql("TRUNCATE routes RESTART IDENTITY CASCADE")
                connection.exec_driver_sql("ALTER SEQUENCE route_closings RESTART")


@pytest.mark.parametrize(
    ("name", "default", "needed"),
    [
        ("default_transaction_isolation", "serializable", "read committed"),
        ("synchronous_commit", "off", "on"),
        ("synchronous_commit", "remote_apply", "remote_apply"),
        ("extra_float_digits", "0", "3"),
    ],
)
def test_what_statements_rely_on_is_set(database, settings, name, default, needed):
    url = make_conninfo(database.url, options=f"-c {name}={default}")
    with closing(Database(url, settings)) as strange, strange.begin() as connection:
        assert connection.scalar(sa.text(f"SHOW {name}")) == needed


def test_writes_follow_the_primary_and_readiness_follows_writes(settings, tmp_path):
    def take_writes(url, does):
        with psycopg.connect(url, autocommit=True) as admin:
            admin.execute(f"ALTER SYSTEM SET default_transaction_read_only = {not does}")
            admin.execute("SELECT pg_reload_conf()")
            shown = "SHOW default_transaction_read_only"
            eventually(lambda: admin.execute(shown).fetchone() == ("off" if does else "on",))

    with ExitStack() as stack:
        first, second = urls = [stack.enter_context(embedded_postgres(tmp_path / name)) for name in "ab"]
        for url in urls:
            with site(url, settings) as (api, _):
                make_zone(api, ITEMS)
        take_writes(first, False)
        both = make_conninfo(first, host=",".join(conninfo_to_dict(url)["host"] for url in urls))
        api, _ = stack.enter_context(site(both, settings))
        ok(send_order(api, {"a": 1}, "on the second"), 201)
        ok(api.get("/health/ready"))

        take_writes(second, False)
        refused(api.get("/health/ready"), 503, "database_unavailable")
        refused(send_order(api, {"a": 1}), 503, "database_unavailable")
        with closing(Database(both, settings, only_reads=True)) as standby:
            assert back_up(standby, tmp_path / "site.zip").tables

        take_writes(first, True)
        ok(api.get("/health/ready"))
        ok(send_order(api, {"a": 1}, "on the first"), 201)
        assert [route["order_id"] for route in ok(api.get("/zones/A/routes"))["routes"]] == ["on the first"]
