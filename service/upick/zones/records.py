"""A stored zone, as other features see it."""

from functools import lru_cache

from upick.engine import Zone
from upick.zones.schemas import Geometry, ZoneAnswer


@lru_cache(maxsize=256)
def engine_zone(geometry: Geometry) -> Zone:
    """Cached by value, so the slot arrays are built once and can never be stale."""
    return Zone(**geometry.model_dump())


class StoredZone(ZoneAnswer):
    id: int
    version: int

    @property
    def geometry(self) -> Geometry:
        return Geometry(**{name: getattr(self, name) for name in Geometry.model_fields})

    @property
    def engine(self) -> Zone:
        return engine_zone(self.geometry)
