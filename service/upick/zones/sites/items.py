"""Change the items of a locked site."""

from collections import defaultdict
from collections.abc import Sequence

import sqlalchemy as sa

from upick.db.tables.zones import former_items
from upick.errors import Problem, name_some
from upick.zones import items as zone_items
from upick.zones import queries as zone_queries
from upick.zones.plan_moves import PlanMoves, respect_plan_moves
from upick.zones.schemas import ItemAnswer, ItemRequest
from upick.zones.sites.catalogue import keep_items, list_items
from upick.zones.sites.followers import SiteItemDeletion, site_item_deletions
from upick.zones.sites.moving import Relocation, relocate
from upick.zones.sites.queries import item_rows
from upick.zones.sites.records import StoredSite
from upick.zones.sites.schemas import SiteItemAnswer, SiteItemRequest


def put_items(
    connection: sa.Connection,
    site: StoredSite,
    requests: Sequence[SiteItemRequest],
    *,
    protect_plan: bool = False,
    plan_moves: PlanMoves = "undo",
) -> list[SiteItemAnswer]:
    """Add or update items, and return them as they now are. Unset fields stay."""
    zone_items.check_listed_once(requests)
    facts = {item.sku: item.model_dump(exclude_unset=True, exclude={"zone", "slot"}) for item in requests}
    known = {item.sku: item for item in list_items(connection, site, facts)}
    moves = [move for item in requests if (move := _move(site, item, known.get(item.sku)))]
    moves = _without_kept(connection, site, moves, plan_moves)
    touched = {name for move in moves for name in (move.source, move.target)}
    in_zones = defaultdict(list)
    for row in item_rows(connection, site, facts):
        in_zones[row.zone].append(ItemRequest(**facts[row.sku]))
    for zone in site.zones:
        if protect_plan and zone.name in touched:
            zone_items.check_no_plan_under_way(connection, zone)
        if in_zones[zone.name]:
            zone_items.put_items(connection, zone, in_zones[zone.name])
    whole = [
        known[item.sku].model_copy(update=facts[item.sku])
        if item.sku in known
        else ItemAnswer.model_validate(item)
        for item in requests
    ]
    keep_items(connection, site, whole)
    for zone in relocate(connection, site, moves):
        zone_queries.record_layout(connection, zone, "items")
    now = {item.sku: item for item in list_items(connection, site, facts)}
    return [now[item.sku] for item in requests]


def _move(site: StoredSite, request: SiteItemRequest, item: SiteItemAnswer | None) -> Relocation | None:
    sku, given = request.sku, request.model_fields_set
    home, places = (item.zone, {place.zone: place.slot for place in item.places}) if item else (None, {})
    if "zone" in given and (request.zone or not request.slot):
        target = request.zone and site.zone(request.zone).name
    elif request.slot:
        if not (meant := site.zones_with(sku, request.slot, places or ({home: ""} if home else {}))):
            detail = f"No zone of the site has the slot {request.slot} for {sku!r}."
            raise Problem(422, "unknown_slot", detail, skus=[sku])
        target = meant[0]
    elif "slot" in given:
        target = home
    else:
        return None
    source = target if target in places else home
    if source == target and ("slot" not in given or request.slot == places.get(target or "")):
        return None
    if len(places) > 1 and (target not in places or not (request.zone or request.slot)):
        detail = f"{sku!r} stands in {name_some(list(places))}. Name one of these zones, or change it there."
        raise Problem(409, "item_in_several_zones", detail, skus=[sku])
    return Relocation(sku, source, target, request.slot)


def _without_kept(
    connection: sa.Connection, site: StoredSite, moves: list[Relocation], choice: PlanMoves
) -> list[Relocation]:
    kept = set()
    for zone in site.zones if choice != "undo" else ():
        asked = [ItemRequest(sku=move.sku, slot=move.slot) for move in moves if move.target == zone.name]
        allowed = respect_plan_moves(connection, zone, asked, choice)
        kept |= {one.sku for one, other in zip(asked, allowed, strict=True) if one.slot != other.slot}
    return [move for move in moves if move.sku not in kept]


def delete_item(connection: sa.Connection, site: StoredSite, sku: str) -> None:
    """From the site and all its zones."""
    rows = item_rows(connection, site, [sku])
    if not rows:
        raise Problem(404, "unknown_sku", f"Site {site.name!r} has no item {sku!r}.")
    for row in rows:
        if row.zone:
            zone_items.delete_item(connection, site.zone(row.zone), sku)
        else:
            zone_queries.delete_item(connection, row.id)
    in_site = former_items.c.zone_id.in_([zone.id for zone in site.zones])
    connection.execute(former_items.delete().where(in_site, former_items.c.sku == sku))
    site_item_deletions.tell(connection, SiteItemDeletion(site, sku))
