"""A zone's distances, in the form that replaying an order needs."""

from typing import NamedTuple

from upick.engine.arrays import Ints
from upick.engine.lanes import Singles


class Aisle(NamedTuple):
    """Columns in ring order. `legs[a, b]` holds their distance, and the least detour to the base.

    No base is best further than `pull` in front of an order's first stop. `columns` gives each slot's
    column. A free base is looked for within `spacing` of the best of its first places.
    """

    x: Singles
    y: Singles
    legs: Singles
    columns: Ints
    column_starts: Ints
    capacity: int
    min_base_x: float
    max_base_x: float
    max_base_y: float
    base_move_rate: float
    pull: float
    spacing: float
