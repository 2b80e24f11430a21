"""Carry a plan out, or turn it down: the same steps for a zone and a site."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import sqlalchemy as sa

from upick.errors import Problem
from upick.plans import queries
from upick.plans.news import tell_of
from upick.plans.records import StoredPlan
from upick.plans.sites.records import StoredSitePlan
from upick.zones.queries import record_layout
from upick.zones.records import StoredZone


@dataclass(frozen=True)
class Change(ABC):
    """The zone or site must be locked, and then the plan."""

    connection: sa.Connection
    plan: StoredPlan | StoredSitePlan

    @property
    def lifts(self) -> int:
        return len(self.plan.result.moves)

    @property
    @abstractmethod
    def awaits_approval(self) -> bool: ...

    @abstractmethod
    def fits(self) -> bool:
        """Whether all stands as the plan left it after its confirmed moves."""

    @abstractmethod
    def check_can_start(self) -> None:
        """Refuse if another plan is under way, or the layout breaks today's rules."""

    @abstractmethod
    def move_up_to(self, step: int) -> None:
        """Give the items their places, and supersede the plans that this outdates."""

    @abstractmethod
    def release_lifted_items(self) -> None:
        """What stands in staging is bound for no slot any more."""

    @abstractmethod
    def changed_zones(self, step: int) -> list[StoredZone]: ...

    def activate(self) -> None:
        """All remaining moves at once. For a plan that stands already, this changes nothing."""
        if self.plan.status == "active":
            self._check_fits()
        else:
            self._advance(self.lifts)

    def approve(self) -> None:
        """The go-ahead for drivers. For a plan that has it, or is under way, this changes nothing."""
        if self.plan.approved_at is None and self.plan.status not in ("moving", "active"):
            self._check_can_go_on()
            queries.update_plan(self.connection, self.plan.plan_id, approved_at=sa.func.now())
            tell_of(self.connection, "plan.approved", self.plan.plan_id)

    def confirm_move(self, step: int) -> None:
        plan = self.plan
        if plan.status != "computing" and step > self.lifts:
            raise Problem(404, "unknown_move", f"This plan has {self.lifts} moves, and no step {step}.")
        if step <= plan.moves_done:
            return
        if self.awaits_approval:
            detail = "This plan waits for a planner's go-ahead. Lift nothing yet."
            raise Problem(409, "plan_not_approved", detail)
        if plan.status in ("proposed", "moving") and step > plan.moves_done + 1:
            detail = (
                f"Step {plan.moves_done + 1} comes next, not {step}. Stacked stillages must move in order."
            )
            raise Problem(409, "move_out_of_order", detail)
        self._advance(step)

    def reject(self) -> None:
        """Moves that were confirmed stay, since the stillages stand there."""
        connection, plan = self.connection, self.plan
        if plan.status == "rejected":
            return
        if plan.status not in ("computing", "proposed", "moving"):
            detail = f"This plan is {plan.status}, so there is nothing to reject."
            raise Problem(409, f"plan_{plan.status}", detail)
        queries.update_plan(connection, plan.plan_id, status="rejected", decided_at=sa.func.now())
        tell_of(connection, "plan.rejected", plan.plan_id)
        if plan.status == "computing":
            queries.end_computing(connection, plan.plan_id)
        if plan.status == "moving":
            self.release_lifted_items()
            for zone in self.changed_zones(plan.moves_done):
                record_layout(connection, zone, "abandoned_plan", plan.plan_id)

    def _advance(self, step: int) -> None:
        connection, plan_id = self.connection, self.plan.plan_id
        self._check_can_go_on()
        if self.plan.status == "proposed":
            tell_of(connection, "plan.started", plan_id)
        self.move_up_to(step)
        status = "active" if step == self.lifts else "moving"
        queries.update_plan(connection, plan_id, status=status, moves_done=step, decided_at=sa.func.now())
        if status == "active":
            for zone in self.changed_zones(step):
                record_layout(connection, zone, "plan", plan_id)
            tell_of(connection, "plan.activated", plan_id)

    def _check_can_go_on(self) -> None:
        status = self.plan.status
        if status not in ("proposed", "moving"):
            remedy = "Wait until it is proposed." if status == "computing" else "Ask for a new plan."
            raise Problem(409, f"plan_{status}", f"This plan is {status}. {remedy}")
        self._check_fits()
        if status == "proposed":
            self.check_can_start()

    def _check_fits(self) -> None:
        if not self.fits():
            remedy = "Reject it, and ask" if self.plan.status == "moving" else "Ask"
            detail = (
                f"The geometry or the slots have changed since this plan was made. {remedy} for a new plan."
            )
            raise Problem(409, "plan_stale", detail)
