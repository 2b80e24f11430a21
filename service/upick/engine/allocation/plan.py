"""What a site plan gives. Costs are metres of walking per order, with the visits to zones."""

from dataclasses import dataclass

from upick.engine.allocation.site import Place
from upick.engine.slotting.judging.plan import Estimate, Move, Proposal, Round

# The search keeps to the limit on a sample of the routes, and this much is lost in rounding.
_LEEWAY = 0.005


@dataclass(frozen=True, slots=True)
class SiteMove(Move):
    """A staging place is by the zone that its stillage was lifted in, and the reserve is by every zone."""

    source_zone: str
    target_zone: str


@dataclass(frozen=True, slots=True)
class ZoneLoad:
    """A zone's `work` is its metres on the average order, and `visits` the share of orders that it is in."""

    items: int
    work: float
    visits: float


@dataclass(frozen=True, slots=True)
class Loads:
    """A layout on the orders of the estimate."""

    zones: dict[str, ZoneLoad]
    imbalance: float
    zones_per_order: float


@dataclass(frozen=True, slots=True)
class Balance:
    """The limit on the imbalance, and what the plan `reached` on the orders that it was made for."""

    limit: float
    reached: float
    busiest_zone: str

    @property
    def met(self) -> bool:
        return self.reached <= self.limit + _LEEWAY

    @property
    def detail(self) -> str:
        found = f"zone {self.busiest_zone} has {self.reached:.2f} times the mean work of the earlier orders"
        if self.met:
            return f"The busiest zone is within the limit of {self.limit:g}: {found}."
        return (
            f"No layout was found within the limit of {self.limit:g}. In the nearest, {found}. One very busy "
            "item, a small zone, pins and rules, or a limit on the moves can each be the cause."
        )


@dataclass(frozen=True, slots=True)
class SitePlan(Proposal):
    """As a zone's `Plan`. `lift_cost` is the mean for its lifts, with the drives between zones."""

    assignment: dict[str, Place]
    unslotted: tuple[str, ...]
    moves: tuple[SiteMove, ...]
    rounds: tuple[Round, ...]
    relocated: int
    changing_zone: int
    staging_places: int
    lift_cost: float
    estimate: Estimate
    current: Loads | None
    proposed: Loads | None
    balance: Balance
    admission: None = None
