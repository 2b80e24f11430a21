"""Choose a zone for each line that several could pick, so that the order as a whole costs least.

A zone's cost depends only on which of these lines it gets. So each zone prices each subset once, and the
subsets are put together zone by zone. Where that would be too many routes, a few lines are chosen at a time.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache

# What a zone costs with these of the lines, beside those that are its own anyway.
Price = Callable[[str, frozenset[int]], float]

_MOST_AT_ONCE = 12
_FEW = 4


def cheapest_zones(choices: Sequence[Sequence[str]], price: Price, most_routes: int) -> list[str]:
    """`choices` are each line's zones. It is exact if pricing `most_routes` routes is enough for that."""
    priced = cache(price)
    chosen, lines = [zones[0] for zones in choices], range(len(choices))
    offers = Counter(zone for zones in choices for zone in zones)
    if len(lines) <= _MOST_AT_ONCE and sum(2**count for count in offers.values()) <= most_routes:
        return _best_for(lines, chosen, choices, priced)

    def total(trial: Sequence[str]) -> float:
        return sum(priced(zone, frozenset(k for k in lines if trial[k] == zone)) for zone in offers)

    def trials() -> Iterator[list[str]]:
        for zone in offers:
            yield [zone if zone in choices[k] else chosen[k] for k in lines]
            others = [[other for other in zones if other != zone] for zones in choices]
            yield [max(others[k], key=chosen.count) if chosen[k] == zone else chosen[k] for k in lines]
        for first in lines[:: _FEW // 2]:
            yield _best_for(lines[first : first + _FEW], chosen, choices, priced)

    # Start in the zones that are visited anyway, and then in those that have most of the lines.
    ranks = {zone: (priced(zone, frozenset()) > 0, count) for zone, count in offers.items()}
    chosen = [max(zones, key=ranks.__getitem__) for zones in choices]
    least, has_improved = total(chosen), True
    while has_improved:
        has_improved = False
        for trial in trials():
            if (cost := total(trial)) < least - 1e-9:
                chosen, least, has_improved = trial, cost, True
            if priced.cache_info().misses >= most_routes:
                return chosen
    return chosen


def _best_for(
    free: range, chosen: Sequence[str], choices: Sequence[Sequence[str]], price: Price
) -> list[str]:
    """The best zones for the `free` lines, while the others stay."""
    # By the lines that have a zone so far, as bits: the least cost, and which lines each zone took.
    best: dict[int, tuple[float, tuple[tuple[str, int], ...]]] = {0: (0.0, ())}

    def lines_in(bits: int) -> list[int]:
        return [line for bit, line in enumerate(free) if bits >> bit & 1]

    for zone in sorted({zone for line in free for zone in choices[line]}):
        staying = frozenset(k for k, own in enumerate(chosen) if own == zone and k not in free)
        offered = sum(1 << bit for bit, line in enumerate(free) if zone in choices[line])
        last_chance = sum(1 << bit for bit, line in enumerate(free) if zone == max(choices[line]))
        costs = {bits: price(zone, staying.union(lines_in(bits))) for bits in _subsets(offered)}
        earlier, best = best, {}
        for settled, (cost, taken) in earlier.items():
            for extra in _subsets(offered & ~settled & ~last_chance):
                bits = extra | last_chance & ~settled
                if settled | bits not in best or cost + costs[bits] < best[settled | bits][0]:
                    best[settled | bits] = cost + costs[bits], (*taken, (zone, bits))
    ((_, taken),) = best.values()
    found = {line: zone for zone, bits in taken for line in lines_in(bits)}
    return [found.get(line, zone) for line, zone in enumerate(chosen)]


def _subsets(bits: int) -> Iterator[int]:
    subset = bits
    while subset:
        yield subset
        subset = (subset - 1) & bits
    yield 0
