"""The planner asks for plans, moves items by hand, changes floor plans and sees to the queue."""

from tests.shift.floor import SITE


class Planner:
    def __init__(self, shift):
        self.shift, self.floor, self.wire, self.chance = shift, shift.floor, shift.wire, shift.chance
        self.codes_made = 0

    def ask_for_plan(self):
        if self.shift.driver.plan_path:
            return
        zone = self.chance.choice([*self.floor.plans, None, None])
        request = {"seed": self.chance.randrange(1000), "effort": 0.01}
        if zone:
            mine = {sku: slot for (there, sku), slot in self.floor.layout().items() if there == zone}
            turned = self.chance.sample(sorted(mine), min(3, len(mine)))
            mine |= {sku: mine[turned[place - 1]] for place, sku in enumerate(turned)}
            if self.chance.random() < 0.6:
                request = {"assignment": mine}
        elif self.chance.random() < 0.6 and all(stillage.slot for stillage in self.floor.stillages):
            request["max_moves"] = 4
        self.shift.note("plan asked for", zone, request)
        owner = f"/zones/{zone}" if zone else f"/sites/{SITE}"
        self.shift.driver.await_plan(zone, self.wire.call("POST", f"{owner}/plans", request)["plan_id"])

    def move_by_hand(self):
        """Within a zone, to another one, or out into the reserve. What has no slot gets one first."""
        if self.shift.driver.plan_path and self.chance.random() < 0.8:
            return
        at_rest = [s for s in self.floor.stillages if not s.is_lifted]
        stillage = self.chance.choice([s for s in at_rest if not s.slot] or at_rest)
        self.move(stillage, self.chance.choice(list(self.floor.plans)))

    def move(self, stillage, zone):
        """Within its own zone, if that one will not do."""
        at_rest = [s for s in self.floor.stillages if not s.is_lifted]
        is_alone = sum(s.sku == stillage.sku for s in self.floor.stillages) == 1
        is_crowded = len(self.floor.free_slots(zone)) < 4
        is_last = sum(s.zone == stillage.zone and bool(s.slot) for s in at_rest) < 5
        if is_crowded or is_last or not is_alone or stillage.sku.startswith("stranger"):
            zone = stillage.zone
        if not (free := self.floor.free_slots(zone)):
            return
        item = {"sku": stillage.sku, "slot": self.chance.choice(free)}
        if zone != stillage.zone:
            body = {"items": [item | {"zone": zone}]}
            is_awaited = self.shift.driver.plan_path and not stillage.slot
            may_refuse = {"item_in_use", "plan_under_way"} if is_awaited else {"item_in_use"}
            if "code" in self.wire.call("PUT", f"/sites/{SITE}/items", body, may_refuse=may_refuse):
                return
            self.shift.note("moved to another zone", zone, item)
        else:
            if stillage.slot and not is_last and self.chance.random() < 0.3:
                item["slot"] = None
            self.shift.note("moved by hand", zone, item)
            self.wire.call("PUT", f"/zones/{zone}/items", {"items": [item]})
        self.floor.put(stillage, zone, item["slot"])
        self.shift.driver.plan_may_be_stale = True

    def rename_slots(self):
        """New labels go up, and no stillage moves."""
        zone = self.chance.choice(list(self.floor.plans))
        slots = self.floor.plans[zone]["slots"]
        for slot in self.chance.sample(slots, self.chance.choice([3, len(slots)])):
            self.codes_made += 1
            if stillage := self.floor.standing_in(zone, slot["code"]):
                stillage.slot = f"{self.codes_made:03}/{zone}"
            slot["code"] = f"{self.codes_made:03}/{zone}"
        self.shift.note("slots renamed", zone)
        self.wire.call("PUT", f"/zones/{zone}", {"floor_plan": self.floor.plans[zone]})

    def shift_shelves(self):
        """The side shelves move along with all that is in them, so the codes stay."""
        if self.shift.driver.plan_path and self.chance.random() < 0.7:
            return
        zone, metres = self.chance.choice(list(self.floor.plans)), self.chance.choice([0.05, 0.1])
        plan = self.floor.plans[zone]
        plan["length"] = round(plan["length"] + metres, 3)
        for slot in plan["slots"]:
            slot["offset"] = round(slot["offset"] + metres * (slot["shelf"] != "E"), 3)
        self.shift.note("shelves moved", zone)
        self.wire.call("PUT", f"/zones/{zone}", {"floor_plan": plan})
        self.shift.driver.plan_may_be_stale = True

    def make_wave(self):
        self.shift.note("wave")
        batches = self.wire.call("POST", "/zones/A/waves", {})["batches"]
        if batches and self.chance.random() < 0.5:
            path = f"/batches/{self.chance.choice(batches)['batch_id']}/dissolve"
            self.shift.note("batch dissolved", path)
            self.wire.call("POST", path, may_refuse={"unknown_batch"})

    def bring_back(self):
        """What was set aside goes back into the queue."""
        for route in self.shift.audit.open_routes():
            if route["set_aside_until"]:
                self.shift.note("brought back", route["order_id"])
                path, body = f"/routes/{route['route_id']}", {"set_aside_until": None}
                self.wire.call("PATCH", path, body, may_refuse={"route_done", "route_cancelled"})
