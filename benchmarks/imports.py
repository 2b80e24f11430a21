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
from upick.client import Client
from upick.db.embedded.server import embedded_postgres

SKUS = 2000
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


def one_run(client: Client, database: psycopg.Connection, path: Path) -> dict[str, float]:
    database.execute("TRUNCATE imports CASCADE; DROP TABLE IF EXISTS lines, pairs; CHECKPOINT")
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


def watch_an_import(client: Client, process: psutil.Process, path: Path) -> list[tuple[str, str]]:
    idle, before = [route_milliseconds(client) for _ in range(100)], megabytes(process)
    busy, peak = [], before
    with ThreadPoolExecutor(1) as pool:
        importing = pool.submit(client.import_history, "A", path)
        while not importing.done():
            busy.append(route_milliseconds(client))
            peak = max(peak, megabytes(process))
        importing.result()
    return [
        ("Memory of the service and its reader: idle, peak", f"{before:.0f} MB, {peak:.0f} MB"),
        ("`/route` when idle: median, slowest", f"{median(idle):.0f} ms, {max(idle):.0f} ms"),
        ("`/route` during an import: median, slowest", f"{median(busy):.0f} ms, {max(busy):.0f} ms"),
    ]


def print_times(sizes: list[int], times: list[dict[str, float]]) -> None:
    print(f"| | {sizes[0]:,} lines | {sizes[1]:,} lines | Growth |\n|---|---:|---:|---:|")
    for name, label, ours in (
        ("import", "Import over HTTP", None),
        ("copy", "Bare COPY of the same rows into the same table", "import"),
        ("plain copy", "Bare COPY of one row a line into a table without keys", "import"),
        ("sigma", "μ and σ recomputed and stored, over HTTP", None),
        ("self-join", "Self-join of an indexed table of lines, stored", "sigma"),
    ):
        cells = (
            f"{run[name]:.2f} s" + (f" (upick: {run[ours] / run[name]:.1f}×)" if ours else "")
            for run in times
        )
        print(f"| {label} | {' | '.join(cells)} | {times[1][name] / times[0][name]:.1f}× |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the lines, and one run")
    quick = parser.parse_args().quick
    sizes, runs = ([10_000, 100_000], 1) if quick else ([100_000, 1_000_000], 3)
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
        watched = watch_an_import(client, served.process, paths[-1])
        results = [[one_run(client, database, path) for _ in range(runs)] for path in paths]
    print_times(sizes, [{name: median(run[name] for run in found) for name in found[0]} for found in results])
    print(f"\n| With {sizes[-1]:,} lines | |\n|---|---:|")
    for label, value in watched:
        print(f"| {label} | {value} |")


if __name__ == "__main__":
    main()
