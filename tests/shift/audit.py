"""After a step, hold all that the service says against the floor."""

from collections import Counter, defaultdict

from tests.shift.floor import SITE, expect, units_in
from tests.shift.picker import route_ids
from tests.shift.story import Story, agrees
from tests.support import stops_of

_OPEN = ("planned", "picking")


class Audit:
    def __init__(self, shift):
        self.shift, self.floor, self.wire = shift, shift.floor, shift.wire
        self.story = Story(self.wire)
        self.routes, self.cursors = {}, {}

    def open_routes(self):
        return [route for route in self.routes.values() if route["status"] in _OPEN]

    def run(self):
        was_open = {route["route_id"] for route in self.open_routes()}
        # Ended routes are heard of only as a WMS does, by cursor.
        read = [
            route
            for zone in self.floor.plans
            for status in (*_OPEN, "done", "cancelled")
            for route in self._listed(zone, status)
        ]
        missed = was_open - {route["route_id"] for route in read}
        expect(not missed, "order lost", "no list has it", [self.routes[key] for key in missed])
        self.routes |= {route["route_id"]: route for route in read}
        self.story.read_on()
        for route in read:
            self._check_route(route)
        self._check_orders({self.floor.order_of(route).order_id for route in read})
        self._check_refusals()
        self._check_stillages()
        agrees(self.story.routes.keys() == self.routes.keys(), self.story.routes.keys() ^ self.routes.keys())
        agrees(self.story.plan_news == self.shift.driver.plan_news, self.story.plan_news)

    def _listed(self, zone, status):
        cursor = self.cursors.get((zone, status))
        page = self.wire.get(
            f"/zones/{zone}/routes?limit=1000&status={status}" + f"&cursor={cursor}" * bool(cursor)
        )
        if status not in _OPEN:
            self.cursors[zone, status] = page["cursor"]
        return page["routes"]

    def _check_route(self, route):
        self._check_base(route)
        self.story.check_route(route)
        if route["status"] not in _OPEN:
            return
        stops = [stop for stop in stops_of(route) if stop["picked"] is None]
        for stop in stops:
            self.floor.check_stop(route["zone"], stop)
        expect(stops or route["batch_id"], "order stuck", "it is open with no stop left", route)
        is_known = not route["set_aside_until"] or route["route_id"] in self.floor.set_aside
        expect(is_known, "order stuck", "nobody has set it aside", route)
        holders = [
            picker.name
            for picker in self.shift.pickers
            if picker.trip and not picker.has_lost_it and route["route_id"] in route_ids(picker.trip)
        ]
        is_held = holders == ([route["terminal"]] if route["status"] == "picking" else [])
        expect(is_held, "order stuck", "it is not with its picker", holders, route)
        expect(route["priority"] == self.floor.order_of(route).priority, "order stuck", "priority", route)

    def _check_base(self, route):
        on_base, booked = +self.floor.bases[route["route_id"]], units_in(route["lines"], "picked")
        expect(not booked - on_base, "unit doubled", "more is booked than was taken", on_base, route)
        expect(not on_base - booked, "unit lost", "less is booked than was taken", on_base, route)
        if route["status"] == "cancelled":
            expect(units_in(route["put_back"]) == on_base, "unit lost", "not put back", on_base, route)
        if route["status"] == "done":
            is_short = booked != units_in(route["lines"])
            is_whole = all(stop["picked"] is not None for stop in stops_of(route))
            expect(is_whole and route["short"] == is_short, "unit lost", "it ended too soon", route)

    def _check_orders(self, touched):
        routes = defaultdict(list)
        for route in self.routes.values():
            routes[self.floor.order_of(route).order_id].append(route)
        for order in self.floor.orders.values():
            if order.is_open or order.order_id in touched:
                self._check_order(order, routes[order.order_id])

    def _check_order(self, order, routes):
        order.is_open = any(route["status"] in _OPEN for route in routes)
        order.is_begun = any(route["status"] != "planned" for route in routes)
        live = [route for route in routes if route["status"] != "cancelled"]
        to_pick, asked = sum((units_in(r["lines"]) for r in live), order.unrouted), order.asked
        expect(not to_pick - asked, "unit doubled", "more is routed than was ordered", order, routes)
        if order.is_cancelled:
            expect(not order.is_open, "order stuck", "it was cancelled", order, routes)
        else:
            expect(to_pick == asked, "unit lost", "less is routed than was ordered", order, routes)
        if order.is_for_site:
            self._check_ending(order, routes)
        else:
            expect(units_in(routes[0]["unrouted"]) == order.unrouted, "unit lost", order, routes)

    def _check_ending(self, order, routes):
        told = self.story.orders.get(order.key)
        agrees(bool(told) != order.is_open, "an order ends when its routes have", order, told)
        if told:
            answer = self.wire.get(order.path)
            own = [route["route_id"] for route in routes if route["site_order_id"]]
            taken = sum((self.floor.bases[key] for key in own), Counter())
            picked = (
                units_in(answer["put_back"]) if order.is_cancelled else units_in(answer["lines"], "picked")
            )
            is_booked = picked == taken
            expect(is_booked and units_in(answer["unrouted"]) == order.unrouted, "unit lost", taken, answer)
            agrees(all(told[name] == answer[name] for name in ("status", "lines", "short")), told, answer)

    def _check_refusals(self):
        """A count is turned down only if its work was cancelled, taken away or counted in another route."""
        while self.shift.refusals:
            count, refusal, was_taken_away, served = self.shift.refusals.pop()
            if was_taken_away:
                continue
            routes, sku = [self.routes[key] for key in served], count.stillage.sku
            is_counted_elsewhere = any(
                self.floor.laid[key, sku]
                for route in routes
                for key, other in self.routes.items()
                if other is not route and route["site_order_id"] == (other["site_order_id"] or "")
            )
            is_unwanted = all(route["status"] == "cancelled" for route in routes) or any(
                self.floor.order_of(route).is_cancelled for route in routes
            )
            expect(is_counted_elsewhere or is_unwanted, "unit lost", "a count was refused", count, refusal)
            is_told = units_in(refusal.get("put_back", ())) == +Counter({sku: count.body["picked"]})
            expect(is_told, "unit doubled", "the picker is not told what to put back", count, refusal)

    def _check_stillages(self):
        items, layout = self.wire.get(f"/sites/{SITE}/items")["items"], self.floor.layout()
        slots = {(place["zone"], item["sku"]): place["slot"] for item in items for place in item["places"]}
        expect(slots == layout, "wrong slot", sorted(slots.items() ^ layout.items()))
        agrees(self.story.slots == layout, sorted(self.story.slots.items() ^ layout.items()))
        exchanges = [
            exchange
            for zone in self.floor.plans
            for exchange in self.wire.get(f"/zones/{zone}/exchanges?status=open")["exchanges"]
        ]
        wanted = Counter(
            (each["zone"], each["sku"], each["slot"]) for each in exchanges if each["cause"] == "empty"
        )
        empty = Counter((s.zone, s.sku, s.slot) for s in self.floor.stillages if s.is_reported_empty)
        expect(wanted == empty, "order stuck", "drivers are not told what is empty", wanted, empty)
        agrees(self.story.exchanges == {each["exchange_id"] for each in exchanges}, exchanges)

    def close_books(self):
        """Read every order once more, in case one has changed without a word."""
        for zone in self.floor.plans:
            cursor = ""
            while cursor is not None:
                page = self.wire.get(f"/zones/{zone}/routes?limit=1000" + f"&cursor={cursor}" * bool(cursor))
                for route in page["routes"]:
                    expect(route["route_id"] in self.routes, "order lost", "it was never listed", route)
                    self._check_route(route)
                cursor = page["next_cursor"]
        for route in self.routes.values():
            self._check_base(route)
