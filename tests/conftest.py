"""A real Postgres and a real HTTP server, shared by the session. Every test starts with empty tables.

UPICK_TEST_DATABASE_URL names a server to make scratch databases on; unset, an embedded one is started.
"""

import asyncio
import os
import socket
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psycopg
import pytest
from procrastinate import PsycopgConnector

from upick.cli.running import serving
from upick.client import Client
from upick.db.database import Database
from upick.db.embedded.server import embedded_postgres
from upick.db.migrate import migrate
from upick.jobs.tasks import job_app
from upick.keys.service import ensure_first_key
from upick.settings import Settings

ADMIN_KEY = "the-admin-key-of-the-tests"

pytest.register_assert_rewrite("tests.support")
pytest_plugins = ["tests.browser", "tests.processes"]


def pytest_configure():
    # A developer's own settings must never point a test at real data.
    for name in [name for name in os.environ if name.startswith("UPICK_") and "_TEST_" not in name]:
        del os.environ[name]
    os.environ["PYTHONPATH"] = str(Path(__file__).parents[1] / "service")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        # Pages, processes, examples, connectors and generated requests add no SQL to what other tests run.
        adds_none = {"browser", "upick", "tryton", "wire"} & set(item.fixturenames)
        is_broad = item.path.name in ("test_contract.py", "test_docs.py")
        if "postgres" in item.fixturenames and not (adds_none or is_broad):
            item.add_marker(pytest.mark.database)


@pytest.fixture(scope="session")
def postgres(tmp_path_factory):
    given = os.environ.get("UPICK_TEST_DATABASE_URL")
    with nullcontext(given) if given else embedded_postgres(tmp_path_factory.mktemp("postgres")) as url:
        yield url


@contextmanager
def scratch_database(postgres):
    name = f"upick_test_{uuid.uuid4().hex}"
    with psycopg.connect(postgres, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(postgres)._replace(path=f"/{name}").geturl()
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def empty_database_url(postgres):
    with scratch_database(postgres) as url:
        yield url


@pytest.fixture(scope="session")
def settings(postgres):
    with scratch_database(postgres) as url:
        yield Settings(database_url=url, pool_timeout_seconds=30, statement_timeout_seconds=60)


@pytest.fixture(scope="session")
def shared_database(settings):
    with closing(Database(settings.database_url.get_secret_value(), settings)) as database:
        migrate(database)
        yield database


@pytest.fixture
def database(shared_database):
    with shared_database.begin() as connection:
        connection.exec_driver_sql("DELETE FROM zones; DELETE FROM sites")
        connection.exec_driver_sql("DELETE FROM keys; DELETE FROM procrastinate_jobs")
        connection.exec_driver_sql("DELETE FROM webhooks; DELETE FROM events; DELETE FROM pruned_events")
        ensure_first_key(connection, ADMIN_KEY)
    return shared_database


@contextmanager
def served(settings, database):
    ready, listener = threading.Event(), socket.socket()
    ready.set()
    listener.bind(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}"
    with serving(settings, database, ready, listener):
        yield url


@pytest.fixture(scope="session")
def shared_url(settings, shared_database):
    with served(settings, shared_database) as url:
        yield url


@pytest.fixture
def url(shared_url, database):
    return shared_url


@pytest.fixture(scope="session")
def shared_api(shared_url):
    with httpx.Client(
        base_url=shared_url, headers={"Authorization": f"Bearer {ADMIN_KEY}"}, timeout=300
    ) as api:
        yield api


@pytest.fixture
def api(shared_api, database):
    """Plain HTTP, with the admin key."""
    shared_api.cookies.clear()
    return shared_api


@pytest.fixture
def client(url):
    with Client(url, ADMIN_KEY, timeout=300, retries=0) as client:
        yield client


@pytest.fixture
def run_jobs(database, settings):
    """Call it to run a real worker until the queue is empty."""

    async def work(database):
        connector = PsycopgConnector(conninfo=database.conninfo, min_size=1, max_size=2)
        async with job_app(connector, database, settings, threading.Event()).open_async() as app:
            await app.run_worker_async(
                wait=False, install_signal_handlers=False, listen_notify=False, delete_jobs="always"
            )

    def run(database=database):
        # In a thread, since a browser test keeps an event loop running in this one.
        with ThreadPoolExecutor(1) as pool:
            pool.submit(asyncio.run, work(database)).result()

    return run
