"""Kill the API, a worker and Postgres while they work. What was acknowledged is there afterwards, once."""

import itertools
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil

from tests.processes import KEY, eventually, is_running
from tests.support import import_kits, make_zone, ok, refused, send_order
from upick.client import Client, Unavailable

ITEMS = [{"sku": "a", "slot": "L-01-2"}, {"sku": "b", "slot": "R-05-1"}]


class Shift:
    """Four callers who route orders and confirm a stop of each, and who send again what got no answer."""

    def __init__(self, url):
        self.client, self.over = Client(url, KEY, retries=0), threading.Event()
        self.numbers, self.acknowledged, self.unanswered = itertools.count(), {}, 0

    def work(self):
        while not self.over.is_set():
            order_id = str(next(self.numbers))
            route = self._insist(self.client.route, "A", {"a": 2, "b": 3}, order_id=order_id)
            self._insist(self.client.confirm_stop, route.route_id, 1, 1)
            self.acknowledged[order_id] = str(route.route_id)

    def _insist(self, call, *arguments, **options):
        def attempt():
            with suppress(Unavailable):
                return call(*arguments, **options)
            self.unanswered += 1
            return None

        return eventually(attempt)

    def await_more_orders(self):
        enough = len(self.acknowledged) + 30
        eventually(lambda: len(self.acknowledged) >= enough)


@contextmanager
def under_load(api):
    make_zone(api, ITEMS)
    shift = Shift(str(api.base_url))
    with shift.client, ThreadPoolExecutor() as pool:
        callers = [pool.submit(shift.work) for _ in range(4)]
        try:
            shift.await_more_orders()
            yield shift
            shift.await_more_orders()
        finally:
            shift.over.set()
    for caller in callers:
        caller.result()
    stored, cursor = [], ""
    while cursor is not None:
        page = ok(api.get("/zones/A/routes", params={"cursor": cursor}))
        stored, cursor = stored + page["routes"], page["next_cursor"]
    assert shift.unanswered
    assert sorted((route["order_id"], route["route_id"]) for route in stored) == sorted(
        shift.acknowledged.items()
    )
    assert {sum(line["picked"] for line in route["lines"]) for route in stored} == {1}
    assert ok(api.post("/zones/A/correlations"))["orders"] == len(stored)


def kill_all(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    eventually(lambda: not any(map(is_running, processes)))


def family(process):
    return [process, *process.children()]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def test_after_a_hard_kill_the_service_starts_again_on_the_same_data(upick):
    port = free_port()
    first = upick.serve(port=port)
    with under_load(upick.api(first)) as shift:
        (orphan,) = eventually(first.workers)
        first.stop(signal.SIGKILL)
        second = upick.serve("--no-worker", port=port)
        shift.await_more_orders()
        eventually(lambda: not is_running(orphan))
        # As in a power cut: this time Postgres goes too.
        postgres = family(upick.postmaster())
        second.stop(signal.SIGKILL)
        kill_all(postgres)
        third = upick.serve("--no-worker", port=port)
    postmaster = upick.postmaster()
    third.stop()
    assert not is_running(postmaster)


def test_the_api_and_the_worker_recover_from_a_killed_postgres_without_a_restart(upick):
    api = upick.api(upick.serve())
    with under_load(api):
        kill_all(family(upick.postmaster()))
    path = f"/nightly-runs/{ok(api.post('/zones/A/nightly-runs'))['run_id']}"
    eventually(lambda: ok(api.get(path))["status"] == "succeeded")


def test_a_frozen_postgres_gives_503_and_not_ready_until_it_thaws(upick):
    api = upick.api(upick.serve("--no-worker", statement_timeout_seconds=1))
    make_zone(api, ITEMS)
    postgres = family(upick.postmaster())
    try:
        for process in postgres:
            process.suspend()
        answer = send_order(api, {"a": 1})
        refused(answer, 503, "database_unavailable")
        assert answer.headers["retry-after"] == "1"
        refused(api.get("/health/ready"), 503, "database_unavailable")
        ok(api.get("/health/live"))
    finally:
        for process in postgres:
            process.resume()
    eventually(lambda: api.get("/health/ready").is_success)
    ok(send_order(api, {"a": 1}), 201)


def test_the_job_of_a_killed_worker_is_finished_by_another_once(upick, empty_database_url):
    upick.settings["database_url"] = empty_database_url
    api, doomed = upick.api(upick.serve("--no-worker")), upick.start("worker")
    make_zone(api, side_columns=4, end_columns=2)
    import_kits(api, 20, 1500)
    first = f"/plans/{ok(api.post('/zones/A/plans', json={'policy': 'random'}))['plan_id']}"
    eventually(lambda: api.post(f"{first}/activate").is_success)
    path = f"/nightly-runs/{ok(api.post('/zones/A/nightly-runs'))['run_id']}"
    eventually(lambda: ok(api.get(path))["status"] == "running")
    kill_all([*doomed.workers(), psutil.Process(doomed.popen.pid)])
    assert ok(api.get(path))["status"] == "running"

    for _ in range(2):
        upick.start("worker")
    run = eventually(lambda: (run := ok(api.get(path)))["finished_at"] and run)
    assert (run["status"], run["attempts"], run["outcome"]) == ("succeeded", 2, "proposed")
    assert [plan["plan_id"] for plan in ok(api.get("/zones/A/plans?status=proposed"))["plans"]] == [
        run["plan_id"]
    ]
