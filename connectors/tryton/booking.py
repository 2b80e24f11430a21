"""Book counts on an assigned shipment, with the buttons that a clerk has.

A complete pick is one press of Pick. But an assigned move cannot be changed, so a short pick takes several
steps: Wait, new moves, and a forced assignment. The new moves are first written into a note on the shipment,
from which a booking that was cut off is finished.
"""

import json
from collections.abc import Mapping

from connectors.tryton.rest import Record
from connectors.tryton.shipments import (
    DROPPED,
    PLANNED,
    REWRITTEN,
    SHIPMENT,
    Shipment,
    Shipments,
    Source,
    units,
)


def book(shipments: Shipments, shipment: Shipment, picked: Mapping[Source, int]) -> Shipment:
    """The shipment afterwards. It stays assigned if somebody else has yet to pick a part of it."""
    if counts := _changed_counts(shipment, picked):
        moves = [
            _copy(move, counts.get(move["id"])) for move in shipment.moves if counts.get(move["id"]) != 0
        ]
        plan = {"order_id": shipment.order_id, "ordered": shipment.ordered, "moves": moves}
        shipments.note(shipment, PLANNED + json.dumps(plan))
        shipment = finish_rewriting(shipments, shipment)
    if sum(len(shipment.in_zone.get(source, [])) for source in picked) < len(shipment.moves):
        return shipment
    shipments.rest.press(SHIPMENT, shipment.id, "pick")
    return shipments.read_again(shipment)


def finish_rewriting(shipments: Shipments, shipment: Shipment) -> Shipment:
    """It starts over each time, so it does not matter how far an earlier try came."""
    rest, plan = shipments.rest, json.loads(shipment.plan or "")
    if shipment.state not in ("waiting", "assigned") or shipment.ordered != plan["ordered"]:
        shipments.note(shipment, DROPPED)
        return shipment
    rest.press(SHIPMENT, shipment.id, "wait")
    proposed = [move["id"] for move in shipments.read_again(shipment).moves]
    rest.write(SHIPMENT, shipment.id, inventory_moves=[["delete", proposed], ["create", plan["moves"]]])
    # The goods are on the base, whatever Tryton now thinks is in the slot.
    rest.press(SHIPMENT, shipment.id, "assign_force")
    shipment = shipments.read_again(shipment)
    shipments.note(shipment, REWRITTEN.format(newest_move=shipment.newest_move) + plan["order_id"])
    return shipment


def _changed_counts(shipment: Shipment, picked: Mapping[Source, int]) -> dict[int, float]:
    """By move. Where several moves share a slot, the last ones go short."""
    counts = {}
    for source, count in picked.items():
        moves = shipment.in_zone.get(source, [])
        missing = units(moves) - count
        for move in reversed(moves):
            if less := min(missing, units([move])):
                counts[move["id"]] = round(units([move]) - less, 6)
                missing = round(missing - less, 6)
    return counts


def _copy(move: Record, count: float | None) -> Record:
    copy = {name: move[name] for name in ("origin", "from_location", "to_location", "quantity", "unit")}
    copy["product"] = move["product"]["id"]
    # Eleven cannot be written in dozens.
    return copy if count is None else copy | {"quantity": count, "unit": move["product"]["default_uom"]}
