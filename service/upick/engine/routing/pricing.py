"""Measure tours, and say what they cost."""

import math
from collections.abc import Sequence

import numpy as np

from upick.engine.routing.model import Line, Stop, Tour
from upick.engine.routing.order import Pick, make_pick
from upick.engine.routing.scale import Scale, scale_for
from upick.engine.routing.walk import BASE, tour_lengths
from upick.engine.zone import Cost, Zone, base_move_rate, exchange_cost


def price_tours(zone: Zone, base_x: float, tours: Sequence[Sequence[Line]]) -> tuple[tuple[Tour, ...], Cost]:
    """Measure tours as they are given, whether or not they are within the carrying capacity."""
    scale = scale_for(zone.carry_capacity)
    picks = [[make_pick(zone, scale, line) for line in tour] for tour in tours]
    return price_picks(zone, scale, float(base_x), picks)


def price_picks(
    zone: Zone, scale: Scale, base_x: float, tours: list[list[Pick]]
) -> tuple[tuple[Tour, ...], Cost]:
    slots, from_floor, stops_by_tour = [BASE], [], []
    for tour in tours:
        ticks, stops = 0, []
        for slot, sku, quantity, load, line in tour:
            ticks += load
            stops.append(Stop(sku, line.slot, quantity, scale.kilograms(ticks)))
            slots.append(slot)
            if slot % 2:
                from_floor.append(exchange_cost(zone, quantity, line.units_per_stillage))
        slots.append(BASE)
        stops_by_tour.append(tuple(stops))
    lengths = tour_lengths(zone.slot_x, zone.slot_y, np.array(slots, np.int64), base_x).tolist()
    priced = [
        Tour(stops, stops[-1].load if stops else 0.0, length)
        for stops, length in zip(stops_by_tour, lengths, strict=True)
    ]
    return tuple(priced), Cost(math.fsum(lengths), base_x * base_move_rate(zone), math.fsum(from_floor))
