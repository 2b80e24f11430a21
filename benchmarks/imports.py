"""Imports against a bare COPY, and σ against a self-join: python -m benchmarks.imports [--quick]

A real `upick serve` takes a generated CSV file over HTTP. The bare COPY sends the rows that the import
stored, ready-made, into the same table. Each figure is the median of several runs on emptied tables.
"""

import argparse
import secrets
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import median

import numpy as np
import psutil
import psycopg

from benchmarks.service import seconds, service
from benchmarks.tables import add_runs_option, median_of, print_table
from upick.client import Client
from upick.db.embedded.server import embedded_postgres

SKUS = 2000
EMPTY_TABLES = "TRUNCATE imports CASCADE; DROP TABLE IF EXISTS lines, pairs; CHECKPOINT"
# Each step's label, and the step of ours that it is a yardstick for.
STEPS = {
    "import": ("Import over HTTP", None),
    "copy": ("Bare COPY of the same rows into the same table", "import"),
    "plain copy": ("Bare COPY of one row a line into a table without keys", "import"),
    "sigma": ("μ and σ recomputed and stored, over HTTP", None),
    "self-join": ("Self-join of an indexed table of lines, stored", "sigma"),
}
SELF_JOIN = """
    CREATE TABLE pairs AS SELECT a.item_id AS a, b.item_id AS b, count(*)
    FROM lines a JOIN lines b ON a.order_id = b.order_id AND a.item_id < b.item_id GROUP BY 1, 2
"""


def write_history(path: Path, lines: int) -> None:
    """Orders of 1 to 9 rows over 80 days, each with a time of its own. A few SKUs are much in demand."""
    random = np.random.default_rng(0)
    orders = np.repeat(np.arange(lines), random.integers(1, 10, lines))[:lines]
    times = np.datetime64("2024-01-01T00:00:00") + orders * (80 * 86_400) // (orders[-1] + 1)
    skus = (SKUS * random.random(lines) ** 2).astype(int)
    rows = zip(
        orders.tolist(), skus.tolist(), random.integers(1, 6, lines).tolist(), times.tolist(), strict=True
    )
    with path.open("w") as file:
        file.write("order_id,sku,quantity,date\n")
        file.writelines(f"SO-{order:07},SKU-{sku:05},{units},{when}\n" for order, sku, units, when in rows)


def copy_out(database: psycopg.Connection, query: str) -> bytes:
    with database.cursor().copy(f"COPY ({query}) TO STDOUT") as copy:
        return b"".join(map(bytes, copy))


def copy_in(database: psycopg.Connection, table: str, rows: bytes) -> None:
    with database.cursor().copy(f"COPY {table} FROM STDIN") as copy:
        copy.write(rows)


def time_steps(client: Client, database: psycopg.Connection, path: Path) -> dict[str, float]:
    database.execute(EMPTY_TABLES)
    found = {"import": seconds(client.import_history, "A", path)}
    found["sigma"] = seconds(client.correlations, "A", recompute=True)
    orders = copy_out(database, "TABLE imported_orders")
    lines = copy_out(
        database,
        "SELECT order_id, ordered_at, unnest(item_ids), unnest(quantities) FROM imported_orders",
    )
    database.execute("TRUNCATE imported_orders; CHECKPOINT")
    found["copy"] = seconds(copy_in, database, "imported_orders", orders)
    database.execute('CREATE TABLE lines (order_id text COLLATE "C", at timestamptz, item_id int, units int)')
    found["plain copy"] = seconds(copy_in, database, "lines", lines)
    database.execute("CREATE INDEX ON lines (order_id, item_id)")
    database.execute("VACUUM ANALYZE lines")
    found["self-join"] = seconds(database.execute, SELF_JOIN)
    joined = database.execute("SELECT count FROM pairs ORDER BY count DESC LIMIT 1000").fetchall()
    assert [(pair.orders,) for pair in client.correlations("A", limit=1000).pairs] == joined
    return found


def megabytes(process: psutil.Process) -> float:
    """The service and its reader together."""
    total = 0
    for member in (process, *process.children()):
        with suppress(psutil.NoSuchProcess):
            # Between fork and exec a child still shows its parent's memory.
            if member is process or member.cmdline() != process.cmdline():
                total += member.memory_info().rss
    return total / 2**20


def route_milliseconds(client: Client) -> float:
    return 1000 * seconds(client.route, "B", {"bolt": 3}, order_id=secrets.token_hex())


def watch_an_import(
    client: Client, database: psycopg.Connection, process: psutil.Process, path: Path
) -> dict[str, tuple[float, float, float]]:
    """The memory, and the median and the longest time of `/route`."""
    database.execute(EMPTY_TABLES)
    idle, before = [route_milliseconds(client) for _ in range(100)], megabytes(process)
    busy, peak = [], before
    with ThreadPoolExecutor(1) as pool:
        importing = pool.submit(client.import_history, "A", path)
        while not importing.done():
            busy.append(route_milliseconds(client))
            peak = max(peak, megabytes(process))
        importing.result()
    return {"Idle": (before, median(idle), max(idle)), "Importing": (peak, median(busy), max(busy))}


def with_ratios(small: dict[str, float], large: dict[str, float]) -> dict[str, tuple[list, float]]:
    """For each step: at both sizes its seconds and our time over them, and its growth."""
    return {
        step: (
            [(run[step], run[ours or step] / run[step]) for run in (small, large)],
            large[step] / small[step],
        )
        for step, (_, ours) in STEPS.items()
    }


def print_times(sizes: list[int], steps: dict[str, tuple[list, float]]) -> None:
    rows = []
    for step, (times, growth) in steps.items():
        label, ours = STEPS[step]
        cells = {
            f"{size:,} lines": f"{took:.2f} s" + (f" (upick: {ratio:.1f}×)" if ours else "")
            for size, (took, ratio) in zip(sizes, times, strict=True)
        }
        rows.append({"Step": label, **cells, "Growth": f"{growth:.1f}×"})
    print_table(rows, labels=1)


def print_watched(size: int, states: dict[str, tuple[float, float, float]]) -> None:
    rows = [
        {
            f"With {size:,} lines": state,
            "Memory of the service and its reader": f"{memory:.0f} MB",
            "`/route`, median": f"{usual:.0f} ms",
            "`/route`, slowest": f"{slowest:.0f} ms",
        }
        for state, (memory, usual, slowest) in states.items()
    ]
    print_table(rows, labels=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the lines, and one run")
    add_runs_option(parser)
    options = parser.parse_args()
    sizes, runs = ([10_000, 100_000], 1) if options.quick else ([100_000, 1_000_000], options.runs)
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        service(url, "--no-worker") as served,
        psycopg.connect(url, autocommit=True) as database,
    ):
        client = served.client
        database.execute("SET work_mem = '64MB'")  # As upick does for σ.
        for zone in "AB":
            client.put_zone(zone, side_columns=8, end_columns=6)
        client.put_items("A", ({"sku": f"SKU-{number:05}"} for number in range(SKUS)))
        client.put_items("B", [{"sku": "bolt", "slot": "L-01-2"}])
        client.correlations("A", recompute=True)  # Compiles the counting.
        paths = [Path(folder) / f"{size}.csv" for size in sizes]
        for path, size in zip(paths, sizes, strict=True):
            write_history(path, size)
        watched = median_of(watch_an_import(client, database, served.process, paths[-1]) for _ in range(runs))
        steps = median_of(
            with_ratios(*(time_steps(client, database, path) for path in paths)) for _ in range(runs)
        )
    print_times(sizes, steps)
    print_watched(sizes[-1], watched)


if __name__ == "__main__":
    main()
