"""Colour a layout by how often its items are ordered."""

import heapq
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import sqlalchemy as sa

from upick.drawing import Cell, heat_cells
from upick.history.queries import history_imported_at, stored_shares
from upick.routes.queries import last_routed_at
from upick.web.pages.rendering import item_page
from upick.zones.queries import item_names
from upick.zones.records import StoredZone


@dataclass(frozen=True)
class Heat:
    """μ as last computed. It is `outdated` after an import, and once the zone's first orders have come."""

    zone: StoredZone
    shares: dict[str, float]
    orders: int
    counted_at: datetime | None
    outdated: bool

    @cached_property
    def top(self) -> float:
        return max(self.shares.values(), default=0)

    @cached_property
    def bottom(self) -> float:
        """The lowest share that earns a slot, so that the colours are spent on the items in the zone."""
        return min(heapq.nlargest(self.zone.slots, self.shares.values()), default=0)

    def most_ordered(self, skus: Collection[str]) -> list[str]:
        return sorted(skus, key=lambda sku: -self.shares.get(sku, 0))

    def cells(
        self, connection: sa.Connection, assignment: Mapping[str, str], marked: Collection[str] = ()
    ) -> dict[str, Cell]:
        """Each links to its item. All layouts of a zone share one scale, so they can be compared."""
        names = item_names(connection, self.zone.id, assignment)
        cells = heat_cells(
            assignment,
            self.shares,
            names=names,
            marked=marked,
            blocked=self.zone.blocked_slots,
            top=self.top,
            bottom=self.bottom,
        )
        return cells | {
            slot: replace(cells[slot], link=item_page(self.zone.name, sku))
            for sku, slot in assignment.items()
        }


def load_heat(connection: sa.Connection, zone: StoredZone) -> Heat:
    counted_at, orders, shares = stored_shares(connection, zone.id)
    arrivals = (
        history_imported_at(connection, zone.id),
        None if orders else last_routed_at(connection, zone.id),
    )
    outdated = any(came and (counted_at is None or came > counted_at) for came in arrivals)
    return Heat(zone, shares, orders, counted_at, outdated)


def worth_marking(moved: set[str], among: Collection[str]) -> set[str]:
    """An outline round most of the slots would only hide their colours."""
    return moved if len(moved) <= len(among) / 2 else set()


def moved_skus(before: Mapping[str, str], after: Mapping[str, str]) -> set[str]:
    return {sku for sku, _ in before.items() ^ after.items()}
