"""Cut lines that are too heavy for one visit into whole units."""

from upick.engine.routing.order import Pick
from upick.engine.routing.scale import Scale


def part(scale: Scale, pick: Pick, quantity: int) -> Pick:
    if quantity == pick.quantity:
        return pick
    return Pick(pick.slot, pick.sku, quantity, scale.ticks(pick.line.unit_weight, quantity), pick.line)


def full_carries(scale: Scale, picks: list[Pick]) -> list[Pick]:
    """Cut each heavy line into as many full carries as it makes, and the rest."""
    parts = []
    for pick in picks:
        if pick.load <= scale.capacity:
            parts.append(pick)
            continue
        per_tour = scale.units_per_tour(pick.line.unit_weight)
        carries, rest = divmod(pick.quantity, per_tour)
        parts += [part(scale, pick, per_tour)] * carries
        if rest:
            parts.append(part(scale, pick, rest))
    return parts
