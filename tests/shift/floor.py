"""The floor as it really is. It knows nothing of the service, and only people's hands change it."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

SITE = "Hall"


class Fault(AssertionError):
    """The service and the floor disagree."""


def expect(holds, promise, *evidence):
    if not holds:
        raise Fault(f"{promise}: {' | '.join(map(str, evidence))}")


@dataclass(eq=False)
class Stillage:
    sku: str
    zone: str
    slot: str | None
    units: int
    # A driver has it in staging, and will set it down in a slot.
    is_lifted: bool = False
    is_reported_empty: bool = False

    @property
    def can_be_ordered(self):
        return bool(self.slot or self.is_lifted)

    @property
    def hindrance(self):
        """What an open stop has to say in `unavailable` and `waiting_for`."""
        if self.slot is None:
            return "no_slot", "move" if self.is_lifted else None
        return ("empty", "exchange") if self.is_reported_empty else (None, None)


@dataclass
class Order:
    order_id: str
    # The id that the service gave it.
    key: str
    request: dict
    unrouted: Counter
    priority: int
    is_cancelled: bool = False
    is_open: bool = True
    is_begun: bool = False

    @property
    def asked(self):
        return units_in(self.request["lines"])

    @property
    def is_for_site(self):
        return "site" in self.request

    @property
    def path(self):
        return f"/{'orders' if self.is_for_site else 'routes'}/{self.key}"

    @property
    def urgency(self):
        return -self.priority, self.request.get("due_at", "never")


@dataclass
class Floor:
    # By zone, its floor plan.
    plans: dict = field(default_factory=dict)
    stillages: list = field(default_factory=list)
    orders: dict = field(default_factory=dict)
    # By route, the units that were put on its base. Those that wait in an outbox are not among them yet.
    bases: dict = field(default_factory=lambda: defaultdict(Counter))
    # The same units by route and SKU, and then by stop. A count of none leaves an entry too.
    laid: dict = field(default_factory=lambda: defaultdict(Counter))
    # Routes that somebody has set aside, and nobody has taken since.
    set_aside: set = field(default_factory=set)

    def stillage(self, zone, sku):
        return next((s for s in self.stillages if (s.zone, s.sku) == (zone, sku)), None)

    def standing_in(self, zone, slot):
        return next((s for s in self.stillages if slot and (s.zone, s.slot) == (zone, slot)), None)

    def free_slots(self, zone):
        return [
            slot["code"] for slot in self.plans[zone]["slots"] if not self.standing_in(zone, slot["code"])
        ]

    def layout(self):
        return {(s.zone, s.sku): s.slot for s in self.stillages if s.slot}

    def put(self, stillage, zone, slot, is_lifted=False):
        expect(self.standing_in(zone, slot) in (None, stillage), "wrong slot", "it is taken", zone, slot)
        stillage.zone, stillage.slot, stillage.is_lifted = zone, slot, is_lifted

    def lay(self, route_id, sku, stop_id, units):
        self.bases[route_id][sku] += units
        self.laid[route_id, sku][stop_id] += units

    def order_of(self, route):
        """An order's second route in a zone has its number with /2."""
        order = self.orders.get(route["order_id"].split("/")[0])
        is_its = order and order.key in (route["site_order_id"], route["route_id"])
        expect(is_its or (order and route["status"] == "cancelled"), "unit doubled", "it was not sent", route)
        return order

    def check_stop(self, zone, stop):
        stillage = self.stillage(zone, stop["sku"])
        expect(stillage and stop["slot"] == stillage.slot, "wrong slot", zone, stop, stillage)
        expect(
            (stop["unavailable"], stop["waiting_for"]) == stillage.hindrance, "order stuck", stop, stillage
        )


def units_in(lines, field="quantity"):
    units = Counter()
    for line in lines:
        units[line["sku"]] += line[field] or 0
    return +units
