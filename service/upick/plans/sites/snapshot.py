"""All that a site's plan needs, as it stands at one moment."""

from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

import sqlalchemy as sa

from upick.db.database import allow_long_work
from upick.engine import Demand, Item, Zone
from upick.engine.allocation.site import Site, SiteZone, read_site
from upick.history.demand import load_window
from upick.plans.snapshot import HistoryFacts, ZoneFacts, fetch, items_of, rules_of, store
from upick.zones.floor_plans import load_zone
from upick.zones.records import StoredZone
from upick.zones.sites.catalogue import list_items
from upick.zones.sites.records import StoredSite


class _ZoneFacts(ZoneFacts):
    name: str
    visit_cost: float


class _Facts(HistoryFacts):
    zones: list[_ZoneFacts]
    unplaced: list[Item]


@dataclass(frozen=True)
class SiteSnapshot:
    facts: _Facts
    floors: list[Zone]
    demand: Demand

    @cached_property
    def site(self) -> Site:
        """Raises `InputError` for rules that conflict."""
        zones = [
            SiteZone(zone.name, floor, zone.items, rules_of(zone), zone.visit_cost, zone.lift_cost)
            for zone, floor in zip(self.facts.zones, self.floors, strict=True)
        ]
        return read_site(zones, self.demand, self.facts.unplaced)


def take_snapshot(connection: sa.Connection, site: StoredSite) -> SiteSnapshot:
    """The site must be locked."""
    allow_long_work(connection)
    window = load_window(connection, site)
    facts = _Facts(
        zones=[_facts_of(connection, zone) for zone in site.zones],
        unplaced=[
            Item(item.sku, item.unit_weight, item.units_per_stillage, level=item.level, size=item.size)
            for item in list_items(connection, site)
            if item.zone is None
        ],
        orders_per_day=len(window.demand) / window.days,
        demand_skus=window.demand.skus,
    )
    return SiteSnapshot(facts, [zone.engine for zone in site.zones], window.demand)


def _facts_of(connection: sa.Connection, zone: StoredZone) -> _ZoneFacts:
    settings = {name: getattr(zone, name) for name in _ZoneFacts.model_fields if name != "items"}
    return _ZoneFacts(**settings, items=items_of(connection, zone))


def save_snapshot(connection: sa.Connection, plan_id: UUID, site: StoredSite, snapshot: SiteSnapshot) -> None:
    store(connection, plan_id, site.as_owner, snapshot.facts, snapshot.demand)


def load_snapshot(connection: sa.Connection, plan_id: UUID) -> SiteSnapshot:
    facts, demand = fetch(connection, plan_id, _Facts)
    return SiteSnapshot(facts, [load_zone(connection, zone.geometry) for zone in facts.zones], demand)
