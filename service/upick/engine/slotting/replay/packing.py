"""Pack orders for replay, and replay them in one layout."""

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.demand import Demand
from upick.engine.demand.cutting import order_of_lines
from upick.engine.lanes import LANES
from upick.engine.routing.scale import scale_for
from upick.engine.slotting.replay.aisle import Aisle
from upick.engine.slotting.replay.costs import ALONE, Orders, add_walking, replay
from upick.engine.slotting.replay.measuring import measure_aisle
from upick.engine.slotting.replay.tours import new_workspace
from upick.engine.slotting.stock import Stock

# Up to here, the best tours take no longer to find than the best cut of the ring.
QUICK_EXACT_STOPS = 6
# For a free base, these give costs about 0.1% and 0.01% above the least.
QUICK_LOOKS, CLOSE_LOOKS = 2, 4


def pack_orders(
    stock: Stock, demand: Demand, layout: Ints, exact_stops: int = QUICK_EXACT_STOPS, looks: int = CLOSE_LOOKS
) -> Orders:
    """Every line must be pickable. Stillages are numbered by their slots in `layout`."""
    capacity, order = scale_for(stock.zone.carry_capacity).capacity, order_of_lines(demand)
    carries, loads = _weigh(stock, demand)
    lightest = np.full(len(demand), capacity)
    np.minimum.at(lightest, order, loads)
    alone = loads + lightest[order] > capacity
    one_tour = np.bincount(order, loads + carries * float(capacity), len(demand)) <= capacity
    alone &= ~one_tour[order]
    loads, carries = np.where(alone, ALONE, loads), (carries + alone).astype(np.float32)
    return Orders(demand.starts, layout[demand.items], loads, carries, one_tour, exact_stops, looks)


def _weigh(stock: Stock, demand: Demand) -> tuple[Ints, Ints]:
    """For each line, the full carries that come before its last load, and that load in ticks."""
    scale = scale_for(stock.zone.carry_capacity)
    weights, weight_of_item = np.unique(stock.unit_weights, return_inverse=True)
    kinds, kind_of_line = np.unique(
        demand.quantities * len(weights) + weight_of_item[demand.items], return_inverse=True
    )
    carries, loads = np.zeros((2, len(kinds)), dtype=np.int64)
    for number, kind in enumerate(kinds.tolist()):
        quantity, weight = kind // len(weights), float(weights[kind % len(weights)])
        if weight:
            carries[number], rest = divmod(quantity - 1, scale.units_per_tour(weight))
            loads[number] = scale.ticks(weight, rest + 1)
    return carries[kind_of_line], loads[kind_of_line]


def places_of(aisle: Aisle, stillages: Ints) -> Ints:
    """Each stillage's place, given the stillage in each slot."""
    places = np.empty_like(stillages)
    places[stillages[np.lexsort((stillages, aisle.columns))]] = np.arange(len(stillages))
    return places


def replay_all(aisle: Aisle, orders: Orders, places: Ints) -> Floats:
    count = len(orders.one_tour)
    costs = np.empty(count)
    replay(aisle, orders, places, new_workspace(len(places)), np.arange(count), 0, count, costs)
    return costs


def line_exchange_costs(stock: Stock, demand: Demand) -> Floats:
    """What each line adds for each stillage on top of its own."""
    return demand.quantities * stock.unit_exchange_costs[demand.items]


def replayed_costs(stock: Stock, demand: Demand, layout: Ints, orders: Orders) -> Floats:
    """The total for each of the orders that were packed from `demand` and `layout`."""
    floor, slots = stock.zone.floor, layout[demand.items]
    handling = (
        line_exchange_costs(stock, demand) * floor.stillages_above[slots] + floor.reach_penalties[slots]
    )
    walking = replay_all(measure_aisle(stock.zone), orders, np.arange(stock.zone.slot_count))
    return walking + np.bincount(order_of_lines(demand), handling, len(demand))


def best_fixed_base(stock: Stock, orders: Orders, weights: Floats) -> float:
    """Where a base that never moves gives the least walking, by ever finer grids around the best so far."""
    zone = stock.zone
    aisle, places, space = measure_aisle(zone), np.arange(zone.slot_count), new_workspace(zone.slot_count)
    low, high = 0.0, float(zone.max_base_x)
    while True:
        step, sums = (high - low) / (LANES - 1), np.zeros(LANES)
        add_walking(aisle, orders, weights, places, space, low, step, sums)
        best = low + step * int(sums.argmin())
        if step < 0.05:
            return min(round(best, 2), zone.max_base_x)
        low, high = max(low, best - step), min(high, best + step)
