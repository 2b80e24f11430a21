"""The client's calls for a zone's plans, comparisons and nightly runs."""

from functools import partial
from uuid import UUID

from upick.client.calls.base import Calls, zone_path
from upick.client.waiting import Progress, wait_for
from upick.comparisons.schemas import ComparisonAnswer, Kind
from upick.nightly.schemas import RunAnswer, RunList
from upick.plans.schemas import PlanAnswer, Policy, UnslottedDemand


class PlanCalls(Calls):
    def request_plan(self, zone: str, policy: Policy = "optimized", **options: object) -> PlanAnswer:
        return self._ask(
            PlanAnswer, "POST", f"{zone_path(zone)}/plans", {"policy": policy, **options}, repeatable=False
        )

    def get_plan(self, plan_id: UUID | str) -> PlanAnswer:
        return self._ask(PlanAnswer, "GET", f"/plans/{plan_id}")

    def await_plan(
        self, plan_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> PlanAnswer:
        """Wait until the plan is no longer computing. It may have failed."""
        return wait_for(lambda: self.get_plan(plan_id), progress, timeout)

    def approve_plan(self, plan_id: UUID | str) -> PlanAnswer:
        """Give the go-ahead that drivers wait for in a zone with `plans_need_approval`."""
        return self._ask(PlanAnswer, "POST", f"/plans/{plan_id}/approve")

    def activate_plan(self, plan_id: UUID | str) -> PlanAnswer:
        return self._ask(PlanAnswer, "POST", f"/plans/{plan_id}/activate")

    def confirm_move(self, plan_id: UUID | str, step: int) -> PlanAnswer:
        return self._ask(PlanAnswer, "PUT", f"/plans/{plan_id}/moves/{step}")

    def reject_plan(self, plan_id: UUID | str) -> PlanAnswer:
        return self._ask(PlanAnswer, "POST", f"/plans/{plan_id}/reject")

    def unslotted_demand(self, zone: str, *, limit: int = 100) -> UnslottedDemand:
        """The SKUs that are asked for but have no slot, most ordered first."""
        return self._ask(
            UnslottedDemand, "GET", f"{zone_path(zone)}/unslotted-demand", query={"limit": limit}
        )

    def compare(
        self,
        zone: str,
        kind: Kind = "policies",
        *,
        progress: Progress | None = None,
        timeout: float = 3600,
        **options: object,
    ) -> ComparisonAnswer:
        """Ask for a comparison, and wait for it. It may have failed."""
        asked = self._ask(
            ComparisonAnswer,
            "POST",
            f"{zone_path(zone)}/comparisons",
            {"kind": kind, **options},
            repeatable=False,
        )
        path = f"/comparisons/{asked.comparison_id}"
        return wait_for(lambda: self._ask(ComparisonAnswer, "GET", path), progress, timeout)

    def start_nightly_run(self, zone: str) -> RunAnswer:
        return self._ask(RunAnswer, "POST", f"{zone_path(zone)}/nightly-runs", repeatable=False)

    def await_nightly_run(
        self, run_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> RunAnswer:
        look = partial(self._ask, RunAnswer, "GET", f"/nightly-runs/{run_id}")
        return wait_for(look, progress, timeout)

    def list_nightly_runs(self, zone: str) -> list[RunAnswer]:
        """The latest hundred, newest first."""
        return self._ask(RunList, "GET", f"{zone_path(zone)}/nightly-runs").runs
