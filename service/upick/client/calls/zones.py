"""The client's calls for zones and their items."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from upick.client.calls.base import Calls, given, zone_path
from upick.routes.shift.schemas import ShiftAnswer
from upick.zones.schemas import FloorPlanAnswer, ItemAnswer, ItemList, ItemPage, ZoneAnswer, ZoneList


class ZoneCalls(Calls):
    def put_zone(
        self, zone: str, *, side_columns: int | None = None, end_columns: int | None = None, **fields: object
    ) -> ZoneAnswer:
        """A new zone needs `side_columns` and `end_columns`, or a `floor_plan`. Omitted fields stay."""
        columns = {"side_columns": side_columns, "end_columns": end_columns}
        fields |= {name: count for name, count in columns.items() if count is not None}
        if isinstance(floor_plan := fields.get("floor_plan"), FloorPlanAnswer):
            fields["floor_plan"] = floor_plan.model_dump()
        return self._ask(ZoneAnswer, "PUT", zone_path(zone), fields)

    def get_floor_plan(self, zone: str, *, floor_plan_id: str | None = None) -> FloorPlanAnswer:
        return self._ask(
            FloorPlanAnswer, "GET", f"{zone_path(zone)}/floor-plan", query={"floor_plan_id": floor_plan_id}
        )

    def get_zone(self, zone: str) -> ZoneAnswer:
        return self._ask(ZoneAnswer, "GET", zone_path(zone))

    def list_zones(self) -> list[ZoneAnswer]:
        return self._ask(ZoneList, "GET", "/zones").zones

    def put_items(
        self,
        zone: str,
        items: Iterable[Mapping[str, Any]],
        *,
        protect_plan: bool = False,
        plan_moves: Literal["ask", "keep", "undo"] | None = None,
    ) -> list[ItemAnswer]:
        body = {"items": list(map(dict, items))}
        query = given(protect_plan=protect_plan, plan_moves=plan_moves)
        return self._ask(ItemList, "PUT", f"{zone_path(zone)}/items", body, query=query).items

    def list_items(self, zone: str) -> list[ItemAnswer]:
        return self._ask(ItemList, "GET", f"{zone_path(zone)}/items").items

    def item_page(self, zone: str, *, limit: int = 100, cursor: str | None = None) -> ItemPage:
        return self._ask(
            ItemPage, "GET", f"{zone_path(zone)}/items", query={"limit": limit, "cursor": cursor}
        )

    def delete_item(self, zone: str, sku: str) -> None:
        self._send("DELETE", f"{zone_path(zone)}/items", query={"sku": sku}, repeatable=False, slow=True)

    def get_shift(self, zone: str, *, hours: int | None = None) -> ShiftAnswer:
        return self._ask(ShiftAnswer, "GET", f"{zone_path(zone)}/shift", query={"hours": hours})
