"""Add an order's lines up, and sort them into those that the zone can pick and those that it cannot."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from upick.errors import Problem
from upick.routes.itineraries.schemas import Source
from upick.routes.itineraries.zone_state import ZoneState
from upick.routes.orders.refusals import check_units, unpickable
from upick.routes.records import SentLine, SentOrder
from upick.routes.schemas import LineRequest, UnroutedLine


class SortedLines(NamedTuple):
    to_pick: dict[Source, int]
    # Units by SKU, whether or not they can be picked.
    demand: dict[str, int]
    sent: SentOrder | None


def added_up(lines: Iterable[LineRequest | SentLine]) -> list[SentLine]:
    """One line for each SKU and slot."""
    found: dict[tuple[str, str | None], SentLine] = {}
    for line in lines:
        quantity, weight = line.quantity, line.unit_weight
        if earlier := found.get((line.sku, line.slot)):
            if len({weight, earlier.unit_weight} - {None}) > 1:
                detail = f"Lines of SKU {line.sku!r} in one slot differ in unit_weight. Give them one weight."
                raise Problem(422, "conflicting_lines", detail, skus=[line.sku])
            quantity, weight = quantity + earlier.quantity, earlier.unit_weight if weight is None else weight
        found[line.sku, line.slot] = SentLine(line.sku, quantity, line.slot, weight)
    return list(found.values())


def sort_lines(state: ZoneState, lines: Sequence[SentLine], *, partial: bool) -> SortedLines:
    """`lines` are added up. Unless the order is `partial`, one that cannot be picked refuses it."""
    is_named = any(line.slot or line.unit_weight is not None for line in lines)
    own_slots = _own_slots(state, lines) if is_named else {}
    merged = lines
    if own_slots:
        merged = added_up(
            line._replace(slot=None) if line.slot == own_slots.get(line.sku) else line for line in lines
        )
    to_pick: dict[Source, int] = {}
    demand: dict[str, int] = {}
    unrouted = []
    for sku, quantity, slot, weight in merged:
        item = state.item(sku)
        demand[sku] = demand.get(sku, 0) + quantity
        if slot and slot not in state.engine.slot_numbers:
            reason = "unknown_slot"
        elif not (slot or item.slot or item.lifted_to):
            reason = "unslotted"
        elif (item.unit_weight if weight is None else weight) > state.geometry.carry_capacity:
            reason = "too_heavy"
        else:
            is_own_weight = weight != item.unit_weight or sku not in state.items
            to_pick[Source(sku, slot, weight if is_own_weight else None)] = quantity
            continue
        unrouted.append(
            UnroutedLine(sku=sku, quantity=quantity, reason=reason, slot=slot or own_slots.get(sku))
        )
    if unrouted and not partial:
        weights = {sku: item.unit_weight for sku, item in state.items.items()}
        raise unpickable(unrouted, weights, state.geometry.carry_capacity, state.engine)
    check_units(demand)
    if not (is_named or unrouted):
        return SortedLines(to_pick, demand, None)
    unrouted.sort(key=lambda line: (line.sku, line.slot or ""))
    return SortedLines(to_pick, demand, SentOrder(lines=lines, unrouted=unrouted, own_slots=own_slots))


def _own_slots(state: ZoneState, lines: Sequence[SentLine]) -> dict[str, str]:
    """A lifted item has no slot to compare with. Its only line means that stillage, wherever it stood."""
    times, own = Counter(line.sku for line in lines), {}
    for sku, _, slot, _ in lines:
        item = state.item(sku)
        if slot and (slot == (item.slot or item.lifted_to) or (item.lifted_to and times[sku] == 1)):
            own[sku] = slot
    return own
