"""Getting a batch of four over HTTP, against routing an order: python -m benchmarks.batch_requests

One caller keeps the queue at a given depth: it sends four orders, asks for a batch, and confirms its stops.
Small orders have one to five lines, baskets are generated like a shop's, and large orders have the 22 lines
of the load benchmark.
The cases take turns, so that a slow spell of the machine falls on all of them.
"""

import argparse
import http.client
import itertools
import json
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median
from urllib.parse import urlsplit

from benchmarks.orders import generate_baskets
from benchmarks.service import service
from benchmarks.tables import add_runs_option, median_of, print_table
from upick.db.embedded.server import embedded_postgres
from upick.engine import Zone

COMPARTMENTS, WARM_UP = 4, 12
SLOTS = Zone(8, 6).labels
CASES = (("small", 20), ("small", 200), ("small", 1000), ("baskets", 200), ("large", 200))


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


def orders(size: str, seed: int) -> Iterator[dict[str, int]]:
    """Units by SKU, without end. Each item is named after its slot."""
    if size == "baskets":
        baskets = generate_baskets(len(SLOTS), 1000, seed)
        slots = dict(zip(baskets.skus, SLOTS, strict=True))
        for number in itertools.cycle(range(len(baskets))):
            yield {slots[sku]: units for sku, units in baskets.order(number).items()}
    chance = random.Random(seed)
    while True:
        skus = chance.sample(SLOTS, chance.randint(1, 5) if size == "small" else 22)
        yield {sku: chance.randint(1, 5) for sku in skus}


def rounds(caller: Caller, size: str, depth: int) -> Iterator[tuple[list[float], float]]:
    """The milliseconds of four orders, and of the batch after them, for as long as they are asked for."""
    zone, coming, numbers = f"{size}-{depth}", orders(size, depth), itertools.count()
    caller.send(
        "PUT", f"/zones/{zone}", {"side_columns": 8, "end_columns": 6, "orders_per_base": COMPARTMENTS}
    )
    caller.send("PUT", f"/zones/{zone}/items", {"items": [{"sku": slot, "slot": slot} for slot in SLOTS]})

    def order() -> float:
        lines = [{"sku": sku, "quantity": units} for sku, units in next(coming).items()]
        return caller.send("POST", "/route", {"zone": zone, "order_id": next(numbers), "lines": lines})[0]

    for _ in range(depth - COMPARTMENTS):
        order()
    while True:
        routing = [order() for _ in range(COMPARTMENTS)]
        milliseconds, batch = caller.send("POST", f"/zones/{zone}/batches/next", {"terminal": "T1"})
        assert len(batch["orders"]) == COMPARTMENTS
        for stop in (stop for tour in batch["tours"] for stop in tour["stops"]):
            path = f"/batches/{batch['batch_id']}/stops/{stop['stop_id']}"
            caller.send("PUT", path, {"picked": stop["quantity"]})
        yield routing, milliseconds


def measure(case: Iterator[tuple[list[float], float]], batches: int) -> tuple[float, float, float]:
    """The median milliseconds of an order and of a batch, and their ratio."""
    routing, batching = zip(*itertools.islice(case, batches), strict=True)
    order, batch = median(itertools.chain(*routing)), median(batching)
    return order, batch, batch / order


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batches", type=int, default=12, help="how many to time in each case and run")
    add_runs_option(parser, default=5)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        service(url, "--no-worker") as running,
        closing(http.client.HTTPConnection(urlsplit(running.url).netloc)) as connection,
    ):
        cases = {case: rounds(Caller(connection, running.key), *case) for case in CASES}
        for case in cases.values():
            measure(case, WARM_UP)
        medians = median_of(
            {name: measure(case, options.batches) for name, case in cases.items()}
            for _ in range(options.runs)
        )
    rows = [
        {
            "Orders": size,
            "Waiting": f"{depth:,}",
            "`/route` ms": f"{order:.2f}",
            "`batches/next` ms": f"{batch:.2f}",
            "Ratio": f"{ratio:.1f}×",
        }
        for (size, depth), (order, batch, ratio) in medians.items()
    ]
    print_table(rows, labels=1)


if __name__ == "__main__":
    main()
