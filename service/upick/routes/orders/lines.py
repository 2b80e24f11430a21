"""Add an order's lines up, and sort them into those that the zone can pick and those that it cannot."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from upick.api.fields import MAX_UNITS
from upick.errors import Problem, name_some
from upick.routes.itineraries.schemas import Source
from upick.routes.itineraries.zone_state import ZoneState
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
        raise _unpickable(state, unrouted)
    if too_many := [sku for sku, quantity in demand.items() if quantity > MAX_UNITS]:
        detail = f"An order holds at most {MAX_UNITS:,} units of {name_some(too_many)}. Split it."
        raise Problem(422, "order_too_large", detail, skus=too_many)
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


def _unpickable(state: ZoneState, unrouted: Sequence[UnroutedLine]) -> Problem:
    """One answer lists every SKU at fault, so that the order need be mended only once."""
    if outside := [line for line in unrouted if line.reason == "unknown_slot"]:
        places = name_some([f"{line.slot} for {line.sku}" for line in outside])
        detail = f"No such slot: {places}. {state.engine.describe_slots()}"
        return Problem(422, "unknown_slot", detail, skus=sorted({line.sku for line in outside}))
    capacity = state.geometry.carry_capacity
    homeless = {line.sku for line in unrouted if line.reason == "unslotted"}
    known = homeless & state.items.keys()
    too_heavy = {line.sku for line in unrouted if line.reason == "too_heavy"}
    too_heavy |= {sku for sku in known if state.items[sku].unit_weight > capacity}
    faults = {
        "unknown": (homeless - known, "Unknown in this zone: {}. Add them to its items."),
        "unslotted": (known, "Without a slot: {}. Give them one."),
        "too_heavy": (too_heavy, f"One unit weighs more than the {capacity:g} kg carried: {{}}."),
    }
    found = {fault: sorted(skus) for fault, (skus, _) in faults.items() if skus}
    sentences = [faults[fault][1].format(name_some(skus, 100)) for fault, skus in found.items()]
    detail = " ".join([*sentences, "Or send partial: true, to route the other lines."])
    return Problem(422, "unpickable_skus", detail, skus=sorted(homeless | too_heavy), **found)
