"""Getting a batch of four over HTTP, against routing an order: python -m benchmarks.batch_requests

One caller keeps the queue at a given depth: it sends four orders, asks for a batch, and confirms its stops.
Small orders have one to five lines, and large ones are the 22-line orders of the load benchmark.
"""

import argparse
import http.client
import itertools
import json
import random
import tempfile
import time
from contextlib import closing
from pathlib import Path
from statistics import median
from urllib.parse import urlsplit

from benchmarks.service import service
from upick.db.embedded.server import embedded_postgres
from upick.engine import Zone

COMPARTMENTS, WARM_UP = 4, 12
SLOTS = Zone(8, 6).labels
CASES = (("small", 20), ("small", 200), ("small", 1000), ("large", 200))


class Caller:
    def __init__(self, connection: http.client.HTTPConnection, key: str) -> None:
        self.connection = connection
        self.headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}

    def send(self, method: str, path: str, body: object) -> tuple[float, dict]:
        """Milliseconds, and the answer."""
        sent, started = json.dumps(body), time.perf_counter()
        self.connection.request(method, path, sent, self.headers)
        answer = self.connection.getresponse()
        text = answer.read()
        milliseconds = 1000 * (time.perf_counter() - started)
        assert answer.status < 300, text
        return milliseconds, json.loads(text)


def measure(caller: Caller, size: str, depth: int, batches: int) -> tuple[float, float]:
    """The median milliseconds of an order, and of a batch."""
    zone, chance, numbers = f"{size}-{depth}", random.Random(depth), itertools.count()
    caller.send(
        "PUT", f"/zones/{zone}", {"side_columns": 8, "end_columns": 6, "orders_per_base": COMPARTMENTS}
    )
    caller.send("PUT", f"/zones/{zone}/items", {"items": [{"sku": slot, "slot": slot} for slot in SLOTS]})

    def order() -> float:
        skus = chance.sample(SLOTS, chance.randint(1, 5) if size == "small" else 22)
        lines = [{"sku": sku, "quantity": chance.randint(1, 5)} for sku in skus]
        return caller.send("POST", "/route", {"zone": zone, "order_id": next(numbers), "lines": lines})[0]

    for _ in range(depth - COMPARTMENTS):
        order()
    routing, batching = [], []
    for _ in range(WARM_UP + batches):
        routing += [order() for _ in range(COMPARTMENTS)]
        milliseconds, batch = caller.send("POST", f"/zones/{zone}/batches/next", {"terminal": "T1"})
        assert len(batch["orders"]) == COMPARTMENTS
        batching.append(milliseconds)
        for stop in (stop for tour in batch["tours"] for stop in tour["stops"]):
            path = f"/batches/{batch['batch_id']}/stops/{stop['stop_id']}"
            caller.send("PUT", path, {"picked": stop["quantity"]})
    return median(routing[COMPARTMENTS * WARM_UP :]), median(batching[WARM_UP:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batches", type=int, default=60, help="how many to time in each case")
    batches = parser.parse_args().batches
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        service(url, "--no-worker") as running,
        closing(http.client.HTTPConnection(urlsplit(running.url).netloc)) as connection,
    ):
        print("| Orders | Waiting | `/route` ms | `batches/next` ms | Ratio |\n|---|--:|--:|--:|--:|")
        for size, depth in CASES:
            order, batch = measure(Caller(connection, running.key), size, depth, batches)
            print(f"| {size} | {depth:,} | {order:.2f} | {batch:.2f} | {batch / order:.1f}× |", flush=True)


if __name__ == "__main__":
    main()
