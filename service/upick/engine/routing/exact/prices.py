"""Put a price on each stop, so that no tour is shorter than the prices of its stops.

Any route then costs at least the sum of all prices. The highest such prices are the duals of a linear
programme that covers each stop once with fractions of tours, which the revised simplex method solves here.
Its last row asks for at least as many tours as the load needs, and so gives a price for a tour as such.

Proofs rely only on prices that were checked against every tour, so rounding here cannot make one wrong.
"""

from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats, Ints
from upick.engine.jit import bare, bare_inlined, bare_part
from upick.engine.routing.ring.stop_sets import at, first_stop, measure

# A tour that is shorter than its price by less than this does not lower the prices.
NEGLIGIBLE = 1e-9
# The tour of no stops stands for the tours beyond the fewest.
_SPARE = 0
# An entering tour is the best of about so many.
_BLOCK = 150


class Basis(NamedTuple):
    """The current tours, the share in which each is walked, and the inverse of their matrix."""

    tours: Ints
    shares: Floats
    inverse: Floats
    lengths: Floats
    entering: Floats


def first_basis(stops: int, fewest_tours: int) -> Basis:
    """A tour for each stop. Covering each a little more than once, unevenly, keeps pivots from stalling."""
    inverse = np.eye(stops + 1)
    inverse[stops], inverse[stops, stops] = 1, -1
    shares = 1 + 1e-6 * (1 + np.arange(stops + 1) ** 2 * 0.618034 % 1)
    shares[stops] = shares[:stops].sum() - fewest_tours
    tours = np.array([*(1 << stop for stop in range(stops)), _SPARE], np.int64)
    return Basis(tours, shares, inverse, np.empty(stops + 1), np.empty(stops + 1))


@bare_inlined
def price_of(tour: int, prices: Floats) -> float:
    price: float = prices[len(prices) - 1] if tour != _SPARE else -prices[len(prices) - 1]
    while tour:
        price, tour = price + prices[at(first_stop(tour))], tour & (tour - 1)
    return price


@bare
def measure_all(tours: Ints, between: Floats, to_base: Floats, loads: Ints, lengths: Floats) -> None:
    for place in range(len(tours)):
        lengths[place] = measure(tours[place], between, to_base, loads)[0] if tours[place] else 0.0


@bare_part
def _pivot(basis: Basis, tour: int, length: float, prices: Floats) -> bool:
    """Walk as much of a tour as can be, in place of the first that this crowds out."""
    inverse, entering, rows = basis.inverse, basis.entering, len(prices)
    leaving, share = -1, np.inf
    for row in range(rows):
        entering[row] = price_of(tour, inverse[row])
        if entering[row] > 1e-7 and basis.shares[row] < share * entering[row]:
            leaving, share = row, basis.shares[row] / entering[row]
    if leaving < 0:
        return False
    excess, scale = length - price_of(tour, prices), 1 / entering[leaving]
    for column in range(rows):
        inverse[leaving, column] *= scale
        prices[column] += excess * inverse[leaving, column]
    for row in range(rows):
        if row != leaving and abs(entering[row]) > 1e-13:
            basis.shares[row] = max(basis.shares[row] - share * entering[row], 0.0)
            factor, target, source = entering[row], inverse[row], inverse[leaving]
            for column in range(rows):
                target[column] -= factor * source[column]
    basis.tours[leaving], basis.lengths[leaving], basis.shares[leaving] = tour, length, share
    return True


@bare
def set_prices(basis: Basis, tours: Ints, lengths: Floats, prices: Floats, excesses: Floats) -> int:
    """Find the highest prices that these tours allow, and each tour's excess over them. Returns the steps."""
    rows = len(prices)
    for column in range(rows):
        prices[column] = 0.0
        for row in range(rows):
            prices[column] += basis.lengths[row] * basis.inverse[row, column]
    steps, place = 0, 0
    for _ in range(100 * rows):
        chosen, length, lowest = _SPARE, 0.0, min(prices[rows - 1], -NEGLIGIBLE)
        found = lowest < -NEGLIGIBLE
        for seen in range(len(tours)):
            if found and seen >= _BLOCK:
                break
            place, steps = place + 1 if place + 1 < len(tours) else 0, steps + 4
            excess = lengths[place] - price_of(tours[place], prices)
            if excess < lowest:
                chosen, length, lowest, found = tours[place], lengths[place], excess, True
        if not (found and _pivot(basis, chosen, length, prices)):
            break
        steps += rows * rows // 2
    prices[rows - 1] = max(prices[rows - 1], 0.0)
    for place in range(len(tours)):
        excesses[place] = lengths[place] - price_of(tours[place], prices)
    return steps
