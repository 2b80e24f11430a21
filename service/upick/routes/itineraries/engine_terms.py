"""Translate between stops and the engine's lines and costs."""

from collections.abc import Iterable
from typing import NamedTuple

from upick.engine import Cost
from upick.routes.itineraries.schemas import CostAnswer, Method, Source

# Finer than the millimetre promised, and coarse enough to hide floating-point dust.
DECIMALS = 6
_COST_PARTS = tuple(CostAnswer.model_fields)


class Routing(NamedTuple):
    """What the caller asked of the router. The fields are those of `route_order`."""

    method: Method = "best"
    base_x: float | None = None
    base_y: float | None = None
    prove: bool = False


def line_names(sources: Iterable[Source]) -> dict[Source, str]:
    """The engine adds up lines of one name. No SKU ends in a space, so spaces tell its sources apart."""
    names: dict[Source, str] = {}
    seen: dict[str, int] = {}
    for source in sources:
        if source not in names:
            sku = source.sku
            earlier = seen[sku] = seen.get(sku, -1) + 1
            names[source] = sku + " " * earlier
    return names


def cost_answer(cost: Cost) -> CostAnswer:
    return CostAnswer(**{part: round(getattr(cost, part), DECIMALS) for part in _COST_PARTS})
