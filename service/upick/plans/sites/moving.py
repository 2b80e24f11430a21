"""What the moves of a site's plan do to its items, and what they must obey."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sqlalchemy as sa

from upick.engine.slotting import RESERVE
from upick.engine.slotting.judging.plan import is_staging, slot_of
from upick.errors import Problem, name_some
from upick.plans.change import Change
from upick.plans.moving import check_none_moving, check_obeys_rules
from upick.plans.queries import lifted_items, supersede_others
from upick.plans.sites import queries
from upick.plans.sites.records import StoredSitePlan
from upick.plans.sites.schemas import SiteMoveAnswer
from upick.plans.snapshot import engine_item
from upick.zones.followers import ItemDeletion, item_deletions
from upick.zones.records import StoredZone
from upick.zones.sites.followers import Departure, SiteItemDeletion, departures, site_item_deletions
from upick.zones.sites.moving import Relocation, relocate
from upick.zones.sites.queries import get_site, item_rows
from upick.zones.sites.records import StoredSite


@dataclass(frozen=True)
class SiteChange(Change):
    plan: StoredSitePlan
    site: StoredSite

    @property
    def awaits_approval(self) -> bool:
        return self.plan.awaits_approval(self.site)

    def fits(self) -> bool:
        return self.plan.fits(self.site, queries.layouts_of(self.connection, self.site))

    def check_can_start(self) -> None:
        for zone in self.site.zones:
            check_none_moving(self.connection, zone)
        rows, layouts = item_rows(self.connection, self.site), self.plan.layouts_after(self.lifts)
        known = {(row.zone, row.sku): engine_item(row) for row in rows}
        arriving = {sku: replace(item, slot=None) for (_, sku), item in reversed(known.items())}
        for zone in self.site.zones:
            own = {sku: item for (name, sku), item in known.items() if name == zone.name and item.slot}
            coming = {sku: arriving[sku] for sku in layouts[zone.name].keys() & arriving.keys()}
            check_obeys_rules(zone, list((coming | own).values()), layouts[zone.name], status=409)

    def move_up_to(self, step: int) -> None:
        connection, site, plan_id = self.connection, self.site, self.plan.plan_id
        changed = relocate(connection, site, self._relocations(step), plan_id)
        layouts = queries.layouts_of(connection, site)
        supersede_others(connection, site, plan_id, layouts)
        for zone in changed:
            supersede_others(connection, zone, plan_id, layouts[zone.name])

    def release_lifted_items(self) -> None:
        unbound = [
            Relocation(sku, zone.name, zone.name)
            for zone in self.changed_zones(self.lifts)
            for sku in lifted_items(self.connection, zone.id)
        ]
        relocate(self.connection, self.site, unbound, self.plan.plan_id)

    def changed_zones(self, step: int) -> list[StoredZone]:
        names = {
            name for move in self.plan.result.moves[:step] for name in (move.source_zone, move.target_zone)
        }
        return [zone for zone in self.site.zones if zone.name in names]

    def _relocations(self, step: int) -> list[Relocation]:
        """One for each stillage, however often it is lifted. Its SKU and zone tell it from all others."""
        moves, done = self.plan.result.moves, self.plan.moves_done
        entering = [move.sku for move in moves[done:step] if move.sku is not None and move.source == RESERVE]
        homes = {row.sku: row.zone for row in reversed(item_rows(self.connection, self.site, entering))}
        if deleted := sorted(set(entering) - homes.keys()):
            detail = (
                f"The plan brings in {name_some(deleted)}, since deleted. Reject it, and ask for a new plan."
            )
            raise Problem(409, "plan_stale", detail, skus=deleted)
        found: dict[tuple[str, str | None], Relocation] = {}
        for sku, move, bound_for in _set_downs(moves, done, step):
            source: str | None = move.target_zone if is_staging(move.source) else move.source_zone
            source = homes[sku] if move.source == RESERVE else source
            source = earlier.source if (earlier := found.pop((sku, source), None)) else source
            slot = slot_of(bound_for.target)
            is_lifted = bound_for is not move and slot is not None
            found[sku, bound_for.target_zone] = Relocation(
                sku, source, bound_for.target_zone, slot, is_lifted
            )
        return list(found.values())


def _set_downs(
    moves: Sequence[SiteMoveAnswer], done: int, step: int
) -> Iterator[tuple[str, SiteMoveAnswer, SiteMoveAnswer]]:
    """Each move of an item, and the move that sets it down. An item in staging belongs where that leads."""
    for number, move in enumerate(moves[done:step], done):
        if move.sku is not None:
            later = (moves[k] for k in range(number + 1, len(moves)) if moves[k].source == move.target)
            yield move.sku, move, next(later) if is_staging(move.target) else move


def _check_not_needed(
    connection: sa.Connection, site: StoredSite, sku: str | None, zone: StoredZone | None
) -> None:
    """Refuse if the site's plan under way needs the item, or with no `sku` the zone."""
    plan = queries.newest_plan(connection, site, "moving")
    if plan is None or (zone and zone.name not in plan.before):
        return
    if sku is None or sku in plan.result.assignment or any(sku in slots for slots in plan.before.values()):
        detail = f"Site plan {plan.plan_id} is half carried out. Finish or reject it first."
        raise Problem(409, "plan_under_way", detail, plan_id=str(plan.plan_id))


@departures.add
def _keep_zones_under_way(connection: sa.Connection, departure: Departure) -> None:
    _check_not_needed(connection, get_site(connection, departure.site), None, departure.zone)


@site_item_deletions.add
def _keep_site_items_under_way(connection: sa.Connection, deletion: SiteItemDeletion) -> None:
    _check_not_needed(connection, deletion.site, deletion.sku, None)


@item_deletions.add
def _keep_items_under_way(connection: sa.Connection, deletion: ItemDeletion) -> None:
    if deletion.zone.site:
        _check_not_needed(connection, get_site(connection, deletion.zone.site), deletion.sku, deletion.zone)
