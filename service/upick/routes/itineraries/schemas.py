from typing import Literal, NamedTuple

from pydantic import Field

from upick.api.fields import Answer
from upick.zones.schemas import Geometry

Method = Literal["best", "sweep"]
ShortReason = Literal["empty", "damaged", "wrong_item", "not_found", "other"]


class Source(NamedTuple):
    """What is picked, and from where. Lines of one source add up. None means: as the item has it."""

    sku: str
    fixed_slot: str | None = None
    own_weight: float | None = None


class Share(Answer):
    compartment: int
    quantity: int
    picked: int | None = None


class StopAnswer(Answer):
    stop_id: int
    slot: str | None = Field(description="Null while the item has no slot.")
    sku: str
    quantity: int
    load: float = Field(description="What the picker carries after this stop.")
    name: str | None
    barcode: str | None
    barcodes: tuple[str, ...] = Field(default=(), description="The item's further barcodes.")
    unit_weight: float
    picked: int | None = Field(default=None, description="Null until the stop is confirmed.")
    short_reason: ShortReason | None = None
    counted_by: str | None = Field(default=None, description="The terminal that sent the count, if named.")
    moved_from: str | None = Field(
        default=None, description="The slot of an earlier revision, if it has moved."
    )
    unavailable: Literal["no_slot", "too_heavy", "empty"] | None = Field(
        default=None, description="Why the stop cannot be picked at present. Such stops come last."
    )
    waiting_for: Literal["move", "exchange"] | None = Field(
        default=None, description="What a driver has to finish before an unavailable stop comes back."
    )
    fixed_slot: str | None = Field(
        default=None, description="The slot that the line named, if it is not the item's own."
    )
    own_weight: float | None = Field(
        default=None, description="The unit weight that the line named, if it is not the item's own."
    )
    shares: tuple[Share, ...] = Field(
        default=(), description="In a batch, what goes into each compartment. The most urgent comes first."
    )

    @property
    def source(self) -> Source:
        return Source(self.sku, self.fixed_slot, self.own_weight)


# Every field in its place, with its default if it has one.
BLANK_STOP = {name: field.default for name, field in StopAnswer.model_fields.items()}


class TourAnswer(Answer):
    load: float
    distance: float
    stops: list[StopAnswer]


class BaseAnswer(Answer):
    x: float
    y: float = 0.0


class CostAnswer(Answer):
    walking: float
    base_move: float
    replenishment: float
    reach: float = 0.0
    total: float


class Itinerary(Answer):
    base: BaseAnswer
    tours: list[TourAnswer]
    cost: CostAnswer
    proven_optimal: bool
    sweep_cost: float = Field(description="The total of the paper's sweep from a base at x = 0.")
    geometry: Geometry = Field(description="The zone as it was when the tours were computed.")

    @property
    def stops(self) -> list[StopAnswer]:
        return [stop for tour in self.tours for stop in tour.stops]
