"""What an analysis starts from: the user's files, zone and rates."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from upick.analysis.orders import Orders, merge
from upick.engine import Demand, FloorPlan, Item, Rules, Zone
from upick.files import History, ItemList
from upick.plans.snapshot import rules_of
from upick.zones.floor_plans import engine_floor_plan, engine_zone, floor_plan_id
from upick.zones.schemas import Geometry, ZoneRequest


@dataclass(frozen=True)
class Inputs:
    """`unit_weight` stands in where the item list gives none. Without `shapes`, none are ranked.

    With a `conveyor`, orders can leave from a base that stays deep in the zone. Without a number of
    `zones`, there are as many as the items need.
    """

    filenames: list[str]
    histories: list[History]
    item_list: ItemList | None
    request: ZoneRequest
    unit_weight: float
    walking_speed: float
    orders_per_day: float | None
    working_days: int
    shapes: bool
    max_length: float | None
    max_width: float | None
    effort: float
    seed: int
    conveyor: bool
    zones: int | None
    max_imbalance: float

    @cached_property
    def floor_plan(self) -> FloorPlan | None:
        return engine_floor_plan(self.request.floor_plan) if self.request.floor_plan else None

    @cached_property
    def geometry(self) -> Geometry:
        named = {"floor_plan_id": self.floor_plan and floor_plan_id(self.floor_plan)}
        return Geometry.model_validate(self.request).model_copy(update=named)

    @property
    def zone(self) -> Zone:
        return engine_zone(self.geometry, self.floor_plan)

    @property
    def rules(self) -> Rules:
        return rules_of(self.request)

    @cached_property
    def orders(self) -> Orders:
        return merge(self.histories)

    @property
    def demand(self) -> Demand:
        return self.orders.demand

    @cached_property
    def listed(self) -> dict[str, dict[str, Any]]:
        """By SKU, the fields that the item list fills in."""
        return {str(item["sku"]): item for item in self.item_list.items} if self.item_list else {}

    @cached_property
    def items(self) -> dict[str, Item]:
        """By SKU, all that were ordered or stand in the zone."""
        slotted = (sku for sku, fields in self.listed.items() if "slot" in fields)
        return {sku: self._item(sku) for sku in (*self.demand.skus, *slotted)}

    def _item(self, sku: str) -> Item:
        fields = self.listed.get(sku, {})
        weight = fields.get("unit_weight", self.unit_weight)
        return Item(
            sku, weight, fields.get("units_per_stillage"), fields.get("slot"), size=fields.get("size")
        )

    def name_of(self, sku: str) -> str | None:
        return self.listed.get(sku, {}).get("name")

    def is_weighed(self, sku: str) -> bool:
        return "unit_weight" in self.listed.get(sku, {})
