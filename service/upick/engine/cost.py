"""What an order costs, in metres of walking: the paper's equation 15."""

from dataclasses import dataclass

from upick.engine.zone import Zone


@dataclass(frozen=True, slots=True)
class Cost:
    """The cost of an order, in metres of walking."""

    walking: float
    base_move: float
    replenishment: float

    @property
    def total(self) -> float:
        return self.walking + self.base_move + self.replenishment


def base_move_rate(zone: Zone) -> float:
    """What it costs to park the base one metre deeper. A base that never moves costs nothing."""
    return 1 / zone.base_speed_factor if zone.fixed_base_x is None else 0.0


def floor_cost(zone: Zone, quantity: float, units_per_stillage: int | None = None) -> float:
    """What picking `quantity` units from level 1 adds: their share of exchanging a lower stillage."""
    return zone.lower_row_penalty * quantity / (units_per_stillage or zone.units_per_stillage)
