"""Where the base may stand."""

from typing import Literal, NamedTuple

BasePlacement = Literal["centre_line", "anywhere"]


class BaseArea(NamedTuple):
    """A rectangle, which is a line for a base on the centre line, and a point for one that is parked."""

    min_x: float
    max_x: float
    min_y: float
    max_y: float

    def nearest(self, x: float, y: float) -> tuple[float, float]:
        return min(max(x, self.min_x), self.max_x), min(max(y, self.min_y), self.max_y)
