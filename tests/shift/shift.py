"""A site of two zones, and people who work in it as a seed decides."""

import random
from collections import Counter, deque
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from tests.shift.audit import Audit
from tests.shift.driver import FULL, Driver
from tests.shift.floor import SITE, Floor, Stillage, expect
from tests.shift.picker import Picker
from tests.shift.planner import Planner
from tests.shift.wms import Wms

_RACKS = [
    {"code": f"{shelf}-0{bay}-{level}", "shelf": shelf, "offset": bay, "level": level}
    for shelf in "LR"
    for bay in (1, 2, 3, 4)
    for level in (1, 2)
]
# Zone A has stacks and picks in batches. Zone B has racks, partly with the same codes, and picks singly.
_ZONES = {
    "A": {"side_columns": 3, "end_columns": 2, "orders_per_base": 3},
    "B": {"floor_plan": {"length": 6, "width": 3, "slots": _RACKS}, "base_placement": "anywhere"},
}


class Shift:
    def __init__(self, wire, seed, run_jobs=lambda: None):
        self.wire, self.run_jobs, self.chance, self.floor = wire, run_jobs, random.Random(seed), Floor()
        self.happened, self.diary, self.refusals = Counter(), deque(maxlen=60), []
        self.wms, self.planner, self.driver = Wms(self), Planner(self), Driver(self)
        self.pickers = [
            Picker(self, zone, f"{zone}{number}", takes, says_where=number == 1)
            for zone, takes in (("A", "batches"), ("B", "routes"))
            for number in (1, 2)
        ]
        self.audit, self._is_audited, self._common = Audit(self), False, set()
        self._stock()

    def _stock(self):
        for zone, settings in _ZONES.items():
            self.wire.call("PUT", f"/zones/{zone}", settings | {"site": SITE, "units_per_stillage": FULL})
            self.floor.plans[zone] = self.wire.get(f"/zones/{zone}/floor-plan")
            skus = ["in-both", *(f"{zone.lower()}{number}" for number in range(6))]
            items = []
            for sku, slot in zip(
                skus, self.chance.sample(self.floor.free_slots(zone), len(skus)), strict=True
            ):
                self.floor.stillages.append(Stillage(sku, zone, slot, self.chance.randint(2, FULL)))
                # The heavy ones take several tours.
                items.append({"sku": sku, "slot": slot, "unit_weight": {"1": 4, "2": 7}.get(sku[-1], 0.5)})
            self.wire.call("PUT", f"/zones/{zone}/items", {"items": items})

    def note(self, kind, *details):
        self.happened[kind] += 1
        self.diary.append(" ".join(map(str, (kind, *details))))

    def waiting_in(self, zone):
        """Known only while nobody has acted since the last audit."""
        routes = self.audit.open_routes() if self._is_audited else []
        return [route for route in routes if (route["zone"], route["status"]) == (zone, "planned")]

    def step(self):
        """Reading a route brings it up to date, so several things happen before anybody looks."""
        if self.chance.random() < 0.1:
            # For a while some rare things are common, so that they also meet each other.
            self._common = set(self.chance.sample(range(len(self._odds(self.pickers[0]))), 6))
        self._act(*(self._something() for _ in range(self.chance.randint(1, 7))))

    def _something(self):
        odds = self._odds(self.chance.choice(self.pickers))
        weights = [max(w, min(25, 6 * w)) if n in self._common else w for n, w in enumerate(odds.values())]
        return self.chance.choices(list(odds), weights)[0]

    def _odds(self, picker):
        wms, planner, driver = self.wms, self.planner, self.driver
        return {
            picker.work: 70,
            picker.lose_reach: 10,
            picker.send_counts: 10,
            picker.replay: 5,
            picker.mend: 6,
            picker.set_aside: 2,
            picker.be_released: 8 if picker.is_offline else 2,
            picker.scan_an_order: 10,
            wms.send_order: 32,
            wms.send_again: 3,
            wms.change_lines: 3,
            wms.hurry: 4,
            wms.cancel: 4,
            wms.count_stillages: 1,
            planner.ask_for_plan: 8,
            planner.move_by_hand: 10,
            planner.rename_slots: 3,
            planner.shift_shelves: 3,
            planner.make_wave: 2,
            planner.bring_back: 3,
            driver.exchange: 8,
            driver.lift: 22,
            driver.abandon: 0.5,
            self._rush: 4,
            self._change_unheard: 8,
        }

    def _change_unheard(self):
        """Somebody picks a whole base out of reach, and just what that was for changes meanwhile."""
        picker = self.chance.choice([self.pickers[0], *self.pickers])
        picker.lose_reach()
        if not picker.is_offline:
            return
        for _ in range(6):
            picker.work()
        shared = [c for c in picker.outbox if len(c.units) > 1 and c.units.total() and c.is_short]
        if shared:
            routes = {order["route_id"]: order for order in picker.trip["orders"]}
            numbers = [routes[key]["order_id"].split("/")[0] for key in shared[0].units]
            first, *_, last = (self.floor.orders[number] for number in numbers)
            self.note("shares changed unheard")
            if self.chance.random() < 0.5:
                self.wms.cancel([first])
            else:
                self.wms.hurry([last], [10])
        elif counts := [c for c in picker.outbox if c.stillage.slot and not self.driver.plan_path]:
            stillage = self.chance.choice(counts).stillage
            self.planner.move(stillage, "B" if picker.zone == "A" else "A")
            if stillage.zone != picker.zone:
                self.note("item left unheard")

    def _rush(self):
        """At one moment the Wi-Fi is back, the driver lifts, and an order comes twice."""
        self.note("rush")
        order = self.wms.new_order(None, [s.sku for s in self.floor.stillages if s.can_be_ordered])
        acts = [picker.send_counts for picker in self.pickers]
        acts += [partial(self.driver.lift, is_rushed=True), *[partial(self.wms.send, order)] * 2]
        with ThreadPoolExecutor(len(acts)) as pool:
            for act in [pool.submit(act) for act in acts]:
                act.result()

    def _act(self, *acts):
        try:
            for act in acts:
                act()
                self._is_audited = False
            self.audit.run()
        except Exception as error:
            error.add_note("\n  ".join(("What happened last:", *self.diary)))
            raise
        self._is_audited = True
        self.diary.append("(all was well)")

    def finish(self):
        """No more orders come, and everybody works on. Then none may be left."""
        self._act(*(picker.send_counts for picker in self.pickers))
        work = [picker.work for picker in self.pickers] * 3
        for _ in range(100):
            if not self.audit.open_routes():
                break
            self._act(*[self.driver.lift] * 3, self.driver.exchange, self.planner.bring_back, *work)
        expect(not self.audit.open_routes(), "order stuck", "the shift is over", self.audit.open_routes())
        self.audit.close_books()

    @property
    def units_picked(self):
        return sum(base.total() for base in self.floor.bases.values())
