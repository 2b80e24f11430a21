"""The client's calls for a zone's orders and their routes."""

from datetime import datetime
from uuid import UUID

from upick.client.answers import read
from upick.client.calls.base import Calls, Lines, given, listed_lines, with_times_written, zone_path
from upick.routes.itineraries.schemas import Method, ShortReason
from upick.routes.schemas import RouteAnswer, RouteList, Savings, Status


class RouteCalls(Calls):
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
        return self._ask(RouteAnswer, "POST", "/route", body)

    def change_route(self, route_id: UUID | str, **fields: object) -> RouteAnswer:
        """`fields` are `priority`, `due_at`, and `set_aside_until=None`."""
        body = with_times_written(fields)
        return self._ask(RouteAnswer, "PATCH", f"/routes/{route_id}", body)

    def get_route(self, route_id: UUID | str) -> RouteAnswer:
        return self._ask(RouteAnswer, "GET", f"/routes/{route_id}")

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
        return self._ask(RouteList, "GET", f"{zone_path(zone)}/routes", query=query)

    def next_route(self, zone: str, terminal: str, *, wait: float = 0) -> RouteAnswer | None:
        """None if there is nothing to pick, even after waiting for `wait` seconds."""
        response = self._send("POST", f"{zone_path(zone)}/routes/next", {"terminal": terminal}, wait=wait)
        return read(RouteAnswer, response.content) if response.content else None

    def take_route(self, zone: str, order_id: str, terminal: str) -> RouteAnswer:
        body = {"order_id": order_id, "terminal": terminal}
        return self._ask(RouteAnswer, "POST", f"{zone_path(zone)}/routes/take", body)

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
        return self._ask(RouteAnswer, "PUT", f"/routes/{route_id}/stops/{stop_id}", body)

    def reopen_stop(self, route_id: UUID | str, stop_id: int) -> RouteAnswer:
        return self._ask(RouteAnswer, "DELETE", f"/routes/{route_id}/stops/{stop_id}")

    def correct_stop(
        self, route_id: UUID | str, stop_id: int, picked: int, *, reason: ShortReason | None = None
    ) -> RouteAnswer:
        """Change a confirmed count, also of a route that is done."""
        path, body = f"/routes/{route_id}/stops/{stop_id}/correction", given(picked=picked, reason=reason)
        return self._ask(RouteAnswer, "PUT", path, body)

    def set_route_aside(
        self, route_id: UUID | str, *, reason: str | None = None, minutes: int | None = None
    ) -> RouteAnswer:
        body = given(reason=reason, minutes=minutes)
        return self._ask(RouteAnswer, "POST", f"/routes/{route_id}/set-aside", body, repeatable=False)

    def release_route(self, route_id: UUID | str) -> RouteAnswer:
        # Sent twice, it could take the route from the terminal that got it in between.
        return self._ask(RouteAnswer, "POST", f"/routes/{route_id}/release", repeatable=False)

    def cancel_route(self, route_id: UUID | str) -> RouteAnswer:
        return self._ask(RouteAnswer, "DELETE", f"/routes/{route_id}")

    def savings(self, zone: str, *, days: int | None = None) -> Savings:
        return self._ask(Savings, "GET", f"{zone_path(zone)}/savings", query={"days": days})
