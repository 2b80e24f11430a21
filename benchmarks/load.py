"""Orders and confirmations against a bare endpoint that commits one insert: python -m benchmarks.load

Both are one process on the same embedded Postgres, with fsync on, and take turns in each of five runs.
Latency is that of one caller, and throughput that of eight. The callers share the machine with the servers.
"""

import argparse
import http.client
import itertools
import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import numpy as np
import psycopg

from benchmarks.service import Service, service
from benchmarks.tables import add_runs_option, print_table
from upick.client import Client
from upick.db.embedded.server import embedded_postgres
from upick.engine import Zone

LINES, CALLERS, RUNS = 22, 8, 5
SLOTS = Zone(8, 6).labels
ORDER_IDS = itertools.count()

# Copies of the stored routes under new ids: the same rows and indexes as months of orders would leave.
GROW = """
    INSERT INTO routes (id, zone_id, order_id, status, revision, zone_version, item_ids, quantities, method,
                        itinerary, total_cost, sweep_cost)
    SELECT gen_random_uuid(), zone_id, 'old-' || gen_random_uuid(), status, revision, zone_version, item_ids,
           quantities, method, itinerary, total_cost, sweep_cost
    FROM routes, generate_series(1, 1000) LIMIT %s
"""


Call = tuple[str, str, bytes]


def order(zone: str = "A", size: int = LINES) -> Call:
    number = next(ORDER_IDS)
    chance = random.Random(number)
    lines = [{"sku": slot, "quantity": chance.randint(1, 5)} for slot in chance.sample(SLOTS, size)]
    return "POST", "/route", json.dumps({"zone": zone, "order_id": f"SO-{number}", "lines": lines}).encode()


def orders(count: int) -> list[Call]:
    return [order() for _ in range(count)]


def bare_orders(count: int) -> list[Call]:
    return [
        ("POST", "/route", json.dumps({"order_id": f"SO-{next(ORDER_IDS)}"}).encode()) for _ in range(count)
    ]


def confirmations(client: Client, count: int) -> list[Call]:
    """Of whole routes that terminals have taken, so the last stops, which end an order, are among them."""
    calls = []
    while len(calls) < count:
        sent = json.loads(order()[2])
        client.route(**sent)
        terminal = f"for-{sent['order_id']}"
        route = client.take_route("A", sent["order_id"], terminal)
        for stop in route.stops:
            path = f"/routes/{route.route_id}/stops/{stop.stop_id}?terminal={terminal}"
            calls.append(("PUT", path, json.dumps({"picked": stop.quantity}).encode()))
    return calls


class Run(NamedTuple):
    median: float
    p99: float
    rate: float
    p99_together: float


class Target:
    def __init__(self, address: str, key: str, calls: Callable[[int], list[Call]]) -> None:
        self.address, self.calls = address, calls
        self.headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}

    def milliseconds(self, calls: list[Call]) -> list[float]:
        times = []
        with closing(http.client.HTTPConnection(self.address)) as connection:
            for method, path, body in calls:
                started = time.perf_counter()
                connection.request(method, path, body, self.headers)
                answer = connection.getresponse()
                text = answer.read()
                times.append(1000 * (time.perf_counter() - started))
                assert answer.status == (201 if method == "POST" else 200), text
        return times

    def run(self, requests: int) -> Run:
        alone = self.milliseconds(self.calls(requests))
        shares = [self.calls(requests // 4) for _ in range(CALLERS)]
        with ThreadPoolExecutor(CALLERS) as pool:
            started = time.perf_counter()
            together = list(itertools.chain(*pool.map(self.milliseconds, shares)))
            rate = len(together) / (time.perf_counter() - started)
        return Run(np.median(alone), np.percentile(alone, 99), rate, np.percentile(together, 99))


@contextmanager
def bare_endpoint(database_url: str) -> Iterator[Target]:
    with psycopg.connect(database_url, autocommit=True) as database:
        database.execute("CREATE TABLE bare (id bigserial PRIMARY KEY, order_id text)")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [
        sys.executable,
        "-m",
        "uvicorn",
        "benchmarks.bare_endpoint:app",
        f"--port={port}",
        "--log-level=error",
    ]
    with subprocess.Popen(command, env=os.environ | {"BARE_URL": database_url}) as process:
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.1)
            yield Target(f"127.0.0.1:{port}", "", bare_orders)
        finally:
            process.terminate()


def measure(case: str, targets: dict[str, Target], requests: int, count: int) -> Iterator[dict[str, object]]:
    """Each figure is the median of the runs. A ratio is taken within each run, and shown with its range."""
    runs = np.array([[target.run(requests) for target in targets.values()] for _ in range(count)])
    for place, name in enumerate(targets):
        figures = Run(*np.median(runs[:, place], axis=0))
        ratios = Run(*(runs[:, place] / runs[:, 0]).T)
        slower, rate = (
            f"{np.median(each):.2f}× ({min(each):.2f}–{max(each):.2f})" if place else ""
            for each in (ratios.median, ratios.rate)
        )
        yield {
            "Case": "" if place else case,
            "Endpoint": name,
            "Median ms": f"{figures.median:.2f}",
            "Latency ratio": slower,
            "p99 ms": f"{figures.p99:.1f}",
            "Requests/s": f"{figures.rate:.0f}",
            "Throughput ratio": rate,
            "p99 ms, 8 callers": f"{figures.p99_together:.0f}",
        }


@contextmanager
def plan_being_computed(running: Service) -> Iterator[None]:
    client = running.client
    plan_id = client.request_plan("A", effort=10).plan_id
    while client.get_plan(plan_id).progress == 0:
        time.sleep(0.2)
    yield
    assert client.get_plan(plan_id).status == "computing", "the plan was done before the measurement"
    client.reject_plan(plan_id)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="fewer requests, and a tenth of the stored lines"
    )
    add_runs_option(parser, default=RUNS)
    options = parser.parse_args()
    requests, lines = (60, 100_000) if options.quick else (200, 1_000_000)
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        psycopg.connect(url, autocommit=True) as database,
        service(url) as running,
        bare_endpoint(url) as bare,
    ):
        running.client.put_zone("A", side_columns=8, end_columns=6)
        running.client.put_items("A", ({"sku": slot, "slot": slot} for slot in SLOTS))
        running.await_worker("A")
        ours = urlsplit(running.url).netloc, running.key
        targets = {
            "bare": bare,
            "`/route`": Target(*ours, orders),
            "confirmation": Target(*ours, partial(confirmations, running.client)),
        }
        for target in targets.values():
            target.run(requests)
        rows = list(measure("A new database", targets, requests, options.runs))
        database.execute(GROW, (lines // LINES,))
        database.execute("VACUUM ANALYZE")
        database.execute("CHECKPOINT")
        rows += measure(f"{lines:,} more lines stored", targets, requests, options.runs)
        with plan_being_computed(running):
            rows += measure("And a plan being computed", targets, requests, options.runs)
            worker = running.process.children()[0].memory_info().rss
        (size,) = database.execute(
            "SELECT pg_total_relation_size('routes') / count(*) FROM routes"
        ).fetchone()
        memory = (
            f"The API holds {running.process.memory_info().rss >> 20} MB, and the worker {worker >> 20} MB"
        )
        print_table(rows, labels=2)
        print(f"{memory}. A stored route takes {size:,} bytes with its indexes.")


if __name__ == "__main__":
    main()
