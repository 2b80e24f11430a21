"""A stored plan, and its answer."""

from collections.abc import Mapping
from typing import Self

from upick.engine import Zone
from upick.plans.floor import rounds_between_safe_stops, saving_after, slots_after, staged_after
from upick.plans.schemas import PlanAnswer, PlanHead, PlanRequest, PlanResult
from upick.zones.records import StoredZone
from upick.zones.schemas import Geometry

# Changing the others, such as the carrying capacity, moves no slot.
_FLOOR_PLAN = ("side_columns", "end_columns", "stillage_width", "gap", "floor_plan_id")


def is_same_floor(one: Geometry, other: Geometry) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in _FLOOR_PLAN)


def with_floor_of(zone: StoredZone, geometry: Geometry) -> Geometry:
    return geometry.model_copy(update={name: getattr(zone, name) for name in _FLOOR_PLAN})


def present_codes(then: Zone, zone: StoredZone) -> dict[str, str] | None:
    """Each slot's code today, if the slots stand as they did `then`."""
    is_alike = _shelves(then) == _shelves(zone.engine)
    return dict(zip(then.labels, zone.engine.labels, strict=True)) if is_alike else None


class StoredPlan(PlanHead):
    request: PlanRequest
    result: PlanResult

    def has_floor_of(self, geometry: Geometry) -> bool:
        return is_same_floor(geometry, self.geometry)

    def fits(self, geometry: Geometry, slots: Mapping[str, str]) -> bool:
        """Whether the zone is as the plan left it after its confirmed moves."""
        moved = slots_after(self.previous_assignment, self.result.moves[: self.moves_done])
        return self.has_floor_of(geometry) and slots == moved

    def under_present_codes(self, then: Zone, zone: StoredZone) -> Self:
        """If the slots stand as they did `then`, the same plan in the codes that they have now."""
        if (codes := present_codes(then, zone)) is None:
            return self

        def renamed(slots: Mapping[str, str]) -> dict[str, str]:
            return {sku: codes[slot] for sku, slot in slots.items()}

        moves = [
            move.model_copy(
                update={end: codes.get(place, place) for end, place in move if end in ("source", "target")}
            )
            for move in self.result.moves
        ]
        result = self.result.model_copy(
            update={"assignment": renamed(self.result.assignment), "moves": moves}
        )
        geometry = with_floor_of(zone, self.geometry)
        before = renamed(self.previous_assignment)
        return self.model_copy(update={"geometry": geometry, "previous_assignment": before, "result": result})

    def awaits_approval(self, zone: StoredZone) -> bool:
        return zone.plans_need_approval and self.status == "proposed" and self.approved_at is None

    def answer(self, zone: StoredZone, slots: Mapping[str, str]) -> PlanAnswer:
        rounds = self.result.rounds or rounds_between_safe_stops(self.result.moves)
        return PlanAnswer(
            **{name: getattr(self, name) for name in PlanHead.model_fields},
            **dict(self.result) | {"rounds": rounds},
            options=self.request.model_dump(exclude={"policy", "assignment"}),
            stale=not self.fits(zone, slots),
            staged=staged_after(self.result.moves[: self.moves_done]),
            needs_approval=self.awaits_approval(zone),
            saving_so_far=saving_after(rounds, self.moves_done),
        )


def _shelves(zone: Zone) -> object:
    floor = zone.floor
    return round(floor.length, 3), round(floor.width, 3), [(slot.place, slot.stacked) for slot in floor.slots]
