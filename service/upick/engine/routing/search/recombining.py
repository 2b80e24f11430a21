"""Put a route together from the tours of different runs, each of which got only a part of the order right.

This goes round the ring once, with many partial routes. At each stop, those that lack it take on one of the
tours that begin there. Prices make routes comparable that have covered different stops, and the dearest go.
"""

import math

import numpy as np

from upick.engine.arrays import Ints
from upick.engine.jit import bare_part, kernel
from upick.engine.routing.ring.doors import settle
from upick.engine.routing.ring.stop_sets import MAX_STOPS, at
from upick.engine.routing.ring.walk import BASE, Found, Ring
from upick.engine.routing.search.pool import Records, address, measure_tours, next_stop
from upick.engine.routing.search.rough_prices import price_roughly

# A partial route: the stops covered, the load left, its latest tour, and where the ones before are noted.
_PARTIAL = np.dtype(
    [(name, "i8") for name in ("early", "late", "load", "tour", "before")] + [("excess", "f8")]
)
_NONE = -1
# How many partial routes are followed at most. Both are powers of two.
_FEW_ROUTES, _MANY_ROUTES = 512, 1024
# Rough prices make some excesses negative, so a part may be this much over, in the length per stop.
_LEEWAY = 0.3


def recombine(ring: Ring, tours: Records, known: Found) -> Found:
    """The best route found among the tours at the base of a known one, which it is at worst."""
    stops, (_, base, cost), load = len(ring.x), known, sum(ring.loads.tolist())
    walking, to_base = cost - ring.base_move_rate * math.hypot(*base), np.empty(stops)
    if walking < 1e-6:
        return known
    measure_tours(ring, tours, base, to_base)
    fewest = -(-load // ring.capacity)
    price, tour_price = price_roughly(ring, tours, to_base, walking, fewest, 3 + stops // 30)
    allowance = walking - price + _LEEWAY * walking / stops
    tours = tours[tours["excess"] < allowance]
    tours = tours[np.lexsort((tours["excess"], tours["first"]))]
    room = _FEW_ROUTES if stops <= MAX_STOPS else _MANY_ROUTES
    walk = _cover(tours, stops, load, ring.capacity, tour_price, allowance, room)
    found = settle(ring, walk, base) if len(walk) > 1 else known
    return found if found[2] < cost - 1e-7 else known


@bare_part
def _thin_out(routes: Records, places: Ints) -> tuple[int, float]:
    """Keep the routes that are cheaper than their mean. Returns how many, and that mean."""
    mean, count = 0.0, 0
    for place in range(len(routes)):
        mean += routes[place]["excess"] / len(routes)
    # Rounding must not keep them all.
    mean -= 1e-9 * (1 + abs(mean))
    for entry in range(len(places)):
        places[entry] = 0
    for place in range(len(routes)):
        if routes[place]["excess"] < mean:
            routes[count] = routes[place]
            places[address(places, routes, routes[count]["early"], routes[count]["late"])] = count + 1
            count += 1
    return count, mean


@bare_part
def _extend(
    routes: Records,
    tours: Records,
    stop: int,
    choices: tuple[int, int],
    capacity: int,
    tour_price: float,
    limit: float,
    longer: Records,
    places: Ints,
) -> int:
    """Write to `longer` the cheapest routes that cover the stop too, and return how many.

    `choices` are where its tours start and end, cheapest first. One that is too light to lower the number
    of tours still needed adds the price of a tour.
    """
    count = 0
    for entry in range(len(places)):
        places[entry] = 0
    for place in range(len(routes)):
        route = routes[place]
        has_it = (route["early"] >> stop if stop < MAX_STOPS else route["late"] >> stop - MAX_STOPS) & 1
        lightest = (route["load"] - 1) % capacity + 1
        for choice in range(_NONE if has_it else choices[0], _NONE + 1 if has_it else choices[1]):
            early, late, load, excess = route["early"], route["late"], route["load"], route["excess"]
            if not has_it:
                tour = tours[at(choice)]
                excess += tour["excess"]
                if excess >= limit:
                    break
                if early & tour["early"] or late & tour["late"]:
                    continue
                early, late, load = early | tour["early"], late | tour["late"], load - tour["load"]
                excess += tour_price if tour["load"] < lightest else 0.0
            if excess >= limit:
                continue
            entry = address(places, longer, early, late)
            if not places[entry]:
                places[entry] = count = count + 1
            elif longer[places[entry] - 1]["excess"] <= excess:
                continue
            new = longer[places[entry] - 1]
            new["early"], new["late"], new["load"], new["excess"] = early, late, load, excess
            new["tour"], new["before"] = choice, route["before"]
            if count == len(longer):
                count, limit = _thin_out(longer, places)
    return count


@kernel
def _cover(
    tours: Records, stops: int, load: int, capacity: int, tour_price: float, allowance: float, room: int
) -> Ints:
    """A walk of tours whose excesses stay under the allowance, or only its start if there is none."""
    routes, longer, places = np.empty(room, _PARTIAL), np.empty(room, _PARTIAL), np.empty(4 * room, np.int64)
    notes, noted, count, end = np.empty((stops * room, 2), np.int32), 0, 1, 0
    empty = routes[0]
    empty["early"], empty["late"], empty["load"], empty["before"], empty["excess"] = 0, 0, load, _NONE, 0.0
    for stop in range(stops):
        start = end
        while end < len(tours) and tours[end]["first"] == stop:
            end += 1
        count = _extend(
            routes[:count], tours, stop, (start, end), capacity, tour_price, allowance, longer, places
        )
        routes, longer = longer, routes
        for place in range(count):
            if routes[place]["tour"] != _NONE:
                notes[noted, 0], notes[noted, 1] = routes[place]["tour"], routes[place]["before"]
                routes[place]["before"], noted = noted, noted + 1
    walk, size, note = np.empty(2 * stops + 1, np.int64), 1, routes[0]["before"] if count else _NONE
    walk[0] = BASE
    while note != _NONE:
        early, late = tours[notes[note, 0]]["early"], tours[notes[note, 0]]["late"]
        while early | late:
            walk[size], early, late = next_stop(early, late)
            size += 1
        walk[size], size, note = BASE, size + 1, notes[note, 1]
    return walk[:size]
