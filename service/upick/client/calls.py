"""One method for each thing that a WMS, a terminal or a planner's script does."""

from datetime import datetime
from pathlib import Path
from typing import Self
from uuid import UUID

from upick.client.answers import read
from upick.client.batches import BatchCalls
from upick.client.events import EventCalls
from upick.client.exchanges import ExchangeCalls
from upick.client.history import File
from upick.client.site_plans import SitePlanCalls
from upick.client.sites import SiteCalls
from upick.client.transport import Lines, Transport, given, listed_lines, with_times_written, zone_path
from upick.client.waiting import Progress, wait_for
from upick.client.zones import ZoneCalls
from upick.comparisons.schemas import ComparisonAnswer, Kind
from upick.history.floor_plans.schemas import FloorPlanReport
from upick.history.schemas import Correlations, HistoryReport, ImportAnswer, ItemReport
from upick.nightly.schemas import RunAnswer, RunList
from upick.plans.schemas import PlanAnswer, Policy, UnslottedDemand
from upick.routes.itineraries.schemas import Method, ShortReason
from upick.routes.schemas import RouteAnswer, RouteList, Savings, Status


class Client(ZoneCalls, SiteCalls, BatchCalls, ExchangeCalls, EventCalls, SitePlanCalls):
    """Safe to share between threads. A call is retried while the service is away, if it counts only once."""

    def __init__(self, url: str, key: str, *, timeout: float = 30, retries: int = 5) -> None:
        super().__init__(Transport(url, key, timeout, retries))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def import_items(
        self, zone: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> ItemReport:
        """`options` are the endpoint's parameters. `progress` is called with the share that has been sent."""
        answer = self._upload(f"{zone_path(zone)}/items/import", Path(file), progress, options)
        return read(ItemReport, answer)

    def import_history(
        self, zone: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> HistoryReport:
        """As `import_items`, for order lines."""
        answer = self._upload(f"{zone_path(zone)}/history", Path(file), progress, options)
        return read(HistoryReport, answer)

    def import_floor_plan(self, zone: str, file: File, **options: object) -> FloorPlanReport:
        """Replace the zone's floor plan by a file with one slot a row."""
        answer = self._upload(f"{zone_path(zone)}/floor-plan/import", Path(file), None, options)
        return read(FloorPlanReport, answer)

    def list_imports(self, zone: str) -> list[ImportAnswer]:
        """All of them, newest first."""
        return self._list_imports(zone_path(zone))

    def undo_import(self, import_id: UUID | str) -> ImportAnswer:
        response = self._send("DELETE", f"/imports/{import_id}", repeatable=False, slow=True)
        return read(ImportAnswer, response.content)

    def correlations(
        self, zone: str, *, sku: str | None = None, limit: int | None = None, recompute: bool = False
    ) -> Correlations:
        return self._correlations(zone_path(zone), sku, limit, recompute)

    def route(
        self,
        zone: str,
        lines: Lines,
        *,
        order_id: str | None = None,
        method: Method = "best",
        base_x: float | None = None,
        dry_run: bool = False,
        replace: bool = False,
        partial: bool = False,
        priority: int | None = None,
        due_at: datetime | None = None,
        tours_only: bool = False,
        base_y: float | None = None,
        prove: bool = False,
    ) -> RouteAnswer:
        """`lines` are quantities by SKU, (SKU, quantity) pairs, or mappings with the fields of a line.

        The order id makes retries safe.
        """
        body = {
            "zone": zone,
            "order_id": order_id,
            "lines": listed_lines(lines),
            **given(
                method=method, base_x=base_x, base_y=base_y, prove=prove, dry_run=dry_run, replace=replace
            ),
            **given(partial=partial, priority=priority, due_at=due_at and due_at.isoformat()),
            **given(tours_only=tours_only),
        }
        return read(RouteAnswer, self._send("POST", "/route", body).content)

    def change_route(self, route_id: UUID | str, **fields: object) -> RouteAnswer:
        """`fields` are `priority`, `due_at`, and `set_aside_until=None`."""
        body = with_times_written(fields)
        return read(RouteAnswer, self._send("PATCH", f"/routes/{route_id}", body).content)

    def get_route(self, route_id: UUID | str) -> RouteAnswer:
        return read(RouteAnswer, self._send("GET", f"/routes/{route_id}").content)

    def await_route_change(self, route: RouteAnswer, *, wait: float = 25) -> RouteAnswer:
        """The route as soon as it differs from the one given, or that one after `wait` seconds."""
        return self._await_change(RouteAnswer, f"/routes/{route.route_id}", route, wait)

    def list_routes(
        self,
        zone: str,
        *,
        status: Status | None = None,
        order_id: str | None = None,
        cursor: str | None = None,
    ) -> RouteList:
        """One page. To poll for finished routes, pass `status="done"` and the last page's `cursor`."""
        query = {"status": status, "order_id": order_id, "cursor": cursor}
        return read(RouteList, self._send("GET", f"{zone_path(zone)}/routes", query=query).content)

    def next_route(self, zone: str, terminal: str, *, wait: float = 0) -> RouteAnswer | None:
        """None if there is nothing to pick, even after waiting for `wait` seconds."""
        response = self._send("POST", f"{zone_path(zone)}/routes/next", {"terminal": terminal}, wait=wait)
        return read(RouteAnswer, response.content) if response.content else None

    def take_route(self, zone: str, order_id: str, terminal: str) -> RouteAnswer:
        body = {"order_id": order_id, "terminal": terminal}
        return read(RouteAnswer, self._send("POST", f"{zone_path(zone)}/routes/take", body).content)

    def confirm_stop(
        self,
        route_id: UUID | str,
        stop_id: int,
        picked: int,
        *,
        reason: ShortReason | None = None,
        rest_later: bool = False,
    ) -> RouteAnswer:
        body = given(picked=picked, reason=reason, rest_later=rest_later)
        return read(RouteAnswer, self._send("PUT", f"/routes/{route_id}/stops/{stop_id}", body).content)

    def reopen_stop(self, route_id: UUID | str, stop_id: int) -> RouteAnswer:
        return read(RouteAnswer, self._send("DELETE", f"/routes/{route_id}/stops/{stop_id}").content)

    def correct_stop(
        self, route_id: UUID | str, stop_id: int, picked: int, *, reason: ShortReason | None = None
    ) -> RouteAnswer:
        """Change a confirmed count, also of a route that is done."""
        path, body = f"/routes/{route_id}/stops/{stop_id}/correction", given(picked=picked, reason=reason)
        return read(RouteAnswer, self._send("PUT", path, body).content)

    def set_route_aside(
        self, route_id: UUID | str, *, reason: str | None = None, minutes: int | None = None
    ) -> RouteAnswer:
        body = given(reason=reason, minutes=minutes)
        response = self._send("POST", f"/routes/{route_id}/set-aside", body, repeatable=False)
        return read(RouteAnswer, response.content)

    def release_route(self, route_id: UUID | str) -> RouteAnswer:
        # Sent twice, it could take the route from the terminal that got it in between.
        response = self._send("POST", f"/routes/{route_id}/release", repeatable=False)
        return read(RouteAnswer, response.content)

    def cancel_route(self, route_id: UUID | str) -> RouteAnswer:
        return read(RouteAnswer, self._send("DELETE", f"/routes/{route_id}").content)

    def savings(self, zone: str, *, days: int | None = None) -> Savings:
        return read(Savings, self._send("GET", f"{zone_path(zone)}/savings", query={"days": days}).content)

    def request_plan(self, zone: str, policy: Policy = "optimized", **options: object) -> PlanAnswer:
        response = self._send(
            "POST", f"{zone_path(zone)}/plans", {"policy": policy, **options}, repeatable=False
        )
        return read(PlanAnswer, response.content)

    def get_plan(self, plan_id: UUID | str) -> PlanAnswer:
        return read(PlanAnswer, self._send("GET", f"/plans/{plan_id}").content)

    def await_plan(
        self, plan_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> PlanAnswer:
        """Wait until the plan is no longer computing. It may have failed."""
        return wait_for(lambda: self.get_plan(plan_id), progress, timeout)

    def approve_plan(self, plan_id: UUID | str) -> PlanAnswer:
        """Give the go-ahead that drivers wait for in a zone with `plans_need_approval`."""
        return read(PlanAnswer, self._send("POST", f"/plans/{plan_id}/approve").content)

    def activate_plan(self, plan_id: UUID | str) -> PlanAnswer:
        return read(PlanAnswer, self._send("POST", f"/plans/{plan_id}/activate").content)

    def confirm_move(self, plan_id: UUID | str, step: int) -> PlanAnswer:
        return read(PlanAnswer, self._send("PUT", f"/plans/{plan_id}/moves/{step}").content)

    def reject_plan(self, plan_id: UUID | str) -> PlanAnswer:
        return read(PlanAnswer, self._send("POST", f"/plans/{plan_id}/reject").content)

    def unslotted_demand(self, zone: str, *, limit: int = 100) -> UnslottedDemand:
        """The SKUs that are asked for but have no slot, most ordered first."""
        response = self._send("GET", f"{zone_path(zone)}/unslotted-demand", query={"limit": limit})
        return read(UnslottedDemand, response.content)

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
        response = self._send(
            "POST", f"{zone_path(zone)}/comparisons", {"kind": kind, **options}, repeatable=False
        )
        path = f"/comparisons/{response.json()['comparison_id']}"
        return wait_for(lambda: read(ComparisonAnswer, self._send("GET", path).content), progress, timeout)

    def start_nightly_run(self, zone: str) -> RunAnswer:
        response = self._send("POST", f"{zone_path(zone)}/nightly-runs", repeatable=False)
        return read(RunAnswer, response.content)

    def await_nightly_run(
        self, run_id: UUID | str, *, progress: Progress | None = None, timeout: float = 3600
    ) -> RunAnswer:
        def look() -> RunAnswer:
            return read(RunAnswer, self._send("GET", f"/nightly-runs/{run_id}").content)

        return wait_for(look, progress, timeout)

    def list_nightly_runs(self, zone: str) -> list[RunAnswer]:
        """The latest hundred, newest first."""
        return read(RunList, self._send("GET", f"{zone_path(zone)}/nightly-runs").content).runs
