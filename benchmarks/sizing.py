"""What a thousand zones, and one zone's night, take: python -m benchmarks.sizing [--quick]"""

import argparse
import random
import tempfile
from pathlib import Path
from statistics import median

import httpx
import psycopg

from benchmarks.service import Service, processor_seconds, seconds, service
from upick.db.embedded.server import embedded_postgres
from upick.engine import Demand, Zone
from upick.engine.demand.kits import generate_kits

SLOTS = Zone(8, 6).labels


def print_zones(running: Service, count: int) -> None:
    client, names, chance = running.client, [f"Z{number}" for number in range(count)], random.Random(0)
    for name in names:
        client.put_zone(name, side_columns=8, end_columns=6)
        client.put_items(name, ({"sku": slot, "slot": slot} for slot in SLOTS))
    running.await_worker(names[0])

    def order(zone: str) -> float:
        lines = {slot: chance.randint(1, 5) for slot in chance.sample(SLOTS, 22)}
        return seconds(client.route, zone, lines, order_id=chance.randbytes(8).hex())

    same, spread = zip(*((order(names[0]), order(chance.choice(names))) for _ in range(2000)), strict=True)
    times = {"`POST /route`, always in one zone": same, "`POST /route`, in any zone": spread}
    with httpx.Client(base_url=running.url, headers={"Authorization": f"Bearer {running.key}"}) as http:
        for path in ("/zones", "/metrics", "/app"):
            times[f"`GET {path}`"] = [
                seconds(lambda p: http.get(p).raise_for_status(), path) for _ in range(9)
            ]
    print(f"| With {count:,} zones | Median | Ratio |\n|---|--:|--:|")
    for label, taken in times.items():
        print(f"| {label} | {1000 * median(taken):.1f} ms | {median(taken) / median(same):.1f}× |")


def print_nights(running: Service, demand: Demand, folder: Path) -> None:
    client, worker, path = running.client, running.process.children()[0], folder / "orders.csv"
    rows = (f"{n},{sku},{units}\n" for n in range(len(demand)) for sku, units in demand.order(n).items())
    path.write_text("order_id,sku,quantity\n" + "".join(rows))
    client.put_zone("Kits", side_columns=8, end_columns=6)
    client.import_history("Kits", path, create_items=True)
    client.activate_plan(client.await_plan(client.request_plan("Kits", "vertical").plan_id).plan_id)
    print(f"\n| A night with 44 slots and {len(demand):,} orders | Worker's CPU |\n|---|--:|")
    for _ in range(2):
        before = processor_seconds(worker)
        run = client.await_nightly_run(client.start_nightly_run("Kits").run_id)
        print(f"| `{run.outcome}` | {processor_seconds(worker) - before:.1f} s |")
        if run.plan_id:
            client.activate_plan(run.plan_id)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the zones and orders")
    zones, orders = (100, 1000) if parser.parse_args().quick else (1000, 10_000)
    demand = generate_kits(len(SLOTS), orders)
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        psycopg.connect(url, autocommit=True) as database,
        service(url) as running,
    ):
        print_zones(running, zones)
        print_nights(running, demand, Path(folder))
        (size,) = database.execute("SELECT pg_total_relation_size('imported_orders')").fetchone()
    print(f"\nAn imported line takes {size // len(demand.items)} bytes with its indexes.")


if __name__ == "__main__":
    main()
