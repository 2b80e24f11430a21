"""The client's calls for sites and their orders."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, Literal
from uuid import UUID

from upick.client.answers import read
from upick.client.history import File, HistoryCalls
from upick.client.transport import Lines, given, listed_lines, site_path, with_times_written
from upick.client.waiting import Progress
from upick.history.schemas import Correlations, HistoryReport, ImportAnswer, ItemReport
from upick.routes.schemas import Status
from upick.sites.orders.schemas import OrderAnswer, OrderList
from upick.zones.sites.schemas import SiteAnswer, SiteItemAnswer, SiteItemList, SiteList


class SiteCalls(HistoryCalls):
    """A zone joins a site through `put_zone`."""

    def list_sites(self) -> list[SiteAnswer]:
        return read(SiteList, self._send("GET", "/sites").content).sites

    def get_site(self, site: str) -> SiteAnswer:
        return read(SiteAnswer, self._send("GET", site_path(site)).content)

    def put_site_items(
        self,
        site: str,
        items: Iterable[Mapping[str, Any]],
        *,
        protect_plan: bool = False,
        plan_moves: Literal["ask", "keep", "undo"] | None = None,
    ) -> list[SiteItemAnswer]:
        body, query = (
            {"items": list(map(dict, items))},
            given(protect_plan=protect_plan, plan_moves=plan_moves),
        )
        return read(
            SiteItemList, self._send("PUT", f"{site_path(site)}/items", body, query=query).content
        ).items

    def list_site_items(self, site: str) -> list[SiteItemAnswer]:
        return read(SiteItemList, self._send("GET", f"{site_path(site)}/items").content).items

    def delete_site_item(self, site: str, sku: str) -> None:
        self._send("DELETE", f"{site_path(site)}/items", query={"sku": sku}, repeatable=False, slow=True)

    def import_site_items(
        self, site: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> ItemReport:
        return read(
            ItemReport, self._upload(f"{site_path(site)}/items/import", Path(file), progress, options)
        )

    def import_site_history(
        self, site: str, file: File, *, progress: Progress | None = None, **options: object
    ) -> HistoryReport:
        return read(HistoryReport, self._upload(f"{site_path(site)}/history", Path(file), progress, options))

    def list_site_imports(self, site: str) -> list[ImportAnswer]:
        """All of them, newest first."""
        return self._list_imports(site_path(site))

    def site_correlations(
        self, site: str, *, sku: str | None = None, limit: int | None = None, recompute: bool = False
    ) -> Correlations:
        return self._correlations(site_path(site), sku, limit, recompute)

    def order(
        self,
        site: str,
        lines: Lines,
        *,
        order_id: str | None = None,
        priority: int | None = None,
        due_at: datetime | None = None,
        **options: object,
    ) -> OrderAnswer:
        """As `route`, for a whole site. `options` are its other fields, such as `partial` and `dry_run`."""
        fields = with_times_written(given(order_id=order_id, priority=priority, due_at=due_at) | options)
        return self._order("POST", "/orders", {"site": site, "lines": listed_lines(lines), **fields})

    def get_order(self, id: UUID | str) -> OrderAnswer:
        return self._order("GET", f"/orders/{id}")

    def change_order(self, id: UUID | str, **fields: object) -> OrderAnswer:
        """`fields` are `priority` and `due_at`."""
        return self._order("PATCH", f"/orders/{id}", with_times_written(fields))

    def cancel_order(self, id: UUID | str) -> OrderAnswer:
        return self._order("DELETE", f"/orders/{id}")

    def list_orders(
        self,
        site: str,
        *,
        status: Literal["open", Status] | None = None,
        order_id: str | None = None,
        cursor: str | None = None,
    ) -> OrderList:
        """One page. To poll for finished orders, pass `status="done"` and the last page's `cursor`."""
        query = {"status": status, "order_id": order_id, "cursor": cursor}
        return read(OrderList, self._send("GET", f"{site_path(site)}/orders", query=query).content)

    def _order(self, method: str, path: str, body: object = None) -> OrderAnswer:
        return read(OrderAnswer, self._send(method, path, body).content)
