"""What slotting gives. Costs are metres of walking per order."""

from dataclasses import dataclass

# Holds the true mean with 95% confidence.
Interval = tuple[float, float]
# Where stillages come from when they enter the zone, and go to when they leave it.
RESERVE = "reserve"


@dataclass(frozen=True, slots=True)
class Move:
    """One lift, of an empty stillage if `sku` is None. A place is a slot, `staging-1`, …, or `reserve`."""

    sku: str | None
    source: str
    target: str


@dataclass(frozen=True, slots=True)
class Estimate:
    """The mean cost of `orders` recent orders, cut down to the lines that both layouts can pick.

    `current` and `saving` are None while nothing that was ordered is slotted, and `proposed` is None with
    no orders. The history is `thin` when it has too few orders to tell; with very few, none can be kept from
    the search, so `unseen` is false and there are no intervals. A coverage is the share of the recent lines
    that a layout can pick.
    """

    current: float | None = None
    proposed: float | None = None
    saving: float | None = None
    current_interval: Interval | None = None
    proposed_interval: Interval | None = None
    saving_interval: Interval | None = None
    orders: int = 0
    unseen: bool = False
    thin: bool = True
    current_coverage: float = 0.0
    proposed_coverage: float = 0.0


@dataclass(frozen=True, slots=True)
class Plan:
    """A layout, and the moves that lead to it.

    `relocated` counts the items that end up elsewhere, with those that enter or leave the zone. `cutoff`
    is the one that the correlation policy used.
    """

    assignment: dict[str, str]
    unslotted: tuple[str, ...]
    moves: tuple[Move, ...]
    relocated: int
    staging_places: int
    best_fixed_base_x: float
    estimate: Estimate
    cutoff: float | None = None

    @property
    def lifts(self) -> int:
        return len(self.moves)

    def payback_orders(self, lift_cost: float) -> float | None:
        """After how many orders the saving has paid for the lifts, at `lift_cost` metres each, if ever."""
        saving = self.estimate.saving
        return self.lifts * lift_cost / saving if saving is not None and saving > 0 else None
