"""Measure tours, and say what they cost."""

import math
from collections.abc import Sequence

import numpy as np

from upick.engine.routing.model import Line, Stop, Tour
from upick.engine.routing.order import Pick, make_pick
from upick.engine.routing.ring.walk import BASE, Point, tour_lengths
from upick.engine.routing.scale import Scale, scale_for
from upick.engine.zone import Cost, Zone, base_move_rate, exchange_cost


def price_tours(
    zone: Zone, base_x: float, tours: Sequence[Sequence[Line]], base_y: float = 0.0
) -> tuple[tuple[Tour, ...], Cost]:
    """Measure tours as they are given, whether or not they are within the carrying capacity."""
    scale = scale_for(zone.carry_capacity)
    picks = [[make_pick(zone, scale, line) for line in tour] for tour in tours]
    return price_picks(zone, scale, (float(base_x), float(base_y)), picks)


def price_picks(
    zone: Zone, scale: Scale, base: Point, tours: list[list[Pick]]
) -> tuple[tuple[Tour, ...], Cost]:
    floor, slots, exchanges, stops_by_tour = zone.floor, [BASE], [], []
    above, penalty = floor.stillages_above.data, floor.reach_penalties.data
    # By line, since a split one counts once.
    reaches = {}
    for tour in tours:
        ticks, stops = 0, []
        for slot, sku, quantity, load, line in tour:
            ticks += load
            stops.append(Stop(sku, line.slot, quantity, scale.kilograms(ticks)))
            slots.append(slot)
            if above[slot]:
                exchanges.append(above[slot] * exchange_cost(zone, quantity, line.units_per_stillage))
            if penalty[slot]:
                reaches[sku, slot] = penalty[slot]
        slots.append(BASE)
        stops_by_tour.append(tuple(stops))
    lengths = tour_lengths(floor.x, floor.y, np.array(slots, np.int64), base).tolist()
    priced = [
        Tour(stops, stops[-1].load if stops else 0.0, length)
        for stops, length in zip(stops_by_tour, lengths, strict=True)
    ]
    base_move = math.hypot(*base) * base_move_rate(zone)
    cost = Cost(math.fsum(lengths), base_move, math.fsum(exchanges), math.fsum(reaches.values()))
    return tuple(priced), cost
