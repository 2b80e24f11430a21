"""A stored zone, as other features see it."""

from pydantic import InstanceOf

from upick.engine import FloorPlan, Zone
from upick.zones.floor_plans import engine_zone
from upick.zones.schemas import Geometry, ZoneAnswer, ZoneSettings


class StoredZone(Geometry, ZoneSettings):
    id: int
    version: int
    floor_plan: InstanceOf[FloorPlan] | None

    @property
    def as_owner(self) -> dict[str, int]:
        return {"zone_id": self.id}

    @property
    def turn(self) -> int:
        """For `take_turns`."""
        return self.id

    @property
    def geometry(self) -> Geometry:
        return Geometry(**{name: getattr(self, name) for name in Geometry.model_fields})

    @property
    def engine(self) -> Zone:
        return engine_zone(self.geometry, self.floor_plan)

    def answer(self) -> ZoneAnswer:
        return ZoneAnswer.model_validate(vars(self), from_attributes=True)
