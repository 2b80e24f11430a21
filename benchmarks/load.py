"""Stored 22-line orders against a bare endpoint that commits one insert: python -m benchmarks.load [--quick]

Both are one process on the same embedded Postgres, with fsync on, and are measured in alternating rounds.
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
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psycopg

from benchmarks.service import Service, service
from upick.db.embedded.server import embedded_postgres
from upick.engine import Zone

LINES, CALLERS, ROUNDS = 22, 8, 5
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


def order_body() -> bytes:
    number = next(ORDER_IDS)
    chance = random.Random(number)
    lines = [{"sku": slot, "quantity": chance.randint(1, 5)} for slot in chance.sample(SLOTS, LINES)]
    return json.dumps({"zone": "A", "order_id": f"SO-{number}", "lines": lines}).encode()


def bare_body() -> bytes:
    return json.dumps({"order_id": f"SO-{next(ORDER_IDS)}"}).encode()


class Target:
    def __init__(self, address: str, key: str, body: Callable[[], bytes]) -> None:
        self.address, self.body = address, body
        self.headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}

    def call(self, bodies: list[bytes]) -> list[float]:
        times = []
        with closing(http.client.HTTPConnection(self.address)) as connection:
            for body in bodies:
                started = time.perf_counter()
                connection.request("POST", "/route", body, self.headers)
                answer = connection.getresponse()
                text = answer.read()
                times.append(1000 * (time.perf_counter() - started))
                assert answer.status == 201, text
        return times

    def round(self, requests: int) -> tuple[list[float], list[float], float]:
        """Milliseconds for one caller, milliseconds for several, and their requests a second."""
        alone = self.call([self.body() for _ in range(requests)])
        shares = [[self.body() for _ in range(requests // 4)] for _ in range(CALLERS)]
        with ThreadPoolExecutor(CALLERS) as pool:
            started = time.perf_counter()
            together = list(itertools.chain(*pool.map(self.call, shares)))
            return alone, together, len(together) / (time.perf_counter() - started)


@contextmanager
def bare_endpoint(database_url: str) -> Iterator[Target]:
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
            yield Target(f"127.0.0.1:{port}", "", bare_body)
        finally:
            process.terminate()


def measure(case: str, ours: Target, bare: Target, requests: int) -> None:
    rounds = [(bare.round(requests), ours.round(requests)) for _ in range(ROUNDS)]
    figures = []
    for results in zip(*rounds, strict=True):
        alone, together, rates = zip(*results, strict=True)
        figures.append(
            (np.median(alone), np.percentile(alone, 99), np.median(rates), np.percentile(together, 99))
        )
    (bare_median, _, bare_rate, _), (median, _, rate, _) = figures
    ratios = (("", ""), (f"{median / bare_median:.2f}×", f"{rate / bare_rate:.2f}×"))
    for name, figure, ratio in zip(("bare", "`/route`"), figures, ratios, strict=True):
        cells = (
            f"{figure[0]:.2f}",
            ratio[0],
            f"{figure[1]:.1f}",
            f"{figure[2]:.0f}",
            ratio[1],
            f"{figure[3]:.0f}",
        )
        print(f"| {case if name == 'bare' else ''} | {name} | {' | '.join(cells)} |", flush=True)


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
    requests, lines = (60, 100_000) if parser.parse_args().quick else (200, 1_000_000)
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        psycopg.connect(url, autocommit=True) as database,
        service(url) as running,
        bare_endpoint(url) as bare,
    ):
        database.execute("CREATE TABLE bare (id bigserial PRIMARY KEY, order_id text)")
        running.client.put_zone("A", side_columns=8, end_columns=6)
        running.client.put_items("A", ({"sku": slot, "slot": slot} for slot in SLOTS))
        running.await_worker("A")
        ours = Target(urlsplit(running.url).netloc, running.key, order_body)
        for target in (bare, ours):
            target.round(requests)
        print("| Case | Endpoint | Median ms | Ratio | p99 ms | Requests/s | Ratio | p99 ms, 8 callers |")
        print("|---|---|--:|--:|--:|--:|--:|--:|")
        measure("A new database", ours, bare, requests)
        database.execute(GROW, (lines // LINES,))
        database.execute("VACUUM ANALYZE")
        database.execute("CHECKPOINT")
        measure(f"{lines:,} more lines stored", ours, bare, requests)
        with plan_being_computed(running):
            measure("And a plan being computed", ours, bare, requests)
            worker = running.process.children()[0].memory_info().rss
        (size,) = database.execute(
            "SELECT pg_total_relation_size('routes') / count(*) FROM routes"
        ).fetchone()
        memory = (
            f"The API holds {running.process.memory_info().rss >> 20} MB, and the worker {worker >> 20} MB"
        )
        print(f"\n{memory}. A stored route takes {size:,} bytes with its indexes.")


if __name__ == "__main__":
    main()
