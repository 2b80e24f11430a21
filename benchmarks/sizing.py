"""What a thousand zones, and one zone's night, take: python -m benchmarks.sizing [--quick]"""

import argparse
import random
import tempfile
from pathlib import Path
from statistics import median

import httpx
import psycopg

from benchmarks.service import Service, processor_seconds, seconds, service
from benchmarks.tables import add_runs_option, median_of, print_table
from upick.db.embedded.server import embedded_postgres
from upick.engine import Demand, Zone
from upick.engine.demand.kits import generate_kits

SLOTS = Zone(8, 6).labels


def print_zones(running: Service, count: int, runs: int) -> None:
    client, names, chance = running.client, [f"Z{number}" for number in range(count)], random.Random(0)
    for name in names:
        client.put_zone(name, side_columns=8, end_columns=6)
        client.put_items(name, ({"sku": slot, "slot": slot} for slot in SLOTS))
    running.await_worker(names[0])

    def order(zone: str) -> float:
        lines = {slot: chance.randint(1, 5) for slot in chance.sample(SLOTS, 22)}
        return seconds(client.route, zone, lines, order_id=chance.randbytes(8).hex())

    def one_run(http: httpx.Client) -> dict[str, tuple[float, float]]:
        same, spread = zip(
            *((order(names[0]), order(chance.choice(names))) for _ in range(count // 2)), strict=True
        )
        times = {"`POST /route`, always in one zone": same, "`POST /route`, in any zone": spread}
        for path in ("/zones", "/metrics", "/app"):
            times[f"`GET {path}`"] = [
                seconds(lambda p: http.get(p).raise_for_status(), path) for _ in range(9)
            ]
        return {label: (1000 * median(taken), median(taken) / median(same)) for label, taken in times.items()}

    with httpx.Client(base_url=running.url, headers={"Authorization": f"Bearer {running.key}"}) as http:
        found = median_of(one_run(http) for _ in range(runs))
    rows = [
        {f"With {count:,} zones": label, "Median": f"{took:.1f} ms", "Ratio": f"{ratio:.1f}×"}
        for label, (took, ratio) in found.items()
    ]
    print_table(rows, labels=1)


def two_nights(running: Service, zone: str, history: Path) -> list[tuple[str, float]]:
    """Each night's outcome and the worker's seconds, in a new zone that follows what is proposed."""
    client, worker, nights = running.client, running.process.children()[0], []
    client.put_zone(zone, side_columns=8, end_columns=6)
    client.import_history(zone, history, create_items=True)
    client.activate_plan(client.await_plan(client.request_plan(zone, "vertical").plan_id).plan_id)
    for _ in range(2):
        before = processor_seconds(worker)
        night = client.await_nightly_run(client.start_nightly_run(zone).run_id)
        nights.append((night.outcome, processor_seconds(worker) - before))
        if night.plan_id:
            client.activate_plan(night.plan_id)
    return nights


def print_nights(running: Service, demand: Demand, folder: Path, runs: int) -> None:
    path, heading = folder / "orders.csv", f"A night with 44 slots and {len(demand):,} orders"
    lines = (f"{n},{sku},{units}\n" for n in range(len(demand)) for sku, units in demand.order(n).items())
    path.write_text("order_id,sku,quantity\n" + "".join(lines))
    nights = median_of(two_nights(running, f"Kits{run}", path) for run in range(runs))
    print_table(
        [{heading: f"`{outcome}`", "Worker's CPU": f"{cpu:.1f} s"} for outcome, cpu in nights], labels=1
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the zones and orders")
    add_runs_option(parser)
    options = parser.parse_args()
    zones, orders = (100, 1000) if options.quick else (1000, 10_000)
    demand = generate_kits(len(SLOTS), orders)
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        psycopg.connect(url, autocommit=True) as database,
        service(url) as running,
    ):
        print_zones(running, zones, options.runs)
        print_nights(running, demand, Path(folder), options.runs)
        (size,) = database.execute("SELECT pg_total_relation_size('imported_orders')").fetchone()
    print(f"An imported line takes {size // (options.runs * len(demand.items))} bytes with its indexes.")


if __name__ == "__main__":
    main()
