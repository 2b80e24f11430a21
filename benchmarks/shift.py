"""Terminals that wait, and a shift of terminals that work: python -m benchmarks.shift

One API process and a worker, on the embedded Postgres. Each terminal has a key and a zone of its own, and
asks as the handheld does. A working one picks 100 orders of 22 lines an hour, while a WMS follows the feed.
"""

import argparse
import asyncio
import itertools
import json
import math
import random
import resource
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import psycopg
import uvloop

from benchmarks.load import LINES, Target, bare_endpoint, order
from benchmarks.service import Service, processor_seconds, service
from benchmarks.tables import add_runs_option, median_of, print_table
from benchmarks.terminals import Caller, make_site
from upick.db.embedded.server import embedded_postgres

WAITING, WORKING = 1000, 200
WAIT_SECONDS = 25
STOP_SECONDS = 3600 / 100 / LINES
# The share of a core that the sizing table lets a process use at the peak.
BUSY = 2 / 3


async def next_route(terminal: Caller, zone: str, first_wait: float = WAIT_SECONDS) -> dict:
    for wait in itertools.chain([first_wait], itertools.repeat(WAIT_SECONDS)):
        if route := await terminal.send(
            "POST", f"/zones/{zone}/routes/next?wait={wait}", b'{"terminal": "T1"}'
        ):
            return route
    raise AssertionError


@contextmanager
def cores_used(running: Service, postgres: psutil.Process) -> Iterator[dict[str, float]]:
    """Once the block has ended, the share of a core that each part took during it."""

    def spent() -> np.ndarray:
        parts = [running.process], running.process.children(), [postgres, *postgres.children()]
        return np.array([sum(map(processor_seconds, processes)) for processes in parts])

    shares, started, before = {}, time.perf_counter(), spent()
    yield shares
    used = (spent() - before) / (time.perf_counter() - started)
    shares.update(zip(("API", "Worker", "Postgres"), used, strict=True))


async def wait_idly(
    running: Service, keys: dict[str, str], bare: Target, postgres: psutil.Process, seconds: int
) -> dict[str, Any]:
    """First waits differ in length, so that terminals ask again evenly, as they would after a while."""
    terminals, wms = {zone: Caller(running, key) for zone, key in keys.items()}, Caller(running, running.key)
    waiting = {}
    for number, (zone, terminal) in enumerate(terminals.items()):
        first_wait = round(number * 0.618034 % 1 * WAIT_SECONDS, 2)
        waiting[zone] = asyncio.create_task(next_route(terminal, zone, first_wait))
        await asyncio.sleep(0.003)
    await asyncio.sleep(1)
    with cores_used(running, postgres) as cores:
        await asyncio.sleep(min(seconds, WAIT_SECONDS))
    ours, yardstick = [], []
    for zone in list(keys)[-60:]:
        call, started = order(zone), time.perf_counter()
        sending = asyncio.create_task(wms.send(*call))
        route = await waiting[zone]
        ours.append(1000 * (time.perf_counter() - started))
        assert route["route_id"] == (await sending)["route_id"]
        # The first of them also opens the connection.
        yardstick += bare.milliseconds(bare.calls(4))[1:]
    for zone, task in waiting.items():
        task.cancel()
        terminals[zone].hang_up()
    wms.hang_up()
    ms, bare_ms = np.median(ours), np.median(yardstick)
    return {"cores": cores, "ms": ms, "bare ms": bare_ms, "ratio": ms / bare_ms}


def report_waiting(terminals: int, figures: dict[str, Any]) -> None:
    print(f"With {terminals:,} terminals waiting, in cores: {_shares(figures['cores'])}")
    print(
        f"From sending an order until its terminal has it: {figures['ms']:.1f} ms, which is "
        f"{figures['ratio']:.1f}× the bare endpoint's {figures['bare ms']:.2f} ms.\n"
    )


def _shares(cores: dict[str, float]) -> str:
    return ", ".join(f"{name} {share:.3f}" for name, share in cores.items())


class Shift:
    def __init__(self, running: Service) -> None:
        self.running, self.times = running, defaultdict(list)
        self.finished: dict[str, float] = {}
        self.told: list[str] = []

    async def timed(self, name: str, caller: Caller, *call: str | bytes) -> dict:
        started = time.perf_counter()
        answer = await caller.send(*call)
        self.times[name].append(1000 * (time.perf_counter() - started))
        return answer

    async def work(self, zone: str, key: str, chance: random.Random) -> None:
        """The shift starts with each terminal somewhere in its first order."""
        wms, terminal = Caller(self.running, self.running.key), Caller(self.running, key)
        await asyncio.sleep(chance.uniform(0, 2 * STOP_SECONDS))
        stops_left = chance.randint(1, LINES)
        try:
            while True:
                await self.timed("An order", wms, *order(zone, stops_left))
                take = "POST", f"/zones/{zone}/routes/next?wait={WAIT_SECONDS}", b'{"terminal": "T1"}'
                route = await self.timed("Taking it", terminal, *take)
                path, stops_left = f"/routes/{route['route_id']}", LINES
                for stop in (stop for tour in route["tours"] for stop in tour["stops"]):
                    # The handheld waits for changes while its picker walks, and hangs up to confirm.
                    watch = "GET", f"{path}?terminal=T1&wait={WAIT_SECONDS}", b"", terminal.etag
                    with suppress(TimeoutError):
                        async with asyncio.timeout(chance.uniform(0.5, 1.5) * STOP_SECONDS):
                            raise AssertionError("nothing has changed", await terminal.send(*watch))
                    count = json.dumps({"picked": stop["quantity"]}).encode()
                    address = f"{path}/stops/{stop['stop_id']}?terminal=T1"
                    route = await self.timed("A confirmation", terminal, "PUT", address, count)
                assert route["status"] == "done"
                self.finished[route["route_id"]] = time.perf_counter()
        finally:
            wms.hang_up()
            terminal.hang_up()

    async def follow_feed(self) -> None:
        wms = Caller(self.running, self.running.key)
        page = await wms.send("GET", "/events?cursor=latest")
        while True:
            page = await wms.send(
                "GET", f"/events?types=route.done&wait={WAIT_SECONDS}&cursor={page['cursor']}"
            )
            self.told += [event["data"]["route_id"] for event in page["events"]]


async def work_a_shift(
    running: Service, keys: dict[str, str], postgres: psutil.Process, seconds: int
) -> dict[str, Any]:
    shift = Shift(running)
    async with asyncio.TaskGroup() as group:
        following = group.create_task(shift.follow_feed())
        working = [
            group.create_task(shift.work(zone, key, random.Random(zone))) for zone, key in keys.items()
        ]
        await asyncio.sleep(3 * STOP_SECONDS)
        shift.times.clear()
        with cores_used(running, postgres) as cores:
            await asyncio.sleep(seconds)
        for task in working:
            task.cancel()
        await asyncio.sleep(1)
        following.cancel()
    assert len(set(shift.told)) == len(shift.told)
    assert shift.finished.keys() <= set(shift.told)
    requests = {
        name: (len(times) / seconds, *np.percentile(times, (50, 99))) for name, times in shift.times.items()
    }
    return {"cores": cores, "requests": requests, "finished": len(shift.finished)}


def report_shift(terminals: int, seconds: int, figures: dict[str, Any]) -> None:
    first = f"{terminals} terminals for {seconds} s"
    rows = [
        {first: name, "A second": f"{rate:.1f}", "Median ms": f"{median:.1f}", "p99 ms": f"{p99:.0f}"}
        for name, (rate, median, p99) in sorted(figures["requests"].items())
    ]
    print_table(rows, labels=1)
    print(f"In cores: {_shares(figures['cores'])}")
    print(f"{Caller.refusals} requests in all were refused as too many, and sent again.")
    print(f"The feed told of each of the {figures['finished']:,.0f} finished orders once.\n")
    pace = figures["requests"]["A confirmation"][0] * STOP_SECONDS
    if pace < 0.9 * terminals:
        raise SystemExit(
            f"The terminals did the work of only {pace:.0f}. Is the machine busy with something else?"
        )
    rows = [
        {"Terminals at work": name}
        | {
            f"{size:,}": math.ceil(size * figures["cores"][part] / pace / BUSY)
            for size in (10, 100, 200, 1000)
        }
        for name, part in (("API processes", "API"), ("Cores for Postgres", "Postgres"))
    ]
    print_table(rows, labels=1)


def run_once(seconds: int, only: str | None) -> dict[str, Any]:
    """On a service of its own, since a shift leaves orders half picked."""
    figures = {}
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        psycopg.connect(url, autocommit=True) as database,
        service(url) as running,
        bare_endpoint(url) as bare,
    ):
        keys = make_site(running, database, WAITING)
        postgres = psutil.Process(database.info.backend_pid).parent()
        bare.run(40)
        if only != "working":
            figures["waiting"] = uvloop.run(wait_idly(running, keys, bare, postgres, seconds))
        if only != "waiting":
            working = dict(itertools.islice(keys.items(), WORKING))
            figures["working"] = uvloop.run(work_a_shift(running, working, postgres, seconds))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=45, help="how long the shift lasts")
    parser.add_argument("--quick", action="store_const", const=10, dest="seconds", help="10 seconds")
    parser.add_argument("--only", choices=("waiting", "working"))
    add_runs_option(parser)
    options = parser.parse_args()
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (4096, most_files))
    figures = median_of(run_once(options.seconds, options.only) for _ in range(options.runs))
    if "waiting" in figures:
        report_waiting(WAITING, figures["waiting"])
    if "working" in figures:
        report_shift(WORKING, options.seconds, figures["working"])


if __name__ == "__main__":
    main()
