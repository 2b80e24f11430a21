"""A shift in the demo's hall: a WMS that keeps ordering, and a picker in each zone."""

import itertools
import random
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from upick.cli.demo_site.hall import ORDERS_PER_BASE, ROUTED_DAYS, SHELVES, SITE, STACKS
from upick.client import BatchAnswer, Client, UpickError
from upick.db.database import Database
from upick.engine import Demand
from upick.routes.itineraries.stops import counted, with_stops
from upick.routes.trips.storing import open_trip, store
from upick.sites.orders.schemas import OrderAnswer

_ORDERS_A_DAY = (4, 9)
_PICKED_TODAY, _WAITING = 12, 8
_SECONDS_A_STOP = 4
_TERMINALS = {STACKS: "Demo 1", SHELVES: "Demo 2"}


class DemoShift:
    def __init__(self, client: Client, database: Database, orders: Demand) -> None:
        self._client = client
        self._database = database
        self._orders = orders
        self._numbers = itertools.count()

    def begin(self, progress: Callable[[float], None]) -> list[OrderAnswer]:
        """Two weeks of picked orders, and a queue. Returns all of them."""
        pace, now = random.Random(0), datetime.now(UTC)
        times = [
            now - timedelta(days)
            for days in range(ROUTED_DAYS, 0, -1)
            for _ in range(pace.randint(*_ORDERS_A_DAY))
        ]
        times += [now - timedelta(minutes=8 * turn) for turn in range(_PICKED_TODAY, 0, -1)]
        orders = []
        for when in times:
            orders.append(self._order())
            self._backdate_as_picked(orders[-1], when)
            progress(len(orders) / len(times))
        return [*orders, *(self._order() for _ in range(_WAITING))]

    def go_on(self) -> None:
        """Until the service stops."""
        with suppress(RuntimeError):
            while True:
                # A visitor may cancel, release or move whatever is in hand.
                with suppress(UpickError):
                    self.take_a_turn()
                time.sleep(_SECONDS_A_STOP)

    def take_a_turn(self) -> None:
        """Work is left waiting in both zones, so that a visitor's handheld gets an order or a full batch."""
        self._pick_a_stop()
        for _ in range(max(_WAITING - self._waiting(STACKS), ORDERS_PER_BASE - self._waiting(SHELVES))):
            self._order()

    def _waiting(self, zone: str) -> int:
        return len(self._client.list_routes(zone, status="planned").routes)

    def _next_batch(self) -> BatchAnswer | None:
        """Batches are picked faster than orders come, so this picker pauses before taking the last one."""
        terminal, in_hand = _TERMINALS[SHELVES], self._client.list_routes(SHELVES, status="picking").routes
        if (
            all(route.terminal != terminal for route in in_hand)
            and self._waiting(SHELVES) < 2 * ORDERS_PER_BASE
        ):
            return None
        return self._client.next_batch(SHELVES, terminal)

    def _order(self) -> OrderAnswer:
        number = next(self._numbers)
        lines, due_at = self._orders.order(number % len(self._orders)), datetime.now(UTC) + timedelta(hours=2)
        priority = 5 if number % 10 == 0 else 0
        return self._client.order(
            SITE, lines, order_id=f"KIT-{20_001 + number}", priority=priority, due_at=due_at, partial=True
        )

    def _pick_a_stop(self) -> None:
        route = self._client.next_route(STACKS, _TERMINALS[STACKS])
        batch = self._next_batch()
        for work, work_id, confirm in (
            (route, route and route.route_id, self._client.confirm_stop),
            (batch, batch and batch.batch_id, self._client.confirm_batch_stop),
        ):
            stops = [
                stop for stop in (work.stops if work else ()) if stop.picked is None and not stop.unavailable
            ]
            if work_id and stops:
                confirm(work_id, stops[0].stop_id, stops[0].quantity)

    def _backdate_as_picked(self, order: OrderAnswer, when: datetime) -> None:
        """The API cannot change the past, and the charts need one."""
        times = {"created_at": when, "started_at": when, "finished_at": when + timedelta(minutes=3)}
        for route in order.routes:
            assert route.route_id is not None
            with self._database.begin() as connection:
                trip = open_trip(connection, route.route_id, lock=True)
                picked = with_stops(trip.itinerary, lambda stop: [counted(stop, stop.quantity)])
                store(
                    connection, trip.changed(picked, status="done", terminal=_TERMINALS[route.zone], **times)
                )
