"""What slotting takes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from upick.engine.batching import DEFAULT_QUEUE_DEPTH

Policy = Literal["random", "horizontal", "vertical", "upper_lower", "correlation", "radial", "optimized"]
Fill = Literal["horizontal", "vertical"]
Cutoff = float | Literal["auto"]
# Told the share of the work that is done. An exception that it raises ends the work.
Progress = Callable[[float], None]

POLICIES: tuple[Policy, ...] = get_args(Policy)
DEFAULT_CUTOFF = 0.7


@dataclass(frozen=True, slots=True)
class Item:
    """A SKU and the `slot` where it stands now. It keeps that slot if `pinned`.

    With a `level` or a `size`, it goes only into slots that have the same.
    """

    sku: str
    unit_weight: float = 1.0
    units_per_stillage: int | None = None
    slot: str | None = None
    pinned: bool = False
    level: int | None = None
    size: str | None = None


@dataclass(frozen=True, slots=True)
class Rules:
    """Slots that take no item, and the kilograms that a full stillage above level 1 may hold.

    A base serves up to `orders_per_base` orders at once, which may weigh `base_weight_limit` in all.
    """

    blocked_slots: Collection[str] = ()
    upper_weight_limit: float | None = None
    orders_per_base: int = 1
    base_weight_limit: float | None = None


class Batching(NamedTuple):
    """How orders share a base: the oldest of `queue_depth` waiting ones leaves with its best companions."""

    compartments: int = 1
    max_weight: float | None = None
    queue_depth: int = DEFAULT_QUEUE_DEPTH


NO_RULES = Rules()
