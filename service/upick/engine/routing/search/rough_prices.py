"""Price the stops so that the best tours of a pool are about as long as the prices of their stops.

Each tour is walked in a share that falls steeply with its excess over its price. Stop after stop, the price
is set so that the shares of its tours add up to one. That is quicker than the linear programme of a proof,
and a search needs no guarantee. As there, a tour as such has a price too, which makes the shares add up
to at least the fewest tours that the load needs.
"""

import math

import numpy as np
from numpy.typing import NDArray

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import bare_part, kernel
from upick.engine.routing.ring.stop_sets import at
from upick.engine.routing.ring.walk import Ring
from upick.engine.routing.search.pool import Records, next_stop

# The excess that makes a share e times smaller, as a share of the length per stop: at first, and at last.
_SOFT, _SHARP = 0.2, 0.03
# Tours whose excess is more than so many times that are left out of a stage.
_NEGLECTED = 12
_PASSES = 8
# Going a little too far at each step ends sooner.
_OVERSHOOT = 1.3

# For each stop, a row of the tours that call there.
_Visitors = NDArray[np.int32]


@bare_part
def _set_excesses(tours: Records, prices: Floats) -> None:
    for place in range(len(tours)):
        early, late = tours[place]["early"], tours[place]["late"]
        excess = tours[place]["length"] - prices[len(prices) - 1]
        while early | late:
            stop, early, late = next_stop(early, late)
            excess -= prices[at(stop)]
        tours[place]["excess"] = excess


@bare_part
def _share(
    tours: Records, scale: float, limit: float, shares: Floats, visitors: _Visitors, counts: Ints
) -> int:
    """Give shares to the tours with an excess under the limit, and list them by stop. Returns how many."""
    for stop in range(len(counts)):
        counts[stop] = 0
    count = 0
    for place in range(len(tours)):
        early, late, excess = tours[place]["early"], tours[place]["late"], tours[place]["excess"]
        if excess < limit:
            shares[count] = math.exp(min(-excess / scale, 300.0))
            while early | late:
                stop, early, late = next_stop(early, late)
                visitors[at(stop), at(counts[at(stop)])] = count
                counts[at(stop)] += 1
            count += 1
    return count


@bare_part
def _balance(
    shares: Floats, visitors: _Visitors, counts: Ints, prices: Floats, fewest: int, scale: float
) -> None:
    for stop in range(len(counts)):
        total = 1e-9
        for place in range(counts[stop]):
            total += shares[at(visitors[stop, place])]
        rise = -math.log(total) * (_OVERSHOOT if 0.3 < total < 3 else 1.0)
        factor, prices[stop] = math.exp(rise), prices[stop] + scale * rise
        for place in range(counts[stop]):
            shares[at(visitors[stop, place])] *= factor
    total = 1e-9
    for place in range(len(shares)):
        total += shares[place]
    rise = max(math.log(fewest / total), -prices[len(counts)] / scale)
    factor, prices[len(counts)] = math.exp(rise), prices[len(counts)] + scale * rise
    for place in range(len(shares)):
        shares[place] *= factor


@kernel
def price_roughly(
    ring: Ring, tours: Records, to_base: Floats, walking: float, fewest: int, stages: int
) -> tuple[float, float]:
    """Set the tours' excesses. Returns the price of the whole order, and that of a tour as such.

    The first prices share out `walking`, the length of a known route, by how far each load is carried.
    """
    count = len(to_base)
    prices, shares = np.empty(count + 1), np.empty(len(tours))
    visitors, counts = np.empty((count, len(tours)), np.int32), np.empty(count, np.int64)
    total = 0.0
    for stop in range(count):
        prices[stop] = (to_base[stop] + 0.01) * (ring.loads[stop] / ring.capacity + 0.02)
        total += prices[stop]
    for stop in range(count):
        prices[stop] *= walking / total
    prices[count] = 0.0
    for stage in range(stages):
        scale = walking / count * _SOFT * math.exp(math.log(_SHARP / _SOFT) * stage / (stages - 1))
        _set_excesses(tours, prices)
        shared = _share(tours, scale, _NEGLECTED * scale if stage else np.inf, shares, visitors, counts)
        for _ in range(_PASSES if stage else 3):
            _balance(shares[:shared], visitors, counts, prices, fewest, scale)
    _set_excesses(tours, prices)
    total = fewest * prices[count]
    for stop in range(count):
        total += prices[stop]
    return total, prices[count]
