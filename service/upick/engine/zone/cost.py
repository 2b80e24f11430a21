"""What an order costs, in metres of walking: the paper's equation 15, and the reach to high and low slots."""

from dataclasses import dataclass

from upick.engine.zone.zone import Zone


@dataclass(frozen=True, slots=True)
class Cost:
    """The cost of an order, in metres of walking."""

    walking: float
    base_move: float
    replenishment: float
    reach: float = 0.0

    @property
    def total(self) -> float:
        return self.walking + self.base_move + self.replenishment + self.reach


def base_move_rate(zone: Zone) -> float:
    """What it costs to park the base one metre further from (0, 0). A base that never moves costs nothing."""
    return 1 / zone.base_speed_factor if zone.fixed_base_x is None else 0.0


def exchange_cost(zone: Zone, quantity: float, units_per_stillage: int | None = None) -> float:
    """What picking `quantity` units adds for each stillage on top: their share of lifting it off."""
    return zone.lower_row_penalty * quantity / (units_per_stillage or zone.units_per_stillage)
