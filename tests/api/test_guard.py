import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import httpx
import psycopg
import pytest

from tests.conftest import ADMIN_KEY, served
from tests.processes import eventually
from tests.support import make_zone, ok, refused, send_order
from upick.api.bodies import MAX_JSON_BYTES
from upick.db.database import Database

JSON = {"Content-Type": "application/json"}
ITEMS = [{"sku": "a", "slot": "L-01-2"}]


@pytest.mark.parametrize(
    ("body", "status", "named"),
    [
        (b'{"items": [', 400, "not valid JSON"),
        (b"[" * 100_000, 400, "nesting"),
        (b'{"items": ' + b"[" * 500 + b"]" * 500 + b"}", 422, "items[0]"),
        (b'{"items": [{"sku": ' + b"9" * 5000 + b"}]}", 400, "huge numbers"),
        (b'{"items": [{"sku": "a", "unit_weight": 1e999}]}', 422, "unit_weight"),
        (b'{"items": [{"sku": "a", "unit_weight": ' + b"9" * 400 + b"}]}", 422, "unit_weight"),
        (b'{"items": [{"sku": "a", "unit_weight": NaN}]}', 422, "unit_weight"),
        (b'{"items": [{"sku": "a\\u0000b"}]}', 422, "NUL"),
        (b'{"items": [{"sku": "a", "name": "\\ud800"}]}', 422, "name"),
        (b'{"items": [{"sku": "\\ud800", "level": 3}], "\\ud800": 1}', 422, ""),
        (b'{"items": [{"sku": "\xff"}]}', 400, "UTF-8"),
        (b'{"items": [{"sku": "' + b"x" * 201 + b'"}]}', 422, "200"),
        (b"", 422, "body"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_a_hostile_body_is_refused_by_its_cause(api, body, status, named):
    make_zone(api)
    refused(api.put("/zones/A/items", content=body, headers=JSON), status, None, named)
    assert ok(api.get("/zones/A/items"))["items"] == []


@pytest.mark.parametrize(
    "path",
    [
        "/zones/%00",
        "/zones/A/routes?order_id=%00",
        "/zones/A/routes?cursor=99999999999999999999",
        "/zones/A/routes?status=lost",
        "/zones/A/routes?staus=done",
        "/zones/A/correlations?sku=%00",
        "/zones/A/layouts/99999999999999999999",
        "/routes/17",
    ],
)
def test_a_bad_address_is_refused(api, path):
    make_zone(api)
    refused(api.get(path), 422, "invalid_request")


def test_what_the_framework_refuses_is_a_problem_too(api):
    refused(api.get("/nowhere"), 404, "unknown_path")
    refused(api.patch("/route"), 405, "method_not_allowed")
    refused(api.put("/zones/A", data={"side_columns": 8}), 415, "not_json", "Content-Type")


def test_an_oversized_body_is_refused_before_it_is_sent(api):
    with socket.create_connection((api.base_url.host, api.base_url.port)) as connection:
        connection.sendall(b"POST /route HTTP/1.1\r\nHost: x\r\nContent-Length: 9999999999\r\n\r\n")
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_an_oversized_body_of_unknown_length_is_refused(api):
    chunks = (b" " * 2**20 for _ in range(1 + MAX_JSON_BYTES // 2**20))
    refused(api.post("/route", content=chunks, headers=JSON), 413, "body_too_large", "16 MB")


@contextmanager
def stuck_order(settings, **changes):
    """A service with one order that waits for a lock until the block ends."""
    settings = settings.model_copy(update=changes)
    url = settings.database_url.get_secret_value()
    with (
        closing(Database(url, settings)) as database,
        served(settings, database) as address,
        httpx.Client(base_url=address, headers={"Authorization": f"Bearer {ADMIN_KEY}"}, timeout=60) as api,
        ThreadPoolExecutor() as pool,
        psycopg.connect(url) as blocker,
    ):
        blocker.execute("LOCK TABLE routes IN SHARE MODE")
        order = pool.submit(send_order, api, {"a": 1})
        waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'routes'::regclass"
        eventually(lambda: order.done() or blocker.execute(waiting).fetchone())
        yield api, order, database


def test_overload_is_shed_and_health_is_spared(api, settings):
    make_zone(api, ITEMS)
    with stuck_order(settings, max_in_flight=1) as (busy, order, _):
        shed = busy.get("/zones")
        refused(shed, 503, "overloaded")
        assert shed.headers["retry-after"] == "1"
        ok(busy.get("/health/ready"))
    ok(order.result(), 201)


def test_a_statement_that_waits_too_long_ends_as_503_and_stores_nothing(api, settings):
    make_zone(api, ITEMS)
    with stuck_order(settings, statement_timeout_seconds=0.5) as (_, order, _):
        refused(order.result(), 503, "database_unavailable")
    assert ok(api.get("/zones/A/routes"))["routes"] == []


def test_a_request_does_not_wait_for_ever_for_a_connection(api, settings):
    make_zone(api, ITEMS)
    with stuck_order(settings, pool_size=1, pool_timeout_seconds=1) as (busy, order, database):
        refused(busy.get("/zones"), 503, "database_unavailable")
        with database.connect(), database.connect():
            refused(busy.get("/health/ready"), 503, "database_unavailable")
        assert not order.done()


def test_connections_that_the_server_has_closed_are_replaced_unnoticed(api, database):
    make_zone(api)
    with psycopg.connect(database.url) as admin:
        ours = "datname = current_database() AND application_name = 'upick'"
        assert admin.execute(
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {ours}"
        ).rowcount
    ok(api.get("/zones/A"))
