"""Why an order is refused, in the same words for a zone and a site."""

from collections.abc import Mapping, Sequence

from upick.api.fields import MAX_UNITS
from upick.engine import Zone
from upick.errors import Problem, name_some
from upick.keys.schemas import KeyAnswer
from upick.routes.schemas import OrderFields, UnroutedLine


def check_may_send(caller: KeyAnswer, order: OrderFields) -> None:
    if caller.role == "planner" and not order.dry_run:
        raise Problem(403, "role_not_allowed", "A planner's key may route only with dry_run: true.")


def id_to_store(order: OrderFields) -> str | None:
    """None in a dry run."""
    if order.order_id is None and not order.dry_run:
        raise Problem(422, "invalid_request", "order_id: it is needed, unless dry_run is true.")
    return None if order.dry_run else order.order_id


def check_units(units: Mapping[str, int]) -> None:
    if too_many := [sku for sku, quantity in units.items() if quantity > MAX_UNITS]:
        detail = f"An order holds at most {MAX_UNITS:,} units of {name_some(too_many)}. Split it."
        raise Problem(422, "order_too_large", detail, skus=too_many)


def unpickable(
    unrouted: Sequence[UnroutedLine], weights: Mapping[str, float], capacity: float, zone: Zone | None = None
) -> Problem:
    """One answer lists every SKU at fault, so that the order need be mended only once.

    `weights` are those of the known items. Without a `zone`, the order is a site's.
    """
    if outside := [line for line in unrouted if line.reason == "unknown_slot"]:
        places = name_some([f"{line.slot} for {line.sku}" for line in outside])
        detail = f"No such slot: {places}." + (f" {zone.describe_slots()}" if zone else "")
        return Problem(422, "unknown_slot", detail, skus=sorted({line.sku for line in outside}))
    homeless = {line.sku for line in unrouted if line.reason == "unslotted"}
    known = homeless & weights.keys()
    too_heavy = {line.sku for line in unrouted if line.reason == "too_heavy"}
    too_heavy |= {sku for sku in known if weights[sku] > capacity}
    carried = f"the {capacity:g} kg carried" if zone else "the picker carries"
    faults = {
        "unknown": (
            homeless - known,
            f"Unknown in this {'zone' if zone else 'site'}: {{}}. Add them to its items.",
        ),
        "unslotted": (known, "Without a slot: {}. Give them one."),
        "too_heavy": (too_heavy, f"One unit weighs more than {carried}: {{}}."),
    }
    found = {fault: sorted(skus) for fault, (skus, _) in faults.items() if skus}
    sentences = [faults[fault][1].format(name_some(skus, 100)) for fault, skus in found.items()]
    detail = " ".join([*sentences, "Or send partial: true, to route the other lines."])
    return Problem(422, "unpickable_skus", detail, skus=sorted(homeless | too_heavy), **found)
