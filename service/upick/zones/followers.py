"""Let the features above this one keep up with a zone's changes, in the transaction that makes them.

A follower may refuse a change by raising a `Problem`, and then nothing changes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import sqlalchemy as sa

from upick.engine import Zone
from upick.zones.records import StoredZone

Change = TypeVar("Change")


class Followers(Generic[Change]):
    def __init__(self) -> None:
        self._followers: list[Callable[[sa.Connection, Change], None]] = []

    def add(
        self, follower: Callable[[sa.Connection, Change], None]
    ) -> Callable[[sa.Connection, Change], None]:
        self._followers.append(follower)
        return follower

    def tell(self, connection: sa.Connection, change: Change) -> None:
        for follower in self._followers:
            follower(connection, change)


def renamed_slots(before: Zone, after: Zone) -> dict[str, str]:
    """The new code for each old one that has vanished, and in whose place a new code stands."""
    new = {slot.place: slot.code for slot in after.floor.slots if slot.code not in before.slot_numbers}
    return {
        slot.code: new[slot.place]
        for slot in before.floor.slots
        if slot.code not in after.slot_numbers and slot.place in new
    }


@dataclass(frozen=True)
class FloorChange:
    """The zone is locked. Its row, items and blocked slots are already as in `after`."""

    before: StoredZone
    after: StoredZone

    @cached_property
    def renamed(self) -> dict[str, str]:
        return renamed_slots(self.before.engine, self.after.engine)

    @cached_property
    def removed(self) -> set[str]:
        """Codes that have vanished, with no new one in their place."""
        return set(self.before.engine.labels) - set(self.after.engine.labels) - set(self.renamed)

    def code_for(self, old_code: str) -> str:
        return self.renamed.get(old_code, old_code)


@dataclass(frozen=True)
class ItemDeletion:
    """The zone is locked, and the item's row is gone."""

    zone: StoredZone
    item_id: int
    sku: str


floor_changes = Followers[FloorChange]()
item_deletions = Followers[ItemDeletion]()
