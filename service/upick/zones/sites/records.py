"""A stored site, as other features see it."""

from collections.abc import Mapping
from dataclasses import dataclass

from upick.errors import Problem, name_some
from upick.zones.records import StoredZone


@dataclass(frozen=True)
class StoredSite:
    id: int
    name: str
    # Rises whenever an order might be split otherwise than before.
    version: int
    # By name, and never empty.
    zones: tuple[StoredZone, ...]

    @property
    def as_owner(self) -> dict[str, int]:
        return {"site_id": self.id}

    @property
    def turn(self) -> int:
        """For `take_turns`. Negative, so that it is no zone's."""
        return -self.id

    @property
    def timezone(self) -> str:
        return self.zones[0].timezone

    @property
    def history_days(self) -> int:
        return max(zone.history_days for zone in self.zones)

    def zone(self, name: str) -> StoredZone:
        for zone in self.zones:
            if zone.name == name:
                return zone
        names = name_some([zone.name for zone in self.zones])
        raise Problem(422, "unknown_zone", f"Site {self.name!r} has no zone {name!r}. It has {names}.")

    def zones_with(self, sku: str, slot: str, own_slots: Mapping[str, str | None]) -> list[str]:
        """The zones that a bare slot code may mean for an item, whose `own_slots` are by zone.

        It is its own slot, or else one in its zone, or else one in the only zone that has the code.
        """
        if own := [zone for zone, code in own_slots.items() if code == slot]:
            return own
        having = [zone.name for zone in self.zones if slot in zone.engine.slot_numbers]
        meant = [name for name in having if name in own_slots] or having
        if len(meant) > 1:
            detail = f"Slot {slot} for {sku!r} could be in {name_some(meant)}. Name its zone."
            raise Problem(422, "ambiguous_slot", detail, skus=[sku])
        return meant


# Items, imports and correlations belong to a zone or to a site.
Owner = StoredZone | StoredSite


def zones_of(owner: Owner) -> tuple[StoredZone, ...]:
    return owner.zones if isinstance(owner, StoredSite) else (owner,)
