"""Cut the base area into cells, and shorten the legs so that one sum bounds a route's cost in a whole cell.

At a route's best base, its cost has no slope along any line that stays in the area. The tangents to its legs
there therefore add up to that very cost at the cell's centre, and shortening each leg to its lowest tangent
gives a bound whose error falls with the square of the cell's size. A best base on an edge has a slope across
the edge, one in a corner has two, and one at the origin has a kink. So every cell that touches an edge has
its centre on it, and the corners and the origin are centres. Cutting in three keeps them so.
"""

import numpy as np

from upick.engine.arrays import Floats
from upick.engine.jit import bare, bare_inlined, bare_part
from upick.engine.routing.ring.walk import Ring, distance
from upick.engine.zone.base import BaseArea

# A proof holds to within this many metres.
TOLERANCE = 1e-6
# A cell is a row of its centre's x and y, and how far it reaches to either side in x and in y.
MAX_FIRST_CELLS = 15
# In a cell this small the bound is as close to the cost as rounding lets it be.
_SMALLEST = 1e-7


@bare_inlined
def _put(cells: Floats, place: int, x: float, y: float, reach_x: float, reach_y: float) -> None:
    cells[place, 0], cells[place, 1], cells[place, 2], cells[place, 3] = x, y, reach_x, reach_y


@bare
def first_cells(area: BaseArea, cells: Floats) -> int:
    """Cover the area, with more cells along its longer side. Returns how many."""
    length, width = area.max_x - area.min_x, area.max_y - area.min_y
    along = 0 if not length else 4 if length >= width else 2
    across = 0 if not width else 2 if length >= width else 4
    reach_x, reach_y, count = length / max(2 * along, 1), width / max(2 * across, 1), 0
    for column in range(along + 1):
        for row in range(across + 1):
            x, y = area.min_x + 2 * column * reach_x, area.min_y + 2 * row * reach_y
            _put(cells, count, min(x, area.max_x), min(y, area.max_y), reach_x, reach_y)
            count += 1
    return count


@bare
def cut_cell(area: BaseArea, cell: Floats, finer: Floats, count: int) -> int:
    """Cut a cell's longer side in three, and add the parts to the `count` in `finer`. Returns their count."""
    x, y, reach_x, reach_y = cell[0], cell[1], cell[2], cell[3]
    if max(reach_x, reach_y) > _SMALLEST:
        dx, dy = (2 * reach_x / 3, 0.0) if reach_x >= reach_y else (0.0, 2 * reach_y / 3)
        for side in (0, -1, 1):
            if area.min_x <= x + side * dx <= area.max_x and area.min_y <= y + side * dy <= area.max_y:
                _put(finer, count, x + side * dx, y + side * dy, reach_x - dx, reach_y - dy)
                count += 1
    return count


@bare_part
def _lowest_tangent(area: BaseArea, cell: Floats, x: float, y: float) -> float:
    """Of the leg to a point. It touches at a corner, since those turn the leg furthest."""
    dx, dy, least = cell[0] - x, cell[1] - y, np.inf
    for touch_x in (max(dx - cell[2], area.min_x - x), min(dx + cell[2], area.max_x - x)):
        touch_y = max(dy - cell[3], area.min_y - y)
        least = min(least, (touch_x * dx + touch_y * dy) / max(distance(touch_x, touch_y), 1e-100))
        if cell[3]:
            touch_y = min(dy + cell[3], area.max_y - y)
            least = min(least, (touch_x * dx + touch_y * dy) / max(distance(touch_x, touch_y), 1e-100))
    return least


@bare
def shorten_legs(ring: Ring, cell: Floats, to_base: Floats) -> float:
    """Write the shortened legs to `to_base`, and return the base move, shortened alike."""
    for stop in range(len(ring.x)):
        to_base[stop] = _lowest_tangent(ring.area, cell, ring.x[stop], ring.y[stop])
    return ring.base_move_rate * _lowest_tangent(ring.area, cell, 0.0, 0.0)
