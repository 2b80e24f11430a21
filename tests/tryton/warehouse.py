"""What a clerk does in Tryton."""

from itertools import count

from connectors.tryton.rest import Rest
from tests.tryton.server import PASSWORD, key_of

SHIPMENT = "stock.shipment.out"
PRICE = {"__class__": "Decimal", "decimal": "1"}


class Warehouse:
    """Zone A with a few slots, a yard outside it, and a user for the connector with the groups it needs."""

    def __init__(self, url):
        self.url, self._numbers = url, count(1)
        admin_key = key_of(url, "admin")
        self.rest = rest = Rest(url, admin_key, company=1)
        self.currency = rest.create("currency.currency", name="Euro", code="EUR", symbol="€")
        party = rest.create("party.party", name="Pumps Ltd")
        assert rest.create("company.company", party=party, currency=self.currency) == rest.company
        employer = {"companies": [["add", [rest.company]]], "company": rest.company}
        rest.write("res.user", self.find("res.user", login="admin"), **employer)
        groups = [
            ["add", [self.find("res.group", name=name) for name in ("Stock", "Stock Force Assignment")]]
        ]
        rest.create("res.user", name="upick", login="upick", password=PASSWORD, groups=groups, **employer)
        self.key = key_of(url, "upick")
        self.customer = rest.create("party.party", name="A customer")
        self.address = rest.create("party.address", party=self.customer)
        self.places = {row["code"]: row["id"] for row in rest.search("stock.location", [], ["code"])}
        self.add_place("ZONE-A", "STO")
        self.add_place("YARD", "STO")
        for slot in ("L-01-1", "L-03-2", "R-04-2", "E-02-1", "NO-SLOT"):
            self.add_place(slot, "ZONE-A")
        self.units = {row["name"]: row["id"] for row in rest.search("product.uom", [], ["name"])}
        self.units["Dozen"] = rest.create(
            "product.uom",
            name="Dozen",
            symbol="dz",
            factor=12,
            rate=round(1 / 12, 12),
            category=self.find("product.uom.category", name="Units"),
            rounding=1,
            digits=0,
        )
        self.products = {}

    def find(self, model, /, **values):
        (found,) = self.rest.search(model, [[name, "=", value] for name, value in values.items()])
        return found["id"]

    def add_place(self, code, parent):
        values = {"name": code, "code": code, "type": "storage", "parent": self.places[parent]}
        self.places[code] = self.rest.create("stock.location", **values)

    def product(self, stock, *, name="Bolt", grams=500, unit="Unit", barcode=None):
        """A new product with this stock by location. Gives its code."""
        code = f"P{next(self._numbers):03}"
        weight = {"weight": grams, "weight_uom": self.units["Gram"]} if grams else {}
        template = self.rest.create(
            "product.template", name=name, code=code, type="goods", default_uom=self.units[unit], **weight
        )
        identifiers = [["create", [{"type": "ean", "code": barcode}] if barcode else []]]
        product = self.rest.create("product.product", template=template, identifiers=identifiers)
        self.products[code] = product, unit
        for place, quantity in stock.items():
            self.receive(code, place, quantity)
        return code

    def _move(self, code, quantity, source, target, unit=None):
        product, usual_unit = self.products[code]
        return {
            "product": product,
            "quantity": quantity,
            "unit": self.units[unit or usual_unit],
            "from_location": self.places[source],
            "to_location": self.places[target],
            "unit_price": PRICE,
            "currency": self.currency,
        }

    def receive(self, code, place, quantity):
        move = self.rest.create("stock.move", **self._move(code, quantity, "SUP", place))
        self.rest.press("stock.move", move, "do")

    def ship(self, *lines, **fields):
        """A waiting shipment. A line is a code, a quantity and perhaps a unit."""
        moves = [self._move(code, quantity, "OUT", "CUS", *unit) for code, quantity, *unit in lines]
        shipment = self.rest.create(
            SHIPMENT,
            customer=self.customer,
            delivery_address=self.address,
            warehouse=self.places["WH"],
            warehouse_storage=self.places["STO"],
            warehouse_output=self.places["OUT"],
            outgoing_moves=[["create", moves]],
            **fields,
        )
        self.press(shipment, "wait")
        return shipment

    def press(self, shipment, *buttons):
        for button in buttons:
            self.rest.press(SHIPMENT, shipment, button)

    def read(self, shipment, *fields):
        return self.rest.search(SHIPMENT, [["id", "=", shipment]], fields)[0]

    def state(self, shipment):
        return self.read(shipment, "state")["state"]

    def booked(self, shipment):
        """Every move that has taken stock for it, as code, location and quantity."""
        domain = [["shipment", "=", f"{SHIPMENT},{shipment}"], ["state", "=", "done"]]
        moves = self.rest.search("stock.move", domain, ["product.code", "from_location.code", "quantity"])
        return sorted((m["product"]["code"], m["from_location"]["code"], m["quantity"]) for m in moves)

    def notes(self, shipment):
        notes = self.rest.search("ir.note", [["resource", "=", f"{SHIPMENT},{shipment}"]], ["message"])
        return [note["message"] for note in sorted(notes, key=lambda note: note["id"])]
