"""A picker with a handheld, which keeps its counts in an outbox while it is out of reach."""

from collections import Counter
from dataclasses import dataclass
from uuid import UUID

from tests.shift.floor import Stillage, expect
from tests.support import stops_of

# How a count can be turned down when things have changed behind the terminal's back.
_TOO_LATE = {"route_cancelled", "route_done", "route_taken_over", "route_in_batch"}
_GONE = {"unknown_stop", "unknown_batch", "over_pick"}


@dataclass
class Count:
    path: str
    body: dict
    stop_id: int
    stillage: Stillage
    # By route, the units that went into its compartment.
    units: Counter
    is_short: bool


def routes_of(trip):
    return [order for order in trip.get("orders", [trip]) if order["status"] != "cancelled"]


def route_ids(trip):
    return {route["route_id"] for route in routes_of(trip)}


def path_of(trip):
    return f"/batches/{trip['batch_id']}" if "orders" in trip else f"/routes/{trip['route_id']}"


def shared_out(trip, stop, units):
    """By route, as the screen tells the picker to fill the compartments."""
    if "orders" not in trip:
        return Counter({trip["route_id"]: units})
    routes, filled = {order["compartment"]: order["route_id"] for order in trip["orders"]}, Counter()
    for share in stop["shares"]:
        filled[routes[share["compartment"]]] += min(share["quantity"], units - filled.total())
    return filled


class Picker:
    def __init__(self, shift, zone, name, takes, says_where):
        self.shift, self.floor, self.wire, self.chance = shift, shift.floor, shift.wire, shift.chance
        self.zone, self.name, self.takes = zone, name, takes
        # Whether its counts say what went into which compartment, which older pages do not.
        self.says_where = says_where
        self.trip = self.finished = None
        self.is_offline = self.has_lost_it = False
        self.outbox, self.sent = [], []

    def work(self):
        """Take work if need be, and go to the next stop."""
        if not self.is_offline and not self._read():
            self._ask_for_work()
        if not self.trip:
            return
        counted = {count.stop_id for count in self.outbox}
        stops = [s for s in stops_of(self.trip) if s["picked"] is None and s["stop_id"] not in counted]
        if self.is_offline:
            if stops:
                self._pick_offline(stops[0])
            return
        expect(stops, "order stuck", "it is open with no stop left", self.trip)
        stop = stops[0]
        self.floor.check_stop(self.zone, stop)
        is_held_up = stop["unavailable"] and not all(each["unavailable"] for each in stops)
        expect(not is_held_up, "order stuck", "a stop that cannot be picked comes first", self.trip)
        if not stop["waiting_for"]:
            self._pick(stop, self.floor.stillage(self.zone, stop["sku"]))
        elif self.chance.random() < 0.5:
            self.set_aside()

    def _pick(self, stop, stillage):
        units, more = min(stop["quantity"], stillage.units), {}
        if stop["unavailable"]:
            units = 0
        elif units < stop["quantity"]:
            report = {"slot": stop["slot"], "report_id": str(UUID(int=self.chance.getrandbits(128)))}
            self.wire.call("POST", f"/zones/{self.zone}/exchanges", report)
            stillage.is_reported_empty = True
            more = {"rest_later": True} if self.chance.random() < 0.8 else {"reason": "empty"}
            self.shift.note("stillage empty", self.name, stillage.sku)
            if not units and "rest_later" in more:
                return
        elif self.chance.random() < 0.12:
            units, more = self.chance.randrange(units), {"reason": "damaged"}
        self._take(stop, stillage, units, **more)
        self.send_counts()

    def _pick_offline(self, stop):
        """Only if the scan fits. An older page cannot say how it has shared out a short count."""
        stillage = self.floor.standing_in(self.zone, stop["slot"])
        units = stop["quantity"]
        if (self.says_where or len(stop["shares"]) < 2) and self.chance.random() < (
            0.8 if stop["shares"][1:] else 0.25
        ):
            units = self.chance.randrange(units)
        if stillage and stillage.sku == stop["sku"] and stillage.units >= units and not self.has_lost_it:
            self._take(stop, stillage, units)

    def _take(self, stop, stillage, units, **more):
        filled = shared_out(self.trip, stop, units)
        for other in self.shift.pickers:
            for count in other.outbox:
                # Whoever takes a base over finds what was not reported, and counts that stop afresh.
                if other is not self and count.stop_id == stop["stop_id"] and count.units.keys() & filled:
                    other.put_back(count)
        stillage.units -= units
        path = f"{path_of(self.trip)}/stops/{stop['stop_id']}?terminal={self.name}"
        body = self._body(self.trip, filled) | more
        count = Count(path, body, stop["stop_id"], stillage, filled, is_short=units < stop["quantity"])
        self.outbox.append(count)
        kind = "late count" if self.is_offline else "short pick" if "reason" in more else "pick"
        self.shift.note(kind, self.name, path, stillage.sku, count.body, f"of {stop['quantity']}")

    def _body(self, trip, filled):
        shares = [
            {"compartment": order["compartment"], "picked": filled[order["route_id"]]}
            for order in trip.get("orders", ())
            if self.says_where and order["route_id"] in filled
        ]
        return {"picked": filled.total()} | ({"shares": shares} if shares else {})

    def put_back(self, count):
        count.stillage.units += count.units.total()
        count.units = Counter()

    def send_counts(self):
        while self.outbox:
            count = self.outbox.pop(0)
            answer = self.wire.call("PUT", count.path, count.body, may_refuse=_TOO_LATE | _GONE)
            if "code" in answer:
                self.shift.note("count refused", count.path, answer["code"])
                self.shift.refusals.append((count, answer, self.has_lost_it, set(count.units)))
                self.put_back(count)
                continue
            for route_id, units in count.units.items():
                self.floor.lay(route_id, count.stillage.sku, count.stop_id, units)
            if not self.has_lost_it:
                self.sent = [*self.sent[-5:], count]
                self._see(answer)
        if self.has_lost_it:
            self.trip = None
        self.is_offline = self.has_lost_it = False

    def lose_reach(self):
        if self.is_offline or not (self._read() or self._ask_for_work()):
            return
        self.is_offline = True
        self.shift.note("out of reach", self.name)
        for _ in range(self.chance.randint(1, 2)):
            self.work()

    def replay(self):
        """An answer was lost, so a count goes again, perhaps long after its order has ended."""
        if self.sent and not self.is_offline:
            count = self.chance.choice(self.sent)
            self.shift.note("replay", count.path, count.body)
            self.wire.call("PUT", count.path, count.body, may_refuse=_TOO_LATE | _GONE)

    def mend(self):
        """Take units off the base or add some, and correct the count. Or put all back, and withdraw it."""
        if self.is_offline or not (trip := self._read() or self.finished):
            return
        trip = self.wire.get(path_of(trip))
        stops = [stop for stop in stops_of(trip) if stop["picked"] is not None]
        stop = self.chance.choice(stops) if stops else None
        if not (stillage := stop and self.floor.stillage(self.zone, stop["sku"])):
            return
        path, was = f"{path_of(trip)}/stops/{stop['stop_id']}", stop["picked"]
        if trip["status"] != "done" and self.chance.random() < 0.5:
            units, filled = 0, shared_out(trip, stop, 0)
            self.shift.note("undo", path)
            self.wire.call("DELETE", f"{path}?terminal={self.name}")
        else:
            units = self.chance.randint(0, min(stop["quantity"], was + stillage.units))
            filled = shared_out(trip, stop, units)
            body = self._body(trip, filled) | {"was": was}
            self.shift.note("correction", path, body)
            self.wire.call("PUT", f"{path}/correction?terminal={self.name}", body)
            if units == was and "shares" not in body:
                filled = {}
        stillage.units += was - units
        for route_id, now in filled.items():
            lay_there = self.floor.laid[route_id, stop["sku"]][stop["stop_id"]]
            self.floor.lay(route_id, stop["sku"], stop["stop_id"], now - lay_there)
        if trip["status"] != "done":
            # An outbox is sent in sequence, so an earlier count never follows the one that replaces it.
            self.sent.clear()

    def set_aside(self):
        if not self.is_offline and self._read():
            self.shift.note("set aside", self.name, path_of(self.trip))
            self.wire.call("POST", f"{path_of(self.trip)}/set-aside?terminal={self.name}", {"minutes": 600})
            self.floor.set_aside |= route_ids(self.trip)
            self.trip, self.sent = None, []

    def be_released(self):
        """A planner takes the work away, and a terminal that is out of reach does not hear of it."""
        if self.trip and not self.has_lost_it:
            self.shift.note("release", self.name, path_of(self.trip))
            self.wire.call("POST", f"{path_of(self.trip)}/release", may_refuse=_TOO_LATE)
            self.has_lost_it, self.sent = True, []
            if not self.is_offline:
                self.send_counts()

    def scan_an_order(self):
        waiting = self.shift.waiting_in(self.zone)
        if waiting and not self.is_offline and not self._read():
            order_id = self.chance.choice(waiting)["order_id"]
            self.shift.note("order scanned", self.name, order_id)
            body = {"terminal": self.name, "order_id": order_id}
            self._begin(self.wire.call("POST", f"/zones/{self.zone}/routes/take", body))

    def _ask_for_work(self):
        waiting = [r for r in self.shift.waiting_in(self.zone) if not r["set_aside_until"]]
        trip = self.wire.call("POST", f"/zones/{self.zone}/{self.takes}/next", {"terminal": self.name})
        if waiting:
            first = min(self.floor.order_of(route).urgency for route in waiting)
            given = [
                self.floor.order_of(r).urgency for r in waiting if trip and r["route_id"] in route_ids(trip)
            ]
            expect(first in given, "order stuck", "the most urgent was passed over", waiting, trip)
        return trip and self._begin(trip)

    def _begin(self, trip):
        if trip["batch_id"] and "orders" not in trip:
            trip = self.wire.get(f"/batches/{trip['batch_id']}")
        for other in self.shift.pickers:
            is_shared = other.trip and not other.has_lost_it and route_ids(other.trip) & route_ids(trip)
            expect(not is_shared, "unit doubled", "two pickers have one order", other.name, self.name, trip)
        self.shift.note("batch" if len(routes_of(trip)) > 1 else "single", self.name, path_of(trip))
        self.floor.set_aside -= route_ids(trip)
        self.trip = trip
        return trip

    def _read(self):
        if self.trip:
            self._see(self.wire.get(f"{path_of(self.trip)}?terminal={self.name}"))
        return self.trip

    def _see(self, trip):
        is_open = trip["status"] in ("planned", "picking")
        expect(not is_open or trip["terminal"] == self.name, "order lost", self.name, trip)
        self.trip = trip if is_open else None
        if trip["status"] == "done":
            self.finished = trip
