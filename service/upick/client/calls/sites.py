"""The client's calls for sites and their orders."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from upick.client.calls.base import Calls, Lines, given, listed_lines, site_path, with_times_written
from upick.routes.schemas import Status
from upick.sites.orders.schemas import OrderAnswer, OrderList
from upick.zones.sites.schemas import SiteAnswer, SiteItemAnswer, SiteItemList, SiteList


class SiteCalls(Calls):
    """A zone joins a site through `put_zone`."""

    def list_sites(self) -> list[SiteAnswer]:
        return self._ask(SiteList, "GET", "/sites").sites

    def get_site(self, site: str) -> SiteAnswer:
        return self._ask(SiteAnswer, "GET", site_path(site))

    def put_site_items(
        self,
        site: str,
        items: Iterable[Mapping[str, Any]],
        *,
        protect_plan: bool = False,
        plan_moves: Literal["ask", "keep", "undo"] | None = None,
    ) -> list[SiteItemAnswer]:
        body = {"items": list(map(dict, items))}
        query = given(protect_plan=protect_plan, plan_moves=plan_moves)
        return self._ask(SiteItemList, "PUT", f"{site_path(site)}/items", body, query=query).items

    def list_site_items(self, site: str) -> list[SiteItemAnswer]:
        return self._ask(SiteItemList, "GET", f"{site_path(site)}/items").items

    def delete_site_item(self, site: str, sku: str) -> None:
        self._send("DELETE", f"{site_path(site)}/items", query={"sku": sku}, repeatable=False, slow=True)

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
        return self._ask(
            OrderAnswer, "POST", "/orders", {"site": site, "lines": listed_lines(lines), **fields}
        )

    def get_order(self, id: UUID | str) -> OrderAnswer:
        return self._ask(OrderAnswer, "GET", f"/orders/{id}")

    def change_order(self, id: UUID | str, **fields: object) -> OrderAnswer:
        """`fields` are `priority` and `due_at`."""
        return self._ask(OrderAnswer, "PATCH", f"/orders/{id}", with_times_written(fields))

    def cancel_order(self, id: UUID | str) -> OrderAnswer:
        return self._ask(OrderAnswer, "DELETE", f"/orders/{id}")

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
        return self._ask(OrderList, "GET", f"{site_path(site)}/orders", query=query)
