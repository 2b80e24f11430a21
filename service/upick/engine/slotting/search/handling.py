"""The part of an order's cost that each stillage has by itself: replenishment and reach."""

from typing import NamedTuple

import numpy as np

from upick.engine.arrays import Floats
from upick.engine.jit import bare_inlined


class Handling(NamedTuple):
    """By stillage, for the mean order: what each stillage on top adds in `exchanges`, and its `lines`.

    By slot: the `stillages_above`, and the `reach_penalties` for each line.
    """

    exchanges: Floats
    lines: Floats
    stillages_above: Floats
    reach_penalties: Floats


@bare_inlined
def handling_cost(handling: Handling, stillage: int, slot: int) -> float:
    what, where = np.uint64(stillage), np.uint64(slot)
    replenishment = handling.exchanges[what] * handling.stillages_above[where]
    return float(replenishment + handling.lines[what] * handling.reach_penalties[where])
