"""What slotting gives. Costs are metres of walking per order."""

import re
from dataclasses import dataclass

# Holds the true mean with 95% confidence.
Interval = tuple[float, float]
# Where stillages come from when they enter the zone, and go to when they leave it.
RESERVE = "reserve"


def staging_place(number: int) -> str:
    return f"staging-{number}"


def is_staging(place: str) -> bool:
    return re.fullmatch("staging-[0-9]+", place) is not None


def slot_of(place: str) -> str | None:
    """None for the places of a move that are outside the shelves."""
    return None if place == RESERVE or is_staging(place) else place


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
    that a layout can pick. `order_share` is the share of all orders to which the costs apply; the others
    hold nothing that both layouts can pick.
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
    order_share: float = 1.0


@dataclass(frozen=True, slots=True)
class Round:
    """Moves, counted from 1, that end at a safe stop. `saving` is as in the estimate, and adds up."""

    first_step: int
    last_step: int
    saving: float | None


@dataclass(frozen=True, slots=True)
class Admission:
    """What a plan that brings items in saves on the average of all orders, with the trips to the reserve."""

    entering: tuple[str, ...]
    leaving: tuple[str, ...]
    visit_cost: float
    line_cost: float
    saving: float
    saving_interval: Interval | None


class Proposal:
    """Moves and what they save, in a zone or in a site."""

    __slots__ = ()
    moves: tuple[Move, ...]
    estimate: Estimate
    admission: Admission | None

    @property
    def lifts(self) -> int:
        return len(self.moves)

    def payback_orders(self, lift_cost: float, *, at_worst: bool = False) -> float | None:
        """After how many orders the saving has paid for the lifts, at `lift_cost` metres each, if ever.

        All orders count, also those that do not reach the zone. `at_worst` takes the low end of the saving.
        """
        found, share = (self.admission, 1.0) if self.admission else (self.estimate, self.estimate.order_share)
        saving = (found.saving_interval or (None,))[0] if at_worst else found.saving
        return self.lifts * lift_cost / (saving * share) if saving is not None and saving > 0 else None

    def payback_days(self, lift_cost: float, orders_per_day: float) -> float | None:
        orders = self.payback_orders(lift_cost)
        return orders / orders_per_day if orders is not None and orders_per_day else None


@dataclass(frozen=True, slots=True)
class Plan(Proposal):
    """A layout, and the moves that lead to it.

    `relocated` counts the items that end up elsewhere, with those that enter or leave the zone. `cutoff`
    is the one that the correlation policy used. `free_base_saving` is what an order in this layout would save
    besides, if a base that keeps to the centre line could stand anywhere.
    """

    assignment: dict[str, str]
    unslotted: tuple[str, ...]
    moves: tuple[Move, ...]
    relocated: int
    staging_places: int
    best_fixed_base_x: float
    estimate: Estimate
    cutoff: float | None = None
    rounds: tuple[Round, ...] = ()
    free_base_saving: float | None = None
    admission: Admission | None = None
