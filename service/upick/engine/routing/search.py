"""Search for the tours and the base of an order of up to `MAX_STOPS` stops."""

from upick.engine.arrays import Ints
from upick.engine.routing.annealing import anneal, nearest_stops
from upick.engine.routing.ring_cut import cut_ring
from upick.engine.routing.stop_sets import distances_between
from upick.engine.routing.walk import Ring, walk_cost

# Where the further runs start, as shares of the aisle away from the first.
_BASE_OFFSETS = (-0.3, 0.3, -0.1)
_ROUNDS = 4
_AGREEING_RUNS = 3
_STEPS_AT_20_STOPS = 200
_GROWTH = 2.3


def search(ring: Ring, walk: Ints, base_x: float, effort: float = 1.0) -> tuple[Ints, float]:
    """Anneal the given walk, and cuts of the ring from other bases, in rounds.

    The cost has several minima over the base, hence the spread. Runs never learn from one another, so when
    most end at the same best cost the order is an easy one, and the search stops.
    """
    count = len(ring.x)
    between = distances_between(ring)
    nearest = nearest_stops(between, count)
    steps = 1 + int(effort * _STEPS_AT_20_STOPS * (count / 20) ** _GROWTH)
    runs = [(0.0, walk, base_x)]
    for offset in _BASE_OFFSETS:
        start_x = base_x + offset * (ring.max_base_x - ring.min_base_x)
        start_x = min(max(start_x, ring.min_base_x), ring.max_base_x)
        runs.append((0.0, cut_ring(ring, start_x)[0], start_x))
    for round_ in range(_ROUNDS):
        for number, (_, start, start_x) in enumerate(runs):
            walk, base_x = anneal(ring, between, nearest, start, start_x, steps, round_ * 100 + number)
            runs[number] = (walk_cost(ring, walk, base_x), walk, base_x)
        runs.sort(key=lambda run: run[0])
        if runs[_AGREEING_RUNS - 1][0] < runs[0][0] + 1e-4:
            break
        del runs[_AGREEING_RUNS:]
    return runs[0][1:]
