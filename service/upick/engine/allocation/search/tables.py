"""Put a site and a sample of its orders into the arrays that the searches work on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upick.engine.allocation.search.grouping import Tally, start_tally
from upick.engine.allocation.search.refining import Ledger, Walks, start_ledger
from upick.engine.allocation.search.swaps import Floors, OrderIndex, Placing
from upick.engine.allocation.site import Site
from upick.engine.allocation.work import measure_work
from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import keep_lines, order_of_lines, without_bulk_outliers
from upick.engine.slotting.judging.estimate import common_orders
from upick.engine.slotting.replay.measuring import measure_aisle
from upick.engine.zone import Zone, exchange_cost

_MOST_LINES = 1_000_000
# Orders × zones, for each of which the searches keep a number.
_MOST_CELLS = 20_000_000
# Each further line of an order adds this share of what the one before added, in a zone that is well slotted.
_NEXT_LINE = 0.8


@dataclass(frozen=True, eq=False)
class Tables:
    """`demand` is the sample. Its items are slotted in every layout that the searches try."""

    site: Site
    demand: Demand

    @classmethod
    def of(cls, site: Site, demand: Demand, layout: Ints, seed: int) -> "Tables":
        demand = common_orders(site, demand, [layout])
        share = min(
            1, _MOST_LINES / max(len(demand.items), 1), _MOST_CELLS / max(len(demand) * len(site.zones), 1)
        )
        return cls(
            site,
            demand.take(np.random.default_rng(seed).permutation(len(demand))[: round(share * len(demand))]),
        )

    @cached_property
    def _searched(self) -> Demand:
        """A SKU that stands in several zones draws no other to any one of them."""
        demand = keep_lines(
            self.demand, ~np.isin(np.arange(len(self.demand.skus)), list(self.site.copies.values()))
        )
        return without_bulk_outliers(demand) if len(demand) else demand

    @cached_property
    def index(self) -> OrderIndex:
        demand, by_item = self._searched, np.argsort(self._searched.items, kind="stable")
        firsts = np.searchsorted(demand.items[by_item], np.arange(len(self.site.items) + 1))
        kilograms = demand.quantities * self.site.unit_weights[demand.items]
        return OrderIndex(demand.starts, demand.items, kilograms, firsts, order_of_lines(demand)[by_item])

    @cached_property
    def floors(self) -> Floors:
        site = self.site
        return Floors(
            site.starts, site.zone_of, site.kinds, np.ascontiguousarray(site.allowed & site.open_slots)
        )

    @cached_property
    def walks(self) -> Walks:
        zones = [zone.zone for zone in self.site.zones]
        legs = {zone: measure_aisle(zone).legs for zone in dict.fromkeys(zones)}
        firsts = dict(zip(legs, np.cumsum([0, *(len(table) ** 2 for table in legs.values())]), strict=False))
        units = np.bincount(self._searched.items, self._searched.quantities, len(self.site.items))
        exchanges = [
            [exchange_cost(zone, units[number], item.units_per_stillage) for zone in zones]
            for number, item in enumerate(self.site.items)
        ]
        return Walks(
            visit_costs=np.array(
                [zone.visit_cost / zone.rules.orders_per_base for zone in self.site.zones], np.float64
            ),
            capacities=np.array([zone.carry_capacity for zone in zones], np.float64),
            scales=np.ones(len(zones)),
            legs=np.concatenate([table.reshape(-1, 2) for table in legs.values()]),
            rows=np.concatenate([firsts[zone] + zone.floor.columns * len(legs[zone]) for zone in zones]),
            columns=np.concatenate([zone.floor.columns for zone in zones]),
            shuttles=np.concatenate([_shuttles(zone) for zone in zones]),
            reach_penalties=np.concatenate([zone.floor.reach_penalties for zone in zones]),
            stillages_above=np.concatenate([zone.floor.stillages_above for zone in zones]),
            exchanges=np.array(exchanges, np.float64).reshape(-1, len(zones)),
        )

    def placing(self, layout: Ints) -> Placing:
        return Placing(
            layout.copy(), self.site.occupants(layout), np.flatnonzero((layout >= 0) & ~self.site.pinned)
        )

    def tally(self, placing: Placing) -> Tally:
        """A zone's first line costs a visit and a good slot, and all further ones add up to a walk round."""
        index, walks, zones = self.index, self.walks, len(self.site.zones)
        longest = int(np.diff(index.starts).max())
        steps, adds = np.empty((zones, longest + 2)), np.empty((len(self.site.items), zones))
        for number in range(zones):
            slots = np.arange(self.site.starts[number], self.site.starts[number + 1])
            alone = np.quantile(walks.legs[walks.rows[slots] + walks.columns[slots], 1], 0.25)
            round_it = walks.legs[walks.rows[slots] + walks.columns[np.roll(slots, 1)]]
            further = max(round_it[:, 0].sum() + round_it[:, 1].min() - alone, 0)
            steps[number, 0] = walks.visit_costs[number] + alone
            steps[number, 1:] = further * (1 - _NEXT_LINE) * _NEXT_LINE ** np.arange(longest + 1)
            carries = np.maximum(np.ceil(index.kilograms / walks.capacities[number]) - 1, 0)
            adds[:, number] = np.bincount(index.items, carries, len(adds)) * np.quantile(
                walks.shuttles[slots], 0.25
            )
        slotted = np.flatnonzero(placing.slot_of >= 0)
        own = self.site.zone_of[placing.slot_of[slotted]]
        work = np.bincount(own, adds[slotted, own], zones).astype(np.float64)
        tally = Tally(steps, np.zeros((len(index.starts) - 1, zones), np.int16), adds, work)
        start_tally(index, self.floors, placing, tally)
        return tally

    def ledger(self, placing: Placing) -> Ledger:
        index, zones = self.index, len(self.site.zones)
        stops = np.empty(int(np.diff(index.starts).max()), np.int64)
        ledger = Ledger(np.zeros((len(index.starts) - 1, zones), np.float32), np.zeros(zones), stops)
        start_ledger(index, self.floors, self.walks, placing, ledger)
        return ledger

    def true_ledger(self, placing: Placing) -> Ledger:
        """Scale each zone's walks by a replay, and start from the work that this finds."""
        real, scales = measure_work(self.site, self.demand, placing.slot_of).zones, self.walks.scales
        scales[:] = 0
        fixed = self.ledger(placing).work
        scales[:] = 1
        walked = self.ledger(placing).work - fixed
        np.divide(real - fixed, walked, out=scales, where=walked > 0)
        np.clip(scales, 0.1, 3, out=scales)
        ledger = self.ledger(placing)
        ledger.work[:] = real
        return ledger


def _shuttles(zone: Zone) -> Floats:
    area, x, y = zone.base_area(), zone.slot_x, zone.slot_y
    return 2 * np.hypot(x - np.clip(x, area.min_x, area.max_x), y - np.clip(y, area.min_y, area.max_y))
