"""What the router takes and gives. Distances are metres, and weights are kilograms."""

from dataclasses import dataclass

from upick.engine.zone import Cost


@dataclass(frozen=True, slots=True)
class Line:
    """Units of one SKU to pick from a slot. `units_per_stillage` overrides that of the zone."""

    sku: str
    slot: str
    quantity: int
    unit_weight: float = 1.0
    units_per_stillage: int | None = None


@dataclass(frozen=True, slots=True)
class Stop:
    """One visit to a slot. `load` is what the picker carries on leaving it."""

    sku: str
    slot: str
    quantity: int
    load: float


@dataclass(frozen=True, slots=True)
class Tour:
    """A walk from the base and back to it."""

    stops: tuple[Stop, ...]
    load: float
    distance: float


@dataclass(frozen=True, slots=True)
class Route:
    """How to pick an order.

    `sweep_cost` is the total for the paper's sweep from a base left at the origin. `paper_cost` is that
    for the paper's whole method, which moves the base along the centre line unless it is fixed or parked.
    """

    base_x: float
    tours: tuple[Tour, ...]
    cost: Cost
    proven_optimal: bool
    sweep_cost: float
    base_y: float = 0.0
    paper_cost: float = 0.0
