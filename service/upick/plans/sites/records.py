"""A stored site plan, and its answer."""

from collections.abc import Mapping
from typing import Self

from upick.engine.slotting.judging.plan import slot_of
from upick.plans.floor import saving_after, staged_after
from upick.plans.records import is_same_floor, with_floor_of
from upick.plans.schemas import PlanState
from upick.plans.sites.schemas import PlannedPlace, SitePlanAnswer, SitePlanRequest, SitePlanResult
from upick.zones.schemas import Geometry
from upick.zones.sites.records import StoredSite

# By zone, the slot of each SKU.
Layouts = dict[str, dict[str, str]]


class StoredSitePlan(PlanState):
    site: str
    request: SitePlanRequest
    result: SitePlanResult
    geometries: dict[str, Geometry]
    before: Layouts

    def layouts_after(self, step: int) -> Layouts:
        layouts = {zone: dict(slots) for zone, slots in self.before.items()}
        for move in self.result.moves[:step]:
            if move.sku is not None and slot_of(move.source):
                del layouts[move.source_zone][move.sku]
            if move.sku is not None and slot_of(move.target):
                layouts[move.target_zone][move.sku] = move.target
        return layouts

    def fits(self, site: StoredSite, layouts: Layouts) -> bool:
        """A zone that joins the site outdates a proposal, but does not stop moves that have begun."""
        zones = [zone for zone in site.zones if zone.name in self.before or self.status != "moving"]
        present = {zone.name: layouts[zone.name] for zone in zones}
        if present != self.layouts_after(self.moves_done):
            return False
        return all(is_same_floor(zone, self.geometries[zone.name]) for zone in zones)

    def under_codes(self, site: StoredSite, codes: Mapping[str, Mapping[str, str]]) -> Self:
        """The same plan, after the slots of some zones were given other `codes`."""

        def code(zone: str, place: str) -> str:
            return codes.get(zone, {}).get(place, place)

        moves = [
            move.model_copy(
                update={
                    "source": code(move.source_zone, move.source),
                    "target": code(move.target_zone, move.target),
                }
            )
            for move in self.result.moves
        ]
        places = self.result.assignment.items()
        assignment = {sku: PlannedPlace(zone=at.zone, slot=code(at.zone, at.slot)) for sku, at in places}
        floors = {zone: with_floor_of(site.zone(zone), self.geometries[zone]) for zone in codes}
        before = {
            zone: {sku: code(zone, slot) for sku, slot in slots.items()}
            for zone, slots in self.before.items()
        }
        result = self.result.model_copy(update={"assignment": assignment, "moves": moves})
        return self.model_copy(
            update={"geometries": self.geometries | floors, "before": before, "result": result}
        )

    def awaits_approval(self, site: StoredSite) -> bool:
        is_asked_for = any(zone.plans_need_approval for zone in site.zones)
        return is_asked_for and self.status == "proposed" and self.approved_at is None

    def answer(self, site: StoredSite, layouts: Layouts) -> SitePlanAnswer:
        return SitePlanAnswer(
            **{name: getattr(self, name) for name in PlanState.model_fields},
            **dict(self.result),
            site=self.site,
            geometries=self.geometries,
            previous_assignment={
                sku: PlannedPlace(zone=zone, slot=slot)
                for zone in sorted(self.before, reverse=True)
                for sku, slot in self.before[zone].items()
            },
            options=self.request.model_dump(exclude={"policy"}),
            stale=not self.fits(site, layouts),
            staged=staged_after(self.result.moves[: self.moves_done]),
            needs_approval=self.awaits_approval(site),
            saving_so_far=saving_after(self.result.rounds, self.moves_done),
        )
