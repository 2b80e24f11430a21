"""The orders of one export or several."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, repeat

import numpy as np

from upick.engine import Demand
from upick.engine.arrays import Ints
from upick.files import REUSE_DAYS, History
from upick.history.timeline import in_time_order


@dataclass(frozen=True)
class Orders:
    """Oldest first. `times` are seconds since 1970, or None unless every file has dates."""

    demand: Demand
    times: Ints | None


def merge(histories: Sequence[History]) -> Orders:
    """As in an import, a later file's line replaces an earlier one, so overlapping exports count once."""
    if len(histories) == 1:
        return _in_sequence(histories[0].demand, histories[0].times)
    reuses = _reuses(histories)
    lines: dict[tuple[str, int], dict[str, int]] = {}
    placed: dict[tuple[str, int], int] = {}
    for history in histories:
        demand = history.demand
        dates = repeat(math.inf) if history.times is None else history.times.tolist()
        keys = [
            (id_, bisect_right(reuses.get(id_, ()), date))
            for id_, date in zip(history.order_ids, dates, strict=False)
        ]
        for number, key in enumerate(keys):
            lines.setdefault(key, {}).update(demand.order(number))
        if history.times is not None:
            placed.update(zip(keys, history.times.tolist(), strict=True))
    times = np.array([placed[key] for key in lines]) if len(placed) == len(lines) else None
    return _in_sequence(Demand.from_orders(lines.values()), times)


def _reuses(histories: Sequence[History]) -> dict[str, list[int]]:
    """The times at which each order number returned, months later, as another order's."""
    versions = sorted(
        (order_id, time, file, number)
        for file, history in enumerate(histories)
        if history.times is not None
        for number, (order_id, time) in enumerate(zip(history.order_ids, history.times.tolist(), strict=True))
    )

    def skus(file: int, number: int) -> set[str]:
        history = histories[file]
        return {
            history.skus[item] for item in history.items[history.starts[number] : history.starts[number + 1]]
        }

    reuses: dict[str, list[int]] = {}
    for (before, then, *earlier), (order_id, time, *later) in pairwise(versions):
        is_late = order_id == before and time - then > REUSE_DAYS * 86_400
        # The same items in another file are the same order, with its date corrected.
        if is_late and (earlier[0] == later[0] or skus(*earlier) != skus(*later)):
            reuses.setdefault(order_id, []).append(time)
    return reuses


def _in_sequence(demand: Demand, times: Ints | None) -> Orders:
    return Orders(in_time_order(demand, times), None if times is None else np.sort(times))
