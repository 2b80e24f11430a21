"""A stored plan, and its answer."""

from collections.abc import Mapping

from upick.plans.floor import slots_after, staged_after
from upick.plans.schemas import PlanAnswer, PlanHead, PlanRequest, PlanResult
from upick.zones.schemas import Geometry

# Changing the others, such as the carrying capacity, moves no slot.
_FLOOR_PLAN = ("side_columns", "end_columns", "stillage_width", "gap")


class StoredPlan(PlanHead):
    request: PlanRequest
    result: PlanResult

    def fits(self, geometry: Geometry, slots: Mapping[str, str]) -> bool:
        """Whether the zone is as the plan left it after its confirmed moves."""
        same_floor = all(getattr(geometry, name) == getattr(self.geometry, name) for name in _FLOOR_PLAN)
        return same_floor and slots == slots_after(
            self.previous_assignment, self.result.moves[: self.moves_done]
        )

    def answer(self, geometry: Geometry, slots: Mapping[str, str]) -> PlanAnswer:
        return PlanAnswer(
            **{name: getattr(self, name) for name in PlanHead.model_fields},
            **dict(self.result),
            options=self.request.model_dump(exclude={"policy", "assignment"}),
            stale=not self.fits(geometry, slots),
            staged=staged_after(self.result.moves[: self.moves_done]),
        )
