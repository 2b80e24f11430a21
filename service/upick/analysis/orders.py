"""The orders of one export or several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from upick.engine import Demand
from upick.engine.arrays import Ints
from upick.files import History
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
    lines: dict[str, dict[str, int]] = {}
    placed: dict[str, int] = {}
    for history in histories:
        demand = history.demand
        for number, order_id in enumerate(history.order_ids):
            lines.setdefault(order_id, {}).update(demand.order(number))
        if history.times is not None:
            placed.update(zip(history.order_ids, history.times.tolist(), strict=True))
    times = np.array([placed[order_id] for order_id in lines]) if len(placed) == len(lines) else None
    return _in_sequence(Demand.from_orders(lines.values()), times)


def _in_sequence(demand: Demand, times: Ints | None) -> Orders:
    return Orders(in_time_order(demand, times), None if times is None else np.sort(times))
