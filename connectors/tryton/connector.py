"""upick's side: send orders, withdraw them, and book what the feed reports.

Nothing but the feed's cursor is stored. Every step compares the two systems and does what is still missing,
so it can be cut off anywhere, and done twice.
"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from connectors.tryton.booking import book, finish_rewriting
from connectors.tryton.rest import Refused
from connectors.tryton.shipments import ORDER_ID, Shipment, Shipments, Source, units
from upick.client import Client, RouteAnswer, UpickError

log = logging.getLogger(__name__)

ENDINGS = ("route.done", "route.corrected", "route.cancelled")


class Connector:
    def __init__(self, upick: Client, zone: str, shipments: Shipments, cursor_file: Path) -> None:
        self._upick, self._zone, self._shipments, self._cursor_file = upick, zone, shipments, cursor_file

    def send_orders(self) -> None:
        """Give every assigned shipment an order, and cancel the orders that have lost their shipment."""
        routes = {route.order_id: route for route in self._open_routes()}
        shipments = self._shipments.under_way()
        assigned = {shipment.order_id for shipment in shipments if shipment.state == "assigned"}
        for order_id, route in routes.items():
            if ORDER_ID.fullmatch(order_id or "") and order_id not in assigned:
                self._withdraw(route)
        # Cut-off bookings come first, so that no other shipment reserves what has been picked for them.
        for shipment in sorted(shipments, key=lambda shipment: not shipment.plan):
            if shipment.state == "waiting" or shipment.order_id not in routes:
                with self._noting_refusals(shipment):
                    self._send(shipment)

    def book_results(self, wait: float = 0) -> None:
        """Read the feed to its end. If it has no news, wait so many seconds for some."""
        cursor = self._cursor_file.read_text().strip() if self._cursor_file.exists() else None
        while True:
            try:
                page = self._upick.events(cursor or None, zone=self._zone, types=ENDINGS, wait=wait)
            except UpickError as error:
                if not cursor or error.status not in (410, 422):
                    raise
                log.warning("%s Reading the feed from its start.", error.detail)
                cursor = None
                continue
            for event in page.events:
                if ours := ORDER_ID.fullmatch(event.data["order_id"]):
                    self._hear_of(event.data["route_id"], ours["number"])
            cursor, wait = page.cursor, 0
            draft = self._cursor_file.with_name(self._cursor_file.name + ".new")
            draft.write_text(cursor)
            draft.replace(self._cursor_file)
            if not page.events:
                return

    def _open_routes(self) -> Iterator[RouteAnswer]:
        for status in ("planned", "picking"):
            cursor: str | None = ""
            while cursor is not None:
                page = self._upick.list_routes(self._zone, status=status, cursor=cursor or None)
                yield from page.routes
                cursor = page.next_cursor

    def _send(self, shipment: Shipment) -> None:
        if shipment.plan:
            shipment = finish_rewriting(self._shipments, shipment)
        if shipment.state == "waiting":
            shipment = self._shipments.reserve(shipment)
        if shipment.state != "assigned":
            return
        if known := self._upick.list_routes(self._zone, order_id=shipment.order_id).routes:
            # Its booking may have been refused, or its event pruned.
            self._settle(shipment, known[0])
        elif lines := shipment.lines():
            self._upick.put_items(self._zone, shipment.items())
            self._upick.route(
                self._zone, lines, order_id=shipment.order_id, due_at=shipment.due_at, partial=True
            )
            log.info("Sent order %s.", shipment.order_id)
        elif shipment.in_zone:
            self._shipments.tell(shipment, f"Zone {self._zone} has no whole units to pick. Pick it by hand.")

    def _withdraw(self, route: RouteAnswer) -> None:
        assert route.route_id
        try:
            self._upick.cancel_route(route.route_id)
            log.info("Withdrew order %s.", route.order_id)
        except UpickError as error:
            # If the picker was quicker, the feed tells of it.
            if error.code != "route_done":
                raise

    def _hear_of(self, route_id: str, number: str) -> None:
        # The event may be old, so its counts are not used.
        route = self._upick.get_route(route_id)
        if shipment := self._shipments.numbered(number):
            with self._noting_refusals(shipment):
                self._settle(shipment, route)
        elif taken := _listed(_picked(route).items()):
            log.warning("Order %s has no shipment any more. Put back: %s.", route.order_id, taken)

    def _settle(self, shipment: Shipment, route: RouteAnswer) -> None:
        if shipment.plan:
            shipment = finish_rewriting(self._shipments, shipment)
        order, picked = f"Order {route.order_id}", _picked(route)
        is_current = shipment.is_sent_as(route.order_id)
        if route.status == "done" and is_current:
            self._book(shipment, route)
        elif route.status in ("done", "cancelled"):
            if taken := _listed(picked.items()):
                message = f"{order} no longer holds. Put back, unless it is booked: {taken}."
                self._shipments.tell(shipment, message)
            if is_current and shipment.state == "assigned":
                message = f"{order} was cancelled in upick. Pick it by hand, or press Wait to send it again."
                self._shipments.tell(shipment, message)

    def _book(self, shipment: Shipment, route: RouteAnswer) -> None:
        picked = _picked(route)
        if route.short:
            missing = [
                f"{stop.quantity - stop.picked} × {stop.sku} in {stop.slot} ({stop.short_reason or 'other'})"
                for stop in route.stops
                if stop.picked is not None and stop.picked < stop.quantity
            ]
            self._shipments.tell(shipment, f"Order {route.order_id} is short of {', '.join(missing)}.")
        if shipment.state == "assigned":
            shipment = book(self._shipments, shipment, picked)
        unbooked = [(key, count - units(shipment.in_zone.get(key, []))) for key, count in picked.items()]
        if differences := _listed(unbooked, "+.12g"):
            message = f"The count of order {route.order_id} differs from what is booked: {differences}."
            self._shipments.tell(shipment, f"{message} Check the goods, and correct the stock.")
        elif shipment.was_told(f"The count of order {route.order_id} differs"):
            message = f"After correction {route.corrections}, order {route.order_id} is as booked again."
            self._shipments.tell(shipment, message)
        if shipment.state == "assigned":
            rest = f"Pick what order {route.order_id} does not hold, and then press Pick."
            self._shipments.tell(shipment, f"Zone {self._zone} has picked its part. {rest}")

    @contextmanager
    def _noting_refusals(self, shipment: Shipment) -> Iterator[None]:
        """One shipment's trouble must not hold the others up. The next round tries it again."""
        try:
            yield
        except Refused as refusal:
            self._shipments.tell(shipment, f"Tryton refuses to go on. {refusal}")
        except UpickError as error:
            if error.status not in (409, 413, 422):
                raise
            self._shipments.tell(shipment, f"The order is refused. {error.detail}")


def _picked(route: RouteAnswer) -> dict[Source, int]:
    """Without what the zone could not pick: a location that is no slot, or a unit too heavy to carry."""
    unrouted = {(line.sku, line.slot) for line in route.unrouted}
    return {
        Source(line.sku, line.slot): line.picked
        for line in route.lines
        if line.slot and (line.sku, line.slot) not in unrouted
    }


def _listed(counts: Iterable[tuple[Source, float]], style: str = ".12g") -> str:
    return ", ".join(f"{count:{style}} × {sku} from {slot}" for (sku, slot), count in sorted(counts) if count)
