"""The forklift driver exchanges stillages, and carries a plan out lift by lift."""

from collections import Counter

from tests.shift.floor import Stillage, expect

FULL = 14


def is_slot(place):
    return place != "reserve" and not place.startswith("staging-")


class Driver:
    def __init__(self, shift):
        self.shift, self.floor, self.wire, self.chance = shift, shift.floor, shift.wire, shift.chance
        self.plan_id = self.plan_path = self.zone = None
        self.plan_may_be_stale, self.lifts = False, 0
        # How often the feed has to tell of each turn in a plan's life.
        self.plan_news = Counter()

    def exchange(self):
        for zone in self.floor.plans:
            listed = self.wire.get(f"/zones/{zone}/exchanges?status=open")["exchanges"]
            if exchange := next((each for each in listed if each["slot"]), None):
                stillage = self.floor.standing_in(zone, exchange["slot"])
                expect(stillage and stillage.sku == exchange["sku"], "wrong slot", exchange, stillage)
                self.shift.note("exchange", zone, stillage.sku, exchange["cause"])
                body = self.chance.choice([{}, {"units": FULL}])
                self.wire.call("POST", f"/exchanges/{exchange['exchange_id']}/done", body)
                stillage.units, stillage.is_reported_empty = FULL, False

    def await_plan(self, zone, plan_id):
        self.plan_id, self.plan_path = plan_id, f"/{'plans' if zone else 'site-plans'}/{plan_id}"
        self.zone, self.plan_may_be_stale, self.lifts = zone, False, 0
        self.shift.run_jobs()

    def lift(self, is_rushed=False):
        if not self.plan_path or (plan := self.wire.get(self.plan_path))["status"] == "computing":
            return
        expect(plan["moves_done"] == self.lifts, "wrong slot", "lifts were lost or doubled", self.lifts, plan)
        expect(plan["status"] in ("proposed", "moving"), "order stuck", "the plan cannot go on", plan)
        expect(self.plan_may_be_stale or not plan["stale"], "order stuck", "the plan is stale", plan)
        if plan["stale"] or not plan["moves"]:
            if not is_rushed:
                self.abandon()
            return
        move, *later = plan["moves"][self.lifts :]
        source = self.zone or move["source_zone"]
        stillage = self.floor.standing_in(source, move["source"])
        if is_slot(move["source"]):
            expect((stillage and stillage.sku) == move["sku"], "wrong slot", move, stillage)
        else:
            stillage = self.floor.stillage(source, move["sku"]) or self._lifted(move["sku"])
        landing = next(m for m in [move, *later] if m["sku"] == move["sku"] and "staging-" not in m["target"])
        # Whether an order that comes at the same moment is taken must not depend on who is first.
        if is_rushed and not (stillage and stillage.can_be_ordered and is_slot(landing["target"])):
            return
        path = f"{self.plan_path}/moves/{move['step']}"
        may_refuse = set() if self.zone else {"item_in_use"}
        if self.plan_may_be_stale and not self.lifts:
            # An item that it would bring in from the reserve may have left the zone.
            may_refuse.add("plan_stale")
        if code := self.wire.call("PUT", path, may_refuse=may_refuse).get("code"):
            if code == "plan_stale" and not is_rushed:
                self.abandon()
            return
        self.shift.note("lift" if self.zone else "site lift", move)
        if move["sku"]:
            zone = self.zone or landing["target_zone"]
            if stillage is None:
                self.floor.stillages.append(stillage := Stillage(move["sku"], zone, None, FULL))
            slot = move["target"] if is_slot(move["target"]) else None
            self.floor.put(stillage, zone, slot, is_lifted=not slot and is_slot(landing["target"]))
        self.plan_news[self.plan_id, "started"] = 1
        self.lifts += 1
        if self.chance.random() < 0.2:
            self.wire.call("PUT", path)
        if not later:
            self.shift.note("plan carried out" if self.zone else "site plan carried out")
            self.plan_news[self.plan_id, "activated"], self.plan_path = 1, None

    def _lifted(self, sku):
        return (
            None
            if self.zone
            else next((s for s in self.floor.stillages if s.sku == sku and not s.slot), None)
        )

    def abandon(self):
        """What stands in staging stays there, without a slot."""
        if self.plan_path:
            self.shift.note("plan abandoned")
            self.wire.call("POST", f"{self.plan_path}/reject")
            self.plan_news[self.plan_id, "rejected"], self.plan_path = 1, None
            for stillage in self.floor.stillages:
                stillage.is_lifted = False
