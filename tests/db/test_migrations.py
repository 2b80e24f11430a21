from contextlib import closing

import httpx
import psycopg
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from procrastinate.schema import SchemaManager

from tests.conftest import served
from tests.support import at_once, refused
from upick.db.database import Database
from upick.db.migrate import migrate, revisions
from upick.db.tables import metadata
from upick.errors import SetupError

QUEUE_SCHEMA = """
    SELECT proname || pg_get_function_arguments(oid) FROM pg_proc WHERE proname LIKE 'procrastinate%'
    UNION SELECT table_name || column_name || udt_name FROM information_schema.columns
        WHERE table_name LIKE 'procrastinate%'
    UNION SELECT tgname FROM pg_trigger WHERE tgname LIKE 'procrastinate%'
    UNION SELECT enumlabel FROM pg_enum
"""


@pytest.fixture
def empty(empty_database_url, settings):
    with closing(Database(empty_database_url, settings)) as database:
        yield database


def test_the_migrations_give_the_declared_schema(database):
    def is_ours(name, kind, _):
        return kind != "table" or not name.startswith("procrastinate")

    with database.begin() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": is_ours})
        assert compare_metadata(context, metadata) == []


def test_the_migrations_give_the_schema_that_the_installed_job_queue_needs(database, empty_database_url):
    with psycopg.connect(empty_database_url) as fresh, psycopg.connect(database.url) as migrated:
        fresh.execute(SchemaManager.get_schema())
        assert set(migrated.execute(QUEUE_SCHEMA)) == set(fresh.execute(QUEUE_SCHEMA))


def test_several_may_migrate_at_once(upick, empty_database_url):
    outputs = at_once(lambda _: upick.run("migrate", database_url=empty_database_url), range(3))
    assert outputs == [f"The database has schema {revisions()[-1]}.\n"] * 3


def test_a_newer_schema_is_refused_and_a_running_service_stops_being_ready(empty, settings):
    migrate(empty)
    with served(settings, empty) as url:
        assert httpx.get(f"{url}/health/ready").is_success
        with empty.begin() as connection:
            connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
        refused(httpx.get(f"{url}/health/ready"), 503, "schema_mismatch", "9999")
    with pytest.raises(SetupError, match=r"9999.*Upgrade upick"):
        migrate(empty)
