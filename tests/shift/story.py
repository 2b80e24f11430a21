"""The shift as somebody knows it who reads nothing but the events."""

from collections import Counter

from tests.shift.floor import expect

_HEAD = ("status", "revision", "batch_id", "terminal")
_RESULT = ("lines", "short", "unrouted", "put_back", "corrections")
# The statuses that a route may have had before each event.
_MAY_FOLLOW = {
    "created": {None},
    "started": {"planned", "picking"},
    "released": {"picking"},
    "changed": {"planned", "picking"},
    "done": {"planned", "picking"},
    "cancelled": {"planned", "picking"},
    "corrected": {"done", "cancelled"},
}


def agrees(holds, *evidence):
    expect(holds, "events differ", *evidence)


class Story:
    def __init__(self, wire):
        self.wire, self.cursor = wire, wire.get("/events?cursor=latest")["cursor"]
        self.ids, self.routes, self.orders, self.slots, self.exchanges = {}, {}, {}, {}, set()
        self.plan_news = Counter()

    def read_on(self):
        while events := self.wire.get(f"/events?limit=1000&cursor={self.cursor}")["events"]:
            for event in events:
                agrees(event["id"] not in self.ids, "told twice", event)
                self.ids[event["id"]], self.cursor = event["type"], event["cursor"]
                subject, verb = event["type"].split(".")
                getattr(self, f"_hear_of_{subject}")(verb, event["data"], event["zone"])
            if len(events) < 1000:
                break

    def _hear_of_route(self, verb, data, _):
        before = self.routes.get(data["route_id"], {})
        # An order with nothing to pick is done when it is created.
        is_stillborn = verb == "done" and before.get("status") == "done" and "lines" not in before
        agrees(is_stillborn or before.get("status") in _MAY_FOLLOW[verb], verb, before, data)
        self.routes[data["route_id"]] = data

    def _hear_of_order(self, verb, data, _):
        agrees((data["id"] in self.orders) == (verb == "corrected"), verb, data)
        self.orders[data["id"]] = data

    def _hear_of_item(self, _, data, zone):
        agrees(self.slots.pop((zone, data["sku"]), None) == data["from"], "it did not stand there", data)
        if data["to"]:
            self.slots[zone, data["sku"]] = data["to"]

    def _hear_of_exchange(self, verb, data, _):
        if verb == "opened":
            self.exchanges.add(data["exchange_id"])
        else:
            agrees(data["exchange_id"] in self.exchanges, "it was not open", data)
            self.exchanges.remove(data["exchange_id"])

    def _hear_of_plan(self, verb, data, _):
        if verb in ("started", "activated", "rejected"):
            self.plan_news[data["plan_id"], verb] += 1

    _hear_of_site_plan = _hear_of_plan

    def check_route(self, route):
        told = self.routes.get(route["route_id"], {})
        fields = _HEAD + _RESULT if route["status"] in ("done", "cancelled") else _HEAD
        differing = {f: (told.get(f), route[f]) for f in fields if told.get(f) != route[f]}
        agrees(not differing, route["order_id"], route["route_id"], differing)
