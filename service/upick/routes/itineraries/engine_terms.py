"""Translate between stops and the engine's lines and costs."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from upick.engine import Cost
from upick.routes.itineraries.schemas import CostAnswer, Method, Source

# Finer than the millimetre promised, and coarse enough to hide floating-point dust.
DECIMALS = 6


class Routing(NamedTuple):
    """What the caller asked of the router. The fields are those of `route_order`."""

    method: Method = "best"
    base_x: float | None = None
    base_y: float | None = None
    prove: bool = False


def line_names(sources: Iterable[Source]) -> dict[Source, str]:
    """The engine adds up lines of one name. No SKU ends in a space, so spaces tell its sources apart."""
    names: dict[Source, str] = {}
    seen = Counter[str]()
    for source in sources:
        if source not in names:
            names[source] = source.sku + " " * seen[source.sku]
            seen[source.sku] += 1
    return names


def cost_answer(cost: Cost) -> CostAnswer:
    return CostAnswer(**{part: round(getattr(cost, part), DECIMALS) for part in CostAnswer.model_fields})
