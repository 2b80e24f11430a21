"""Give each line of an order its zone, and make a route for each zone. Nothing is stored here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from upick.routes.itineraries.schemas import Source
from upick.routes.itineraries.zone_state import ZoneState, load_state
from upick.routes.orders.lines import added_up, sort_lines
from upick.routes.orders.refusals import check_units, unpickable
from upick.routes.orders.solving import NewRoute, solve_order
from upick.routes.records import SentLine
from upick.routes.schemas import RouteRequest, UnroutedLine
from upick.sites.orders.cheapest import cheapest_zones
from upick.sites.orders.records import SiteLine
from upick.sites.orders.schemas import SiteLineRequest
from upick.zones.sites.queries import item_rows
from upick.zones.sites.records import StoredSite

# Choosing zones solves routes of about so many stops in all.
_STOPS_TRIED = 50_000
_FEWEST_ROUTES_TRIED = 16


def site_lines(requested: Iterable[SiteLineRequest]) -> list[SiteLine]:
    """One line for each SKU, zone and slot."""
    by_zone, units = defaultdict(list), Counter[str]()
    for line in requested:
        by_zone[line.zone].append(line)
        units[line.sku] += line.quantity
    check_units(units)
    return [SiteLine(line, zone) for zone, lines in by_zone.items() for line in added_up(lines)]


@dataclass(frozen=True)
class Offers:
    """Which zones can pick each line."""

    site: StoredSite
    states: dict[str, ZoneState]
    choices: list[tuple[SentLine, list[str]]]
    unrouted: list[UnroutedLine]
    # By SKU, the unit weight of each item that the site knows.
    weights: dict[str, float]

    def check_all_routed(self) -> None:
        if self.unrouted:
            raise unpickable(
                self.unrouted, self.weights, max(zone.carry_capacity for zone in self.site.zones)
            )

    def split(self, fields: dict[str, Any]) -> dict[str, list[SentLine]]:
        """By zone, the lines that it gets. `fields` are those of a route's request."""
        own = defaultdict[str, list[SentLine]](list)
        for line, zones in self.choices:
            if len(zones) == 1:
                own[zones[0]].append(line)
        if shared := [(line, zones) for line, zones in self.choices if len(zones) > 1]:

            def price(zone: str, taken: frozenset[int]) -> float:
                if not (lines := [*own.get(zone, ()), *(shared[k][0] for k in taken)]):
                    return 0
                route = solve_part(zone, self.states[zone], lines, fields | {"prove": False})
                return route.planned.total_cost + self.site.zone(zone).visit_cost

            usual_stops = len(shared) // 2 + max(len(own.get(z, ())) for _, zones in shared for z in zones)
            most_routes = max(_STOPS_TRIED // (usual_stops + 5), _FEWEST_ROUTES_TRIED)
            chosen = cheapest_zones([zones for _, zones in shared], price, most_routes)
            for (line, _), zone in zip(shared, chosen, strict=True):
                own[zone].append(line)
        return dict(sorted(own.items()))


def solve_part(
    zone: str, state: ZoneState, lines: Sequence[SentLine], fields: dict[str, Any], first_stop_id: int = 1
) -> NewRoute:
    request = RouteRequest.model_construct(zone=zone, lines=[], **fields)
    in_order = sorted(added_up(lines), key=lambda line: (line.sku, line.slot or ""))
    return solve_order(request, state, sort_lines(state, in_order, partial=True), first_stop_id)


def read_offers(connection: sa.Connection, site: StoredSite, lines: Sequence[SiteLine]) -> Offers:
    rows = item_rows(connection, site, {line.sku for line, _ in lines})
    slots = defaultdict[str, dict[str, str]](dict)
    for row in rows:
        if slot := row.slot or row.lifted_to:
            slots[row.sku][row.zone] = slot
    meant = [_zones_meant(site, line, slots[line.line.sku]) for line in lines]
    skus = defaultdict(list)
    for (line, _), zones in zip(lines, meant, strict=True):
        for zone in zones:
            skus[zone].append(line.sku)
    states = {zone: load_state(connection, zone, wanted) for zone, wanted in skus.items()}
    offers = Offers(site, states, [], [], {row.sku: row.unit_weight for row in reversed(rows)})
    for (line, _), zones in zip(lines, meant, strict=True):
        faults = {zone: _fault(states[zone], line) for zone in zones}
        if able := [zone for zone in zones if not faults[zone]]:
            # A stillage that is empty or lifted would hold up the whole order.
            source = Source(line.sku, line.slot, line.unit_weight)
            ready = [zone for zone in able if not states[zone].stop_fields(source)["unavailable"]]
            offers.choices.append((line, ready or able))
        else:
            reason = next(iter(faults.values()), "unknown_slot" if line.slot else "unslotted")
            offers.unrouted.append(UnroutedLine(**line._asdict(), reason=reason))
    offers.unrouted.sort(key=lambda line: (line.sku, line.slot or ""))
    return offers


def _fault(state: ZoneState, line: SentLine) -> str | None:
    sent = sort_lines(state, [line], partial=True).sent
    return sent.unrouted[0].reason if sent and sent.unrouted else None


def _zones_meant(site: StoredSite, wanted: SiteLine, own_slots: dict[str, str]) -> list[str]:
    sku, slot = wanted.line.sku, wanted.line.slot
    if wanted.zone:
        return [site.zone(wanted.zone).name]
    return site.zones_with(sku, slot, own_slots) if slot else list(own_slots)
