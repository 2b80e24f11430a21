"""The client's calls for a site's plans and nightly runs."""

from functools import partial
from uuid import UUID

from upick.client.calls.base import Calls, site_path
from upick.client.waiting import Progress, wait_for
from upick.nightly.schemas import SiteRunAnswer, SiteRunList
from upick.plans.schemas import Status
from upick.plans.sites.schemas import SitePlanAnswer, SitePlanList


class SitePlanCalls(Calls):
    def request_site_plan(self, site: str, **options: object) -> SitePlanAnswer:
        return self._ask(SitePlanAnswer, "POST", f"{site_path(site)}/plans", options, repeatable=False)

    def list_site_plans(
        self, site: str, *, status: Status | None = None, cursor: str | None = None
    ) -> SitePlanList:
        """One page, newest first."""
        return self._ask(
            SitePlanList, "GET", f"{site_path(site)}/plans", query={"status": status, "cursor": cursor}
        )

    def get_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._ask(SitePlanAnswer, "GET", f"/site-plans/{plan_id}")

    def await_site_plan(
        self, plan_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> SitePlanAnswer:
        """Wait until the plan is no longer computing. It may have failed."""
        return wait_for(lambda: self.get_site_plan(plan_id), progress, timeout)

    def approve_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._ask(SitePlanAnswer, "POST", f"/site-plans/{plan_id}/approve")

    def activate_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._ask(SitePlanAnswer, "POST", f"/site-plans/{plan_id}/activate")

    def confirm_site_move(self, plan_id: UUID | str, step: int) -> SitePlanAnswer:
        return self._ask(SitePlanAnswer, "PUT", f"/site-plans/{plan_id}/moves/{step}")

    def reject_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._ask(SitePlanAnswer, "POST", f"/site-plans/{plan_id}/reject")

    def start_site_nightly_run(self, site: str) -> SiteRunAnswer:
        return self._ask(SiteRunAnswer, "POST", f"{site_path(site)}/nightly-runs", repeatable=False)

    def await_site_nightly_run(
        self, run_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> SiteRunAnswer:
        look = partial(self._ask, SiteRunAnswer, "GET", f"/nightly-runs/{run_id}")
        return wait_for(look, progress, timeout)

    def list_site_nightly_runs(self, site: str) -> list[SiteRunAnswer]:
        """The latest hundred, newest first."""
        return self._ask(SiteRunList, "GET", f"{site_path(site)}/nightly-runs").runs
