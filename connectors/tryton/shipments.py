"""Read Tryton's customer shipments as orders, and leave notes on them."""

import logging
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import NamedTuple

from connectors.tryton.rest import Record, Rest

log = logging.getLogger(__name__)

# The shipment's number and its newest move. Tryton makes new moves whenever a shipment is set to wait
# again, so a changed shipment is a new order, and old counts cannot be booked on it.
ORDER_ID = re.compile(r"(?P<number>.+)#(?P<newest_move>\d+)")

# A short booking makes new moves too. One note plans them, and another ends the plan.
PLANNED = "upick: For the connector, the moves that are to be booked: "
REWRITTEN = "upick: Moves rewritten. Up to number {newest_move}, they hold the counts of order "
DROPPED = "upick: Moves not rewritten, because the shipment has changed."

SHIPMENT = "stock.shipment.out"
_PRODUCT = ("code", "name", "default_uom", "weight", "weight_uom.factor", "identifiers.code")
_MOVE = ("state", "internal_quantity", "quantity", "unit", "origin", "from_location", "to_location")
_FIELDS = [
    *("number", "state", "planned_date", "outgoing_moves.product", "outgoing_moves.internal_quantity"),
    *(f"inventory_moves.{name}" for name in _MOVE),
    *(f"inventory_moves.product.{name}" for name in _PRODUCT),
]


class Source(NamedTuple):
    sku: str
    slot: str


@dataclass
class Shipment:
    id: int
    number: str
    state: str
    due_at: datetime | None
    # Those that take stock from storage to the output zone, oldest first.
    moves: list[Record]
    # Those of them that start in a slot of the zone.
    in_zone: dict[Source, list[Record]]
    # Id, product and quantity of each line that the customer is to get.
    ordered: list[list[float]]
    # Oldest first.
    notes: list[str]

    @property
    def newest_move(self) -> int:
        return max((move["id"] for move in self.moves), default=0)

    @property
    def order_id(self) -> str:
        rewritten = REWRITTEN.format(newest_move=self.newest_move)
        earlier = [note.removeprefix(rewritten) for note in self.notes if note.startswith(rewritten)]
        return earlier[0] if earlier else f"{self.number}#{self.newest_move}"

    @property
    def plan(self) -> str | None:
        """What a booking that was cut off has yet to do."""
        steps = [note for note in self.notes if note.startswith((PLANNED, "upick: Moves "))]
        return steps[-1].removeprefix(PLANNED) if steps and steps[-1].startswith(PLANNED) else None

    def is_sent_as(self, order_id: str | None) -> bool:
        return self.state not in ("draft", "waiting", "cancelled") and order_id == self.order_id

    def was_told(self, words: str) -> bool:
        return any(words in note for note in self.notes)

    def lines(self) -> list[Record]:
        """A handheld counts whole units, so 2.5 kg are left for somebody to weigh."""
        return [
            {"sku": sku, "slot": slot, "quantity": int(units(moves)), **_weight(moves[0]["product"])}
            for (sku, slot), moves in self.in_zone.items()
            if units(moves) >= 1 and units(moves) % 1 == 0
        ]

    def items(self) -> list[Record]:
        """What the handheld shows and scans. What Tryton does not know stays as it is in upick."""
        products = {sku: moves[0]["product"] for (sku, _), moves in self.in_zone.items()}
        return [
            {"sku": sku, "name": product["name"], **_weight(product), **_barcodes(product)}
            for sku, product in products.items()
        ]


def units(moves: list[Record]) -> float:
    """In the product's own unit, also if it was ordered by the dozen."""
    return round(float(sum(move["internal_quantity"] for move in moves)), 6)


def _sku(product: Record) -> str:
    return (product["code"] or "").strip() or f"product-{product['id']}"


def _weight(product: Record) -> Record:
    return {"unit_weight": product["weight"] * product["weight_uom"]["factor"]} if product["weight"] else {}


def _barcodes(product: Record) -> Record:
    codes = sorted({identifier["code"] for identifier in product["identifiers"]})
    return {"barcodes": codes} if codes else {}


class Shipments:
    """The customer shipments whose storage location holds the zone."""

    def __init__(self, rest: Rest, location: str) -> None:
        found = rest.search("stock.location", [["code", "=", location]])
        if len(found) != 1:
            raise LookupError(f"Tryton has {len(found)} locations with the code {location!r}. It needs one.")
        self.rest, self._location = rest, found[0]["id"]
        above = rest.search("stock.location", [["parent", "parent_of", [self._location]]])
        storage = [place["id"] for place in above]
        self._ours = [["company", "=", rest.company], ["warehouse_storage", "in", storage]]
        self._slots = self._read_slots()

    def reserve(self, shipment: Shipment) -> Shipment:
        """Let Tryton choose the locations, if the shipment's day has come."""
        if shipment.due_at and shipment.due_at.date() > datetime.now().astimezone().date():
            return shipment
        self.rest.press(SHIPMENT, shipment.id, "assign_try")
        if (shipment := self.read_again(shipment)).state == "waiting":
            self.tell(shipment, "There is not enough stock to assign this shipment. It waits for more.")
        return shipment

    def read_again(self, shipment: Shipment) -> Shipment:
        return next(iter(self._find(["id", "=", shipment.id])), shipment)

    def under_way(self) -> list[Shipment]:
        self._slots = self._read_slots()
        return sorted(self._find(["state", "in", ["waiting", "assigned"]]), key=_most_urgent_first)

    def numbered(self, number: str) -> Shipment | None:
        return next(iter(self._find(["number", "=", number])), None)

    def tell(self, shipment: Shipment, message: str) -> None:
        """Leave a note on the shipment, once, for whatever needs a person."""
        if not shipment.was_told(message):
            log.warning("Shipment %s: %s", shipment.number, message)
            self.note(shipment, f"upick: {message}")

    def note(self, shipment: Shipment, text: str) -> None:
        self.rest.create("ir.note", resource=f"{SHIPMENT},{shipment.id}", message=text)
        shipment.notes.append(text)

    def _find(self, *domain: object) -> list[Shipment]:
        if not (records := self.rest.search(SHIPMENT, [*self._ours, *domain], _FIELDS)):
            return []
        notes = self._notes([record["id"] for record in records])
        return [_shipment(record, self._slots, notes[record["id"]]) for record in records]

    def _read_slots(self) -> dict[int, str]:
        places = self.rest.search("stock.location", [["parent", "child_of", [self._location]]], ["code"])
        return {place["id"]: place["code"].strip() for place in places if place["code"]}

    def _notes(self, ids: list[int]) -> dict[int, list[str]]:
        """By shipment. The query is part of the address, which must stay short."""
        found: dict[int, list[str]] = defaultdict(list)
        for start in range(0, len(ids), 50):
            domain = [["resource", "in", [f"{SHIPMENT},{id}" for id in ids[start : start + 50]]]]
            notes = self.rest.search("ir.note", domain, ["resource", "message"])
            for note in sorted(notes, key=lambda note: note["id"]):
                found[int(note["resource"].split(",")[1])].append(note["message"] or "")
        return found


def _most_urgent_first(shipment: Shipment) -> tuple[float, int]:
    return shipment.due_at.timestamp() if shipment.due_at else float("inf"), shipment.id


def _shipment(record: Record, slots: Mapping[int, str], notes: list[str]) -> Shipment:
    moves = [move for move in record["inventory_moves"] if move["state"] != "cancelled" and move["quantity"]]
    moves.sort(key=lambda move: move["id"])
    in_zone = defaultdict(list)
    for move in moves:
        if slot := slots.get(move["from_location"]):
            in_zone[Source(_sku(move["product"]), slot)].append(move)
    ordered = sorted([line["id"], line["product"], units([line])] for line in record["outgoing_moves"])
    due_at = None
    if day := record["planned_date"]:
        due_at = datetime.combine(date(day["year"], day["month"], day["day"]), time(23, 59)).astimezone()
    head = record["id"], record["number"], record["state"], due_at
    return Shipment(*head, moves, dict(in_zone), ordered, notes)
