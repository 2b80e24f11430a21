"""The demo's made-up site: parts for assembly kits, their history, and a WMS that keeps ordering."""

import csv
import itertools
import random
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from upick.client import Client, UpickError
from upick.db.database import Database
from upick.engine.demand.kits import generate_kits
from upick.routes.itineraries.stops import counted, with_stops
from upick.routes.schemas import RouteAnswer
from upick.routes.trips.storing import open_trip, store

ZONE = "Kits"

_PARTS = {
    "Hex bolt": 0.4,
    "Flange nut": 0.2,
    "Bearing": 0.9,
    "Bracket": 1.4,
    "Gasket": 0.1,
    "Drive shaft": 2.6,
    "Coupling": 1.2,
    "Housing": 2.2,
    "Spring": 0.3,
    "Pulley": 1.6,
    "Cover plate": 1.0,
}
_SIZES = (8, 12, 16, 20)
_IMPORTED_DAYS, _ORDERS_A_DAY = 46, 120
_ROUTED_DAYS, _ROUTES_A_DAY = 14, (8, 20)
_WAITING_ROUTES = 6
_ORDER_SECONDS = 5


class DemoSite:
    def __init__(self, client: Client, database: Database) -> None:
        self._client = client
        self._database = database
        self._demand = generate_kits(len(_PARTS) * len(_SIZES), 2 * _IMPORTED_DAYS * _ORDERS_A_DAY)
        self._numbers = itertools.count()

    def build(self, folder: Path, progress: Callable[[float], None]) -> None:
        self._client.put_zone(ZONE, side_columns=8, end_columns=6)
        parts = itertools.product(_SIZES, _PARTS.items())
        self._client.put_items(
            ZONE,
            (
                {
                    "sku": sku,
                    "name": f"{name} {size} mm",
                    "unit_weight": weight,
                    "barcode": f"2000000{number:05}",
                }
                for number, (sku, (size, (name, weight))) in enumerate(
                    zip(self._demand.skus, parts, strict=True)
                )
            ),
        )
        self._import_history(folder / "kit-orders.csv")
        self._client.activate_plan(
            self._client.await_plan(self._client.request_plan(ZONE, "vertical").plan_id).plan_id
        )
        pace = random.Random(0)
        for days_ago in range(_ROUTED_DAYS, 0, -1):
            progress(1 - days_ago / _ROUTED_DAYS)
            for _ in range(pace.randint(*_ROUTES_A_DAY)):
                self._backdate_as_picked(self.next_order(), datetime.now(UTC) - timedelta(days=days_ago))
        self._client.correlations(ZONE, recompute=True)

    def next_order(self) -> RouteAnswer:
        order_id, lines = self._draw()
        return self._client.route(ZONE, lines, order_id=order_id)

    def keep_ordering(self) -> None:
        """Keep some routes waiting for the handheld, until the service stops."""
        with suppress(UpickError, RuntimeError):
            while True:
                for _ in range(len(self._client.list_routes(ZONE, status="planned").routes), _WAITING_ROUTES):
                    self.next_order()
                time.sleep(_ORDER_SECONDS)

    def _draw(self) -> tuple[str, dict[str, int]]:
        number = next(self._numbers)
        return f"KIT-{10_001 + number}", self._demand.order(number % len(self._demand))

    def _import_history(self, path: Path) -> None:
        first = datetime.now(UTC) - timedelta(days=_IMPORTED_DAYS + _ROUTED_DAYS + 1)
        with path.open("w", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(("order_id", "sku", "quantity", "date"))
            for number in range(_IMPORTED_DAYS * _ORDERS_A_DAY):
                order_id, lines = self._draw()
                placed = (first + timedelta(days=number / _ORDERS_A_DAY)).isoformat(timespec="seconds")
                rows.writerows((order_id, sku, quantity, placed) for sku, quantity in lines.items())
        self._client.import_history(ZONE, path)

    def _backdate_as_picked(self, route: RouteAnswer, when: datetime) -> None:
        """The API cannot change the past, and the chart of savings needs one."""
        assert route.route_id is not None
        with self._database.begin() as connection:
            trip = open_trip(connection, route.route_id, lock=True)
            picked = with_stops(trip.itinerary, lambda stop: [counted(stop, stop.quantity)])
            times = {"created_at": when, "started_at": when, "finished_at": when + timedelta(minutes=3)}
            store(connection, trip.changed(picked, status="done", terminal="T1", **times))
