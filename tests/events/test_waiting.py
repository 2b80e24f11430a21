"""Requests wait at one server, and changes are made through another, which shares only the database."""

import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing

import httpx
import pytest

from tests.conftest import ADMIN_KEY, served
from tests.support import make_zone, ok, refused, send_order
from upick.db.database import Database
from upick.events import wakeups

LISTENERS = "FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN upick%%'"
SOON = 20


def until(condition):
    deadline = time.monotonic() + SOON
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Other:
    """A server with one connection for each kind of work, and two places in flight."""

    def __init__(self, stack, url, made):
        self.stack, self.wakeups = stack, made[-1]
        self.http = httpx.Client(base_url=url, headers={"Authorization": f"Bearer {ADMIN_KEY}"}, timeout=90)
        self.pool = ThreadPoolExecutor(8)

    def ask(self, method, path, **options):
        """Give the answer's future, once the request is asleep and the server listens."""
        before = self.wakeups.waiting
        future = self.pool.submit(self.http.request, method, path, **options)
        until(lambda: future.done() or (self.wakeups.waiting > before and self.is_quiet()))
        return future

    def is_quiet(self):
        asleep = {
            s for sleepers in list(self.wakeups._sleepers.values()) for s in list(sleepers) if not s.done()
        }
        return len(asleep) == self.wakeups.waiting and self.wakeups._is_listening

    def next(self, terminal, kind="routes", **options):
        return self.ask("POST", f"/zones/A/{kind}/next?wait=60", json={"terminal": terminal}, **options)


@pytest.fixture
def other(api, settings, monkeypatch):
    """Marks are not compared while it listens, so whatever wakes a request there is a signal."""
    make_zone(api, [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "R-02-2"}])
    made = []
    monkeypatch.setattr(wakeups, "_CHECK_SECONDS", 600)
    monkeypatch.setattr("upick.app.Wakeups", lambda *given: made.append(wakeups.Wakeups(*given)) or made[-1])
    tight = settings.model_copy(update={"pool_size": 1, "max_in_flight": 2, "drain_seconds": 60})
    with ExitStack() as stack:
        database = stack.enter_context(closing(Database(settings.database_url.get_secret_value(), tight)))
        url = stack.enter_context(served(tight, database))
        until(lambda: made)
        other = Other(stack, url, made)
        yield other
    other.pool.shutdown()
    other.http.close()


def test_terminals_wait_without_a_place_or_a_connection_and_each_order_reaches_one(api, other):
    waiting = [other.next(f"T{number}") for number in range(6)]
    ok(other.http.get("/zones/A"))
    ok(send_order(api, {"a": 1}, "first"))
    (served_first,), rest = wait(waiting, SOON, FIRST_COMPLETED)
    assert ok(served_first.result())["order_id"] == "first"
    for number in range(5):
        ok(send_order(other.http if number == 0 else api, {"a": 1}, str(number)))
    assert sorted(ok(future.result(SOON))["order_id"] for future in rest) == list("01234")


def test_one_signal_serves_as_many_terminals_as_there_are_orders(api, other):
    for order_id in "xy":
        route = ok(send_order(api, {"a": 1}, order_id))
        ok(api.post("/zones/A/exchanges", json={"slot": "L-01-2"}))
        ok(api.post(f"/routes/{route['route_id']}/set-aside"))
    waiting = [other.next(terminal) for terminal in ("T1", "T2")]
    (exchange,) = ok(api.get("/zones/A/exchanges"))["exchanges"]
    ok(api.post(f"/exchanges/{exchange['exchange_id']}/done", json={}))
    assert {ok(future.result(SOON))["order_id"] for future in waiting} == {"x", "y"}


@pytest.mark.parametrize("kind", ["routes", "batches"])
def test_the_work_in_hand_comes_again_when_it_changes(api, other, kind):
    taking = other.next("T1", kind)
    route = ok(send_order(api, {"a": 1, "b": 1}))
    answer = taking.result(SOON)
    path = f"/{kind}/{ok(answer)['batch_id'] or route['route_id']}"
    for change in (
        lambda: api.put("/zones/A/items", json={"items": [{"sku": "a", "slot": "L-05-1"}]}),
        lambda: api.put(f"{path}/stops/1", json={"picked": 1}),
        lambda: api.delete(f"/routes/{route['route_id']}"),
    ):
        condition = {"If-None-Match": answer.headers["etag"]}
        assert other.http.get(f"{path}?wait=0.02", headers=condition).status_code == 304
        waiting = other.ask("GET", f"{path}?wait=60", headers=condition)
        assert not waiting.done()
        ok(change())
        answer = waiting.result(SOON)
        assert ok(answer) == ok(api.get(path))


def test_the_feed_waits_for_what_is_wanted(api, other):
    cursor = ok(api.get("/events?cursor=latest"))["cursor"]
    assert ok(other.http.get(f"/events?cursor={cursor}&wait=0.02")) == {"events": [], "cursor": cursor}
    waiting = [
        other.ask("GET", f"/events?cursor=latest&wait=60&types=route.cancelled&zone={z}") for z in ("", "A")
    ]
    ok(api.delete(f"/routes/{ok(send_order(api, {'a': 1}))['route_id']}"))
    for future in waiting:
        assert [event["type"] for event in ok(future.result(SOON))["events"]] == ["route.cancelled"]


def test_an_order_arrives_though_its_signal_was_lost_and_listening_resumes(api, database, other):
    waiting = other.next("T1")
    with database.begin() as connection:
        assert connection.exec_driver_sql(f"SELECT pg_terminate_backend(pid) {LISTENERS}").all()
    until(lambda: not other.wakeups._is_listening)
    ok(send_order(api, {"a": 1}))
    assert ok(waiting.result(SOON))["order_id"] == "SO-1"
    until(lambda: other.wakeups._is_listening)
    waiting = other.next("T2")
    ok(send_order(api, {"a": 1}, "SO-2"))
    assert ok(waiting.result(SOON))["order_id"] == "SO-2"


def test_an_order_whose_time_aside_is_up_is_found_without_a_signal(api, database, other, monkeypatch):
    monkeypatch.setattr(wakeups, "_CHECK_SECONDS", 1)
    ok(api.post(f"/routes/{ok(send_order(api, {'a': 1}))['route_id']}/set-aside"))
    waiting = other.next("T1")
    with database.begin() as connection:
        connection.exec_driver_sql("UPDATE routes SET set_aside_until = now()")
    assert ok(waiting.result(SOON))["order_id"] == "SO-1"


def test_a_terminal_that_has_hung_up_is_given_nothing(api, other):
    with pytest.raises(httpx.ReadTimeout):
        other.next("gone", timeout=0.3).result(SOON)
    until(lambda: other.wakeups.waiting == 0)
    waiting = other.next("T2")
    ok(send_order(api, {"a": 1}))
    assert ok(waiting.result(SOON))["terminal"] == "T2"


def test_waiting_ends_with_the_key_or_the_zone(api, other):
    key = ok(api.post("/keys", json={"name": "lost", "role": "terminal"}))
    revoked = other.next("T1", headers={"Authorization": f"Bearer {key['key']}"})
    stranded = [other.next(terminal) for terminal in ("T2", "T3")]
    ok(api.delete(f"/keys/{key['key_id']}"))
    refused(revoked.result(SOON), 401, "key_invalid")
    ok(api.delete("/zones/A"))
    for future in stranded:
        refused(future.result(SOON), 404, "unknown_zone")


def test_only_so_many_wait_and_a_server_that_stops_sends_them_home(other):
    other.wakeups.most_waiting = 1
    waiting = other.next("T1")
    refused(other.next("T2").result(SOON), 503, "too_many_waiting")
    other.pool.submit(other.stack.close).result(SOON)
    assert waiting.result(SOON).status_code == 204
