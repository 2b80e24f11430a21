"""The client's calls for a site's plans and nightly runs."""

from uuid import UUID

from upick.client.answers import read
from upick.client.transport import Calls, site_path
from upick.client.waiting import Progress, wait_for
from upick.nightly.schemas import SiteRunAnswer, SiteRunList
from upick.plans.schemas import Status
from upick.plans.sites.schemas import SitePlanAnswer, SitePlanList


class SitePlanCalls(Calls):
    def _site_plan(self, method: str, plan_id: UUID | str, action: str = "") -> SitePlanAnswer:
        return read(SitePlanAnswer, self._send(method, f"/site-plans/{plan_id}{action}").content)

    def request_site_plan(self, site: str, **options: object) -> SitePlanAnswer:
        response = self._send("POST", f"{site_path(site)}/plans", options, repeatable=False)
        return read(SitePlanAnswer, response.content)

    def list_site_plans(
        self, site: str, *, status: Status | None = None, cursor: str | None = None
    ) -> SitePlanList:
        """One page, newest first."""
        response = self._send("GET", f"{site_path(site)}/plans", query={"status": status, "cursor": cursor})
        return read(SitePlanList, response.content)

    def get_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._site_plan("GET", plan_id)

    def await_site_plan(
        self, plan_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> SitePlanAnswer:
        """Wait until the plan is no longer computing. It may have failed."""
        return wait_for(lambda: self.get_site_plan(plan_id), progress, timeout)

    def approve_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._site_plan("POST", plan_id, "/approve")

    def activate_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._site_plan("POST", plan_id, "/activate")

    def confirm_site_move(self, plan_id: UUID | str, step: int) -> SitePlanAnswer:
        return self._site_plan("PUT", plan_id, f"/moves/{step}")

    def reject_site_plan(self, plan_id: UUID | str) -> SitePlanAnswer:
        return self._site_plan("POST", plan_id, "/reject")

    def start_site_nightly_run(self, site: str) -> SiteRunAnswer:
        response = self._send("POST", f"{site_path(site)}/nightly-runs", repeatable=False)
        return read(SiteRunAnswer, response.content)

    def await_site_nightly_run(
        self, run_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> SiteRunAnswer:
        def look() -> SiteRunAnswer:
            return read(SiteRunAnswer, self._send("GET", f"/nightly-runs/{run_id}").content)

        return wait_for(look, progress, timeout)

    def list_site_nightly_runs(self, site: str) -> list[SiteRunAnswer]:
        """The latest hundred, newest first."""
        return read(SiteRunList, self._send("GET", f"{site_path(site)}/nightly-runs").content).runs
