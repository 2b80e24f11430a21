"""The orders of one export or several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from upick.engine import Demand
from upick.engine.arrays import Ints
from upick.files import History


@dataclass(frozen=True)
class Orders:
    """`times` are seconds since 1970, or None unless every file has dates."""

    demand: Demand
    times: Ints | None


def merge(histories: Sequence[History]) -> Orders:
    """As in an import, a later file's line replaces an earlier one, so overlapping exports count once."""
    if len(histories) == 1:
        return Orders(histories[0].demand, histories[0].times)
    lines: dict[str, dict[str, int]] = {}
    placed: dict[str, int] = {}
    for history in histories:
        demand = history.demand
        for number, order_id in enumerate(history.order_ids):
            lines.setdefault(order_id, {}).update(demand.order(number))
        if history.times is not None:
            placed.update(zip(history.order_ids, history.times.tolist(), strict=True))
    if len(placed) < len(lines):
        return Orders(Demand.from_orders(lines.values()), None)
    by_time = sorted(lines, key=placed.__getitem__)
    return Orders(Demand.from_orders(map(lines.__getitem__, by_time)), np.sort(list(placed.values())))
