"""The WMS sends, hurries and cancels orders, for the site and for single zones."""

from collections import Counter

from tests.shift.floor import SITE, Order, expect, units_in

# Ordered now and then, though no zone has them at first.
STRANGERS = ["stranger-1", "stranger-2"]


class Wms:
    def __init__(self, shift):
        self.shift, self.floor, self.wire, self.chance = shift, shift.floor, shift.wire, shift.chance
        self.numbered = 0

    def open_orders(self):
        return [order for order in self.floor.orders.values() if order.is_open and not order.is_cancelled]

    def new_order(self, zone, skus):
        self.numbered += 1
        request = {"zone": zone} if zone else {"site": SITE}
        request["order_id"] = f"SO-{self.numbered}"
        request["priority"] = self.chance.choice([0, 0, 0, 5])
        if self.chance.random() < 0.3:
            request["due_at"] = f"2099-01-{self.chance.randint(10, 12)}T12:00:00Z"
        return request | {"lines": self._lines(skus)}

    def _lines(self, skus):
        # A few items are in most orders, so that the orders of a batch share stops.
        weights = [4 if sku in ("a0", "a3") else 1 for sku in skus]
        chosen = self.chance.choices(skus, weights, k=self.chance.randint(1, 4))
        return [{"sku": sku, "quantity": self.chance.randint(1, 5)} for sku in chosen]

    def send_order(self):
        if len(self.open_orders()) >= 12:
            return
        zone = self.chance.choice([None, None, None, *self.floor.plans])
        request = self.new_order(zone, [s.sku for s in self.floor.stillages if zone in (None, s.zone)])
        if self.chance.random() < 0.2:
            request["lines"].append({"sku": self.chance.choice(STRANGERS), "quantity": 1})
        self.send(request | {"partial": self.chance.random() < 0.7})

    def send(self, request):
        zone, asked = request.get("zone"), units_in(request["lines"])
        stocked = {s.sku for s in self.floor.stillages if s.can_be_ordered and zone in (None, s.zone)}
        unrouted = Counter({sku: units for sku, units in asked.items() if sku not in stocked})
        self.shift.note("zone order" if zone else "site order", request)
        must_refuse = unrouted and not request.get("partial")
        may_refuse = {"unpickable_skus"} if must_refuse else ()
        answer = self.wire.call("POST", "/route" if zone else "/orders", request, may_refuse=may_refuse)
        if must_refuse:
            expect("code" in answer, "unit lost", "an order was taken in part", request, answer)
            return
        if unrouted:
            self.shift.note("partial order", unrouted)
        key = answer["route_id" if zone else "id"]
        order = Order(request["order_id"], key, request, unrouted, request["priority"])
        known = self.floor.orders.setdefault(order.order_id, order)
        expect(known.key == key, "unit doubled", "an order counts twice", known, answer)

    def send_again(self):
        if orders := [order for order in self.floor.orders.values() if not order.is_cancelled][-10:]:
            order = self.chance.choice(orders)
            self.shift.note("order sent again", order.order_id)
            answer = self.wire.call("POST", "/orders" if order.is_for_site else "/route", order.request)
            is_same = order.key == answer["id" if order.is_for_site else "route_id"]
            expect(is_same, "unit doubled", "an order counts twice", order, answer)

    def change_lines(self):
        if not (orders := [order for order in self.open_orders() if not order.unrouted]):
            return
        order = self.chance.choice(orders)
        zone = order.request.get("zone")
        skus = [s.sku for s in self.floor.stillages if s.can_be_ordered and zone in (None, s.zone)]
        request = order.request | {"lines": self._lines(skus), "priority": order.priority}
        if units_in(request["lines"]) == order.asked:
            return
        answer = self.wire.call(
            "POST",
            "/orders" if order.is_for_site else "/route",
            request | {"replace": True},
            may_refuse={"picking_has_begun", "route_in_batch"},
        )
        if "code" not in answer:
            self.shift.note("lines changed", request)
            order.request = request

    def hurry(self, among=None, priorities=range(-1, 10)):
        if orders := [order for order in self.open_orders() if among is None or order in among]:
            order, priority = self.chance.choice(orders), self.chance.choice(priorities)
            self.shift.note("priority", order.order_id, priority)
            self.wire.call(
                "PATCH", order.path, {"priority": priority}, may_refuse={"route_done", "order_done"}
            )
            order.priority = priority

    def cancel(self, among=None):
        if orders := [order for order in self.open_orders() if among is None or order in among]:
            order = self.chance.choice([*orders, *(o for o in orders if o.is_begun for _ in range(3))])
            self.shift.note("cancellation", order.order_id)
            answer = self.wire.call("DELETE", order.path, may_refuse={"route_done", "order_done"})
            order.is_cancelled = "code" not in answer

    def count_stillages(self):
        """From then on, exchanges are asked for before a stillage runs dry."""
        stillage = self.chance.choice(self.floor.stillages)
        self.shift.note("stillage counted", stillage.sku)
        counts = [{"sku": stillage.sku, "units": stillage.units}]
        self.wire.call("PUT", f"/zones/{stillage.zone}/counts", {"counts": counts})
